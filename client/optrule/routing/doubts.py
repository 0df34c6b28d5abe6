"""The warnings of a decision: reasons why the readings may not mean what the rule takes them to.

A warning names no live value, so that a batch has few distinct decisions, and warnings add up.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.model.rule import Rule
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.model.stretches import Stretch
from optrule.model.training import Reading
from optrule.routing.feed import LiveReadings
from optrule.routing.readings import is_closure
from optrule.routing.speeds import looks_like_speeds
from optrule.util.checks import listed, quoted
from optrule.wording.values import rounded

#: Stands for the warnings of a decision in a batch whose answer would be too large with them.
ABRIDGED = "some readings are empty or unusual; send fewer rows at a time to learn which"
# A positive cost draws a warning below this share of its least value in training. That catches
# minutes sent as seconds.
_FAR_BELOW = 1 / 4
_FOREIGN_CLOCK = (
    "the timestamp is in UTC, and was taken as local time, as the rule knows no time zone; train "
    "with --time-zone"
)
_ANY = (-math.inf, math.inf)


class Doubts:
    """Holds readings against what one rule's training saw.

    Attributes:
        zoneless: Whether the rule asks the clock, and knows no time zone.
    """

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._seen = {reading.name: reading for reading in rule.readings}
        zone = rule.feed and rule.feed.time_zone
        self.zoneless = not zone and not self._seen.keys().isdisjoint([WEEKDAY, TIME_OF_DAY])
        items = rule.problem.positions
        self._near = {r.name: _near(r, is_cost=r.name in items) for r in rule.readings}
        for total in _totals(rule.stretches, self._seen):
            self._seen[total.name], self._near[total.name] = total, _near(total, is_cost=True)
        # Undeclared speeds may lie close to the seconds that training saw. So if the rule was
        # trained on speeds, any value outside the range of training is checked.
        self._plain = self._near
        if rule.feed and rule.feed.speed_unit:
            self._plain = self._near | {
                r.name: (r.low, r.high)
                for r in rule.readings
                if r.name in items and r.low is not None and r.high is not None
            }

    def about(self, live: LiveReadings) -> list[str]:
        """The warnings about the readings that have been looked at."""
        found = [_FOREIGN_CLOCK] if self.zoneless and live.has_utc_clock() else []
        for name, value in live.known.items():
            low, high = self._plain.get(name, _ANY)
            if type(value) is str or value < low or value > high:
                return found + self._warnings(live.known, live.may_be_speeds)
        return found

    def rows(self, name: str, cells: NDArray[Any]) -> NDArray[np.bool_]:
        """The cells of a column that may get a warning."""
        if cells.dtype == object:
            odd = [cell for cell in set(cells) if self._is_unseen(name, cell)]
            return np.isin(cells, np.array(odd, dtype=object))
        low, high = self._plain[name]
        return (cells < low) | (cells > high)

    def _warnings(self, known: Mapping[str, Any], may_be_speeds: bool) -> list[str]:
        found = []
        if may_be_speeds and looks_like_speeds(self._rule, known):
            assert self._rule.feed is not None
            found.append(
                f"the readings look like speeds in {self._rule.feed.speed_unit}, but were taken as "
                "seconds; say so with speed_unit (--speed-unit)"
            )
        for name, value in known.items():
            low, high = self._near.get(name, _ANY)
            if type(value) is str:
                if self._is_unseen(name, value):
                    seen = listed(self._seen[name].categories)
                    found.append(f"{quoted(name)} is none of the categories of training: {seen}")
            elif value < low or value > high:
                found.append(self._far(self._seen[name], "below" if value < low else "above"))
        return found

    def _is_unseen(self, name: str, category: str) -> bool:
        seen = self._seen[name].categories
        return bool(seen and category) and category not in seen

    def _far(self, reading: Reading, side: str) -> str:
        assert reading.low is not None
        assert reading.high is not None
        span = f"{rounded(reading.low)} to {rounded(reading.high)}"
        return f"{quoted(reading.name)} is far {side} the range of training, {span}"


def estimated(name: str) -> str:
    return f"{quoted(name)} has no reading, and counted as its usual value"


def _totals(stretches: Sequence[Stretch], seen: Mapping[str, Reading]) -> list[Reading]:
    """The stretches as readings, each with the widest range that training leaves possible."""
    totals = []
    for stretch in (stretch for stretch in stretches if stretch.name not in seen):
        low = high = stretch.constant
        for term in stretch.terms:
            # An edge that both sides of a question share is not read, and has only its estimate.
            own = seen.get(term.feature, Reading(term.feature))
            least, most = (term.estimate if end is None else end for end in (own.low, own.high))
            if least is None or most is None:
                break
            low, high = low + term.coefficient * least, high + term.coefficient * most
        else:
            totals.append(Reading(stretch.name, low=low, high=high))
    return totals


@lru_cache(maxsize=1 << 14)  # so that the rules on one network share them
def _near(reading: Reading, *, is_cost: bool) -> tuple[float, float]:
    """The range of training, widened on each side by its own width or by half of its size."""
    low, high = reading.low, reading.high
    if low is None or high is None:
        return _ANY
    if reading.name in (WEEKDAY, TIME_OF_DAY) or is_closure(reading.name):
        return _ANY
    room = max(high - low, abs(high) / 2, abs(low) / 2)
    return max(low - room, low * _FAR_BELOW) if is_cost and low > 0 else low - room, high + room
