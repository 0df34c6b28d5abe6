"""Is the time of day within a window? Windows start and end on quarter hours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule import AnyQuestion, Window
from optrule.model.scenarios import SECONDS_A_DAY, TIME_OF_DAY
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature
from optrule_service.engine.splits.round_numbers import roundest_boundary
from optrule_service.engine.util.arrays import Floats, Mask

_QUARTER_HOUR = 900


@dataclass(frozen=True)
class WindowFrom(Feature):
    """Highest in the quarter hour `first`, and falling from there. Each threshold is a window."""

    first: float

    @property
    def readings(self) -> Sequence[str]:
        return (TIME_OF_DAY,)

    def values(self, table: Table) -> Floats:
        quarters = table[TIME_OF_DAY] // _QUARTER_HOUR
        return np.where(quarters < self.first, -SECONDS_A_DAY, -quarters)

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        times = table[TIME_OF_DAY]
        first, last = times[yes].min(), times[yes].max()
        before, after = times[no & (times < first)], times[no & (times > last)]
        start = roundest_boundary(before.max(), first) if len(before) else 0.0
        end = roundest_boundary(last, after.min()) if len(after) else float(SECONDS_A_DAY)
        return Window(TIME_OF_DAY, start, end)


def windows_of(table: Table) -> list[Feature]:
    times = table[TIME_OF_DAY]
    times = times[~np.isnan(times)]
    if not ((times >= 0) & (times < SECONDS_A_DAY)).all():
        return []
    # A window that starts with the first quarter, or the last, is a plain threshold.
    return [WindowFrom(float(first)) for first in np.unique(times // _QUARTER_HOUR)[1:-1]]
