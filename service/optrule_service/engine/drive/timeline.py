"""A table's rows in the order of time, as the vehicles of a drive meet them.

A row describes the time from the row before it until its own timestamp. Times are counted from the
first row, in the unit of the costs, so that a cost can be added to a time.
"""

from dataclasses import dataclass

import numpy as np

from optrule import InvalidInput, Scenarios
from optrule.model.times import seconds_in, span_in_words
from optrule_service.engine.problems.pairing import instants
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints, Mask

#: Rows that are more than this many intervals apart have a gap between them.
GAP = 3


def no_drive(cause: str, field: str = "scenarios") -> InvalidInput:
    """The error for scenarios that cannot be driven."""
    instead = "to use the costs as they are read, give --no-drive (drive=False)"
    return InvalidInput(f"{cause}; {instead}", field)


@dataclass(frozen=True)
class Clock:
    """How a drive is timed.

    Attributes:
        unit: The unit of the costs; seconds if it is "".
        delay: The seconds by which the feed is late.
        is_still: Whether the traffic stands still instead, so that a trip pays the costs it reads.
    """

    unit: str
    delay: float
    is_still: bool = False


STILL = Clock("", 0.0, is_still=True)


class Timeline:
    """The rows that have a time. One vehicle leaves half an interval after each.

    Args:
        table: The scenarios. Rows that it holds out are no part of the timeline, and leave a gap.
        unit: The unit of the costs; if it is "", the feed's own, or else seconds.
        delay: The seconds by which the feed is late.

    Attributes:
        rows: For each row of the timeline, its position in the scenarios.
        times: Its time.
        weights: The weight of the vehicle that leaves after it.
        runs: The number of the unbroken run of rows that it belongs to.
        interval: The median distance between rows.
        seconds: The seconds in one unit of time.
    """

    def __init__(self, table: Table, unit: str, delay: float) -> None:
        feed = table.scenarios.feed
        self.seconds = _seconds_in(unit or (feed.unit if feed else ""))
        self.delay = _checked_delay(delay) / self.seconds
        clock = instants(table.scenarios) / self.seconds
        timed = _in_order(clock)
        self.interval = float(np.median(np.diff(clock[timed])))
        kept, parts = _without_held_out(table, timed)
        self.rows: Ints = timed[kept]
        if not len(self.rows):
            raise no_drive("no row with weight has a timestamp of its own")
        self.times: Floats = clock[self.rows] - clock[self.rows[0]]
        given = table.scenarios.weights
        self.weights: Floats = np.ones(len(self.rows)) if given is None else given[self.rows]
        breaks = (np.diff(self.times) > GAP * self.interval) | (np.diff(parts[kept]) > 0)
        self.runs: Ints = np.append(0, np.cumsum(breaks))

    def __len__(self) -> int:
        return len(self.times)

    @property
    def departures(self) -> Floats:
        """For each row, when its vehicle leaves."""
        return self.times + self.interval / 2

    @property
    def rhythm(self) -> str:
        return f"the feed's interval is {span_in_words(self.interval * self.seconds)}"

    def seen(self, clock: Floats) -> Ints:
        """The last row that the feed has delivered by each of these times; -1 if there is none."""
        return np.searchsorted(self.times, clock - self.delay, side="right") - 1

    def intervals_to(self, ahead: Floats) -> Floats:
        """How many rows lie between a reading and a road that is so much driving ahead.

        A reading is half an interval old on average, and a row is due half an interval after the
        middle of the time that it describes. Together those make one interval.
        """
        return 1 + (ahead + self.delay) / self.interval

    def counts(self, rows: Ints, arrivals: Floats) -> Mask:
        """Which of the departures after these rows count, given their arrivals on the fixed route.

        A departure needs weight, a reading from its own run of rows, and an arrival within it.
        """
        runs = self.runs[rows]
        last = np.searchsorted(self.runs, runs, side="right") - 1
        seen = self.seen(self.departures[rows])
        has_reading = (seen >= 0) & (self.runs[seen] == runs)
        return (arrivals <= self.times[last]) & has_reading & (self.weights[rows] > 0)

    def pairs(self, intervals: int) -> tuple[Ints, Ints]:
        """The rows that have another so many intervals later in their run, and those others."""
        due = self.times + intervals * self.interval
        later = np.searchsorted(self.times, due - self.interval / 2).clip(max=len(self) - 1)
        on_time = np.abs(self.times[later] - due) <= self.interval / 2
        found = np.flatnonzero(on_time & (self.runs[later] == self.runs) & (self.weights > 0))
        return found, later[found]


class StillTimeline(Timeline):
    """A table's rows, each of which lasts for longer than any trip. Its vehicle reads that row.

    So the code that drives also gives the scores on the costs as they are read.
    """

    def __init__(self, table: Table, longest_trip: float) -> None:
        if table.lead:
            message = "a rule for many origins or destinations takes a lead only under a drive"
            raise InvalidInput(f"{message}; leave out the lead, or --no-drive", "lead")
        self.seconds = 1.0
        self.delay = 0.0
        self.interval = 2.0 ** np.ceil(np.log2(longest_trip + 1) + 1)
        self.rows = table.rows
        self.times = self.interval * np.arange(1, len(table) + 1)
        self.weights = table.weights * table.total_weight
        self.runs = np.arange(len(table))

    @property
    def departures(self) -> Floats:
        return self.times - self.interval

    def seen(self, clock: Floats) -> Ints:
        return np.searchsorted(self.times, clock, side="right")

    def counts(self, rows: Ints, arrivals: Floats) -> Mask:
        return np.ones(len(rows), dtype=bool)


def has_times(scenarios: Scenarios) -> bool:
    times = scenarios.timestamps
    return times is not None and not np.isnat(times).all()


def _seconds_in(unit: str) -> float:
    if (seconds := seconds_in(unit or "s")) is None:
        cause = f"a drive needs costs that are times in s, min or h, and their unit is {unit!r}"
        raise no_drive(cause, "unit")
    return seconds


def _checked_delay(delay: float) -> float:
    if delay < 0:
        raise InvalidInput(f"a lead cannot be negative, as {span_in_words(delay)} is", "lead")
    return delay


def _in_order(clock: Floats) -> Ints:
    timed = np.argsort(clock)[: np.count_nonzero(~np.isnan(clock))]
    if len(timed) < 2:
        raise no_drive("a drive needs timestamps, and the scenarios have no two distinct ones")
    return timed


def _without_held_out(table: Table, timed: Ints) -> tuple[Mask, Ints]:
    """Which of the timed rows stay, and for each the part between held-out rows that it lies in.

    A row without weight is in no table, yet vehicles drive through it. It stays if its part has
    some row of the table.
    """
    held_out = np.isin(timed, table.held_out)
    parts = np.cumsum(held_out, dtype=np.intp)
    used = parts[np.isin(timed, table.rows)]
    return ~held_out & np.isin(parts, used), parts
