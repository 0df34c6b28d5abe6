"""A feed's present readings, in the terms of one rule."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import chain, filterfalse
from typing import Any

from optrule import FailedPrecondition
from optrule.model.feed import zone_named
from optrule.model.times import span_in_words
from optrule.routing.readings import CLOSED, TIMESTAMP, is_closure
from optrule.routing.speeds import check_speed_unit
from optrule.util.checks import listed, natural_order, quoted
from optrule_service.feeds.binding import Binding
from optrule_service.feeds.state import FeedState

_NO_NETWORK = "; for way ids and node pairs, a push must give the feed its network (--rule)"


class Present(Mapping[str, Any]):
    """The readings for one decision: the caller's own, and else the feed's.

    It converts only those that the rule looks at, and notes how old they are.

    Args:
        own: The caller's readings, whose costs are speeds if there is a `speed_unit`.
        now: In seconds since 1970.

    Attributes:
        closures: All the `closed:EDGE` readings.
        used: The readings that have been looked at.
    """

    def __init__(
        self,
        binding: Binding,
        state: FeedState,
        own: Mapping[str, Any],
        speed_unit: str,
        now: float,
    ) -> None:
        self._own_names = set(own)
        if not binding.is_of_use and not (binding.asked and binding.asked <= self._own_names):
            raise _useless(binding, state)
        if speed_unit:
            check_speed_unit(binding.rule, speed_unit)
        self._binding = binding
        self._state = state
        self._looked_up = binding.looked_up(state)
        self._own = own
        self._speed_unit = speed_unit
        self._now = now
        self._cutoff = 1000 * (now - state.layout.max_age)
        self._oldest = math.inf
        self._stale: list[str] = []
        self._empty: list[str] = []
        self.closures = binding.closures(state) | {n: own[n] for n in own if is_closure(n)}
        self.used: dict[str, Any] = dict(self.closures)

    def __getitem__(self, name: str) -> Any:
        if name not in self.used:
            self.used[name] = self._read(name)
        return self.used[name]

    def __iter__(self) -> Iterator[str]:
        readings = (name for name in self._binding.names() if not name.startswith(CLOSED))
        return iter(dict.fromkeys(chain(readings, self._own, self.closures, [TIMESTAMP])))

    def __len__(self) -> int:
        """An upper bound, which spares each decision a pass over the whole feed."""
        return len(self._state.layout.names) + len(self._own) + len(self._binding.rule.readings) + 1

    @property
    def time(self) -> float:
        """In seconds: that of the oldest reading that counted, or else that of the newest."""
        if self._oldest < math.inf:
            return self._oldest / 1000
        return (self._state.reading_time or int(self._state.latest.times.max())) / 1000

    @property
    def expiry(self) -> float:
        """Up to when the same feed gives the same readings and warnings, in seconds since 1970."""
        end = self.time + self._state.layout.max_age
        end = end if end >= self._now else math.inf
        return min(end, math.floor(self._now) + 1) if TIMESTAMP in self.used else end

    def warnings(self) -> list[str]:
        """Since the feed has every reading, a misnamed one in the request would go unnoticed."""
        unknown = sorted(filterfalse(self._binding.knows, self._own_names), key=natural_order)
        ignored = (
            f"ignored the request's {listed(unknown, 3)}, which the rule does not know; a request "
            "names its readings by edge, and only a push may use way ids"
        )
        return self._about_the_feed() + [ignored] * bool(unknown)

    def _about_the_feed(self) -> list[str]:
        feed = f"the feed {quoted(self._state.name)}"
        limit = span_in_words(self._state.layout.max_age)
        if (newest := self._state.reading_time) is not None and newest < self._cutoff:
            return [f"{feed} has had no reading for over {limit}, so all of them count as empty"]
        causes = {f"no reading from the last {limit}": self._stale, "no reading": self._empty}
        return self._binding.warnings + [
            f"{feed} has {cause} for {listed(sorted(names, key=natural_order))}, so "
            f"{'they count' if names[1:] else 'it counts'} as empty"
            for cause, names in causes.items()
            if names
        ]

    def _read(self, name: str) -> Any:
        if name in self._own_names:
            reader = self._binding.reader
            if self._speed_unit and reader.is_cost(name):
                return reader.value(name, self._own, self._speed_unit)
            return self._own[name]
        if name == TIMESTAMP:
            zone = zone_named(self._state.layout.format.time_zone or "UTC")
            return datetime.fromtimestamp(math.floor(self._now), zone).isoformat()
        if name not in self._looked_up:
            self._looked_up[name] = self._binding.look_up(self._state, name)
        if (found := self._looked_up[name]) is None:
            raise KeyError(name)
        value, time = found
        if value is None:
            if name in self._binding.asked:
                self._empty.append(name)
        elif time < self._cutoff:
            self._stale.append(name)
            return None
        elif time < self._oldest:
            self._oldest = time
        return value


def _useless(binding: Binding, state: FeedState) -> FailedPrecondition:
    wanted = sorted(binding.asked, key=natural_order) or binding.rule.problem.item_ids
    advice = "" if state.layout.network else _NO_NETWORK
    return FailedPrecondition(
        f"the feed {quoted(state.name)} has none of the rule's readings, such as "
        f"{listed(wanted, 3)}. It has {listed(state.layout.names, 3)}{advice}",
        "feed",
    )
