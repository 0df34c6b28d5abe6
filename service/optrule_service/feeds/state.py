"""A feed at one moment: its layout, which seldom changes, and its newest readings."""

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import Feed
from optrule.routing.readings import CLOSED
from optrule_service.feeds.rows import NO_READINGS, Row


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """A feed's settings and names. Names and categories are only ever added at the end.

    Attributes:
        categories: For each name whose readings are text, the texts that it has had.
        pieces: The names that stand for pieces of a map. Their edges have readings of their own.
        meta: The names that a pushed table declared to be no costs.
    """

    format: Feed = field(default_factory=Feed)
    network: str = ""
    max_age: float = 900.0
    keep: float = 90 * 86_400.0
    step: int = 60
    names: Sequence[str] = ()
    categories: Mapping[str, Sequence[str]] = field(default_factory=dict)
    pieces: Sequence[str] = ()
    meta: Sequence[str] = ()

    @cached_property
    def positions(self) -> Mapping[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def is_closure(self) -> NDArray[np.bool_]:
        return np.array([name.startswith(CLOSED) for name in self.names], dtype=bool)

    @cached_property
    def is_piece(self) -> NDArray[np.bool_]:
        mask = np.zeros(len(self.names), dtype=bool)
        mask[[self.positions[name] for name in self.pieces]] = True
        return mask

    @cached_property
    def is_reading(self) -> NDArray[np.bool_]:
        return ~self.is_closure & ~self.is_piece

    @cached_property
    def packed(self) -> bytes:
        """The layout as the store keeps it. Later releases must read this form."""
        parts = {one.name: getattr(self, one.name) for one in fields(self)}
        parts["format"] = {one.name: getattr(self.format, one.name) for one in fields(Feed)}
        return zlib.compress(json.dumps(parts, default=dict).encode(), 1)

    @staticmethod
    def unpacked(packed: bytes) -> "Layout":
        parts: dict[str, Any] = json.loads(zlib.decompress(packed))
        parts["format"] = Feed(**parts["format"])
        layout = Layout(**parts)
        vars(layout)["packed"] = packed
        return layout

    def slot_of(self, time: int) -> int:
        """When the step of the history begins that a time in milliseconds falls into."""
        return time - time % (self.step * 1000)


@dataclass(frozen=True, eq=False)
class FeedState:
    """Each name's newest reading. `latest` has one for every name of the layout, in its order."""

    name: str
    layout: Layout = field(default_factory=Layout)
    latest: Row = NO_READINGS

    @cached_property
    def reading_time(self) -> int | None:
        """The time of the newest reading. Closures and empty readings are no sign of life."""
        times = self.latest.times[self._has_value]
        return int(times.max()) if len(times) else None

    @cached_property
    def closed(self) -> list[str]:
        """The edges that are closed. A closure holds until it is lifted, however old it is."""
        marks = np.flatnonzero(self.layout.is_closure & (self.latest.values > 0))
        return [self.layout.names[at].removeprefix(CLOSED) for at in marks.tolist()]

    def fresh(self, now: float) -> NDArray[np.bool_]:
        """Which names have a reading that counts. `now` is in seconds since 1970."""
        return self._has_value & (self.latest.times >= 1000 * (now - self.layout.max_age))

    @cached_property
    def _has_value(self) -> NDArray[np.bool_]:
        values = self.latest.values
        is_code = np.isin(values, self.layout.format.no_data)
        is_code[[self.layout.positions[name] for name in self.layout.categories]] = False
        return self.layout.is_reading & ~np.isnan(values) & ~is_code
