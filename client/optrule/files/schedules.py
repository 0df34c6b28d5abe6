"""The columns of a table of stops that say how long each takes, and when it may be served."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from optrule.errors import InvalidInput
from optrule.files.tables.table import RawTable
from optrule.model.feed import SECONDS
from optrule.model.times import seconds_of
from optrule.util.checks import listed, quoted
from optrule.util.units import unit_in, without_unit

# Headers are compared without their units and without the marks between their words.
STOP_TIME = ("stoptime", "servicetime", "serviceduration", "service", "dwelltime")
OPENS = ("twstart", "twearly", "timewindowstart", "windowstart", "earliest", "readytime", "opens")
CLOSES = ("twend", "twlate", "timewindowend", "windowend", "latest", "duedate", "duetime", "closes")
VEHICLE = ("vehicle", "vehicleid", "van", "vanid", "route", "routeid", "truck", "driver")
SEQUENCE = ("sequence", "seq", "stopsequence", "sequencenumber", "position", "step", "order")
WINDOW = ("timewindow", "timewindows", "window")
_LOAD = ("demand", "load", "amount", "quantity", "capacity", "delivery", "pickup", "volume")

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_UNIX_TIMES_FROM = 1e8


@dataclass(frozen=True)
class Moment:
    """One end of a time window.

    Attributes:
        seconds: From the plan's start if its kind is "span", from midnight if it is "clock", and
            from 1970 if it is "date".
        text: As the file has it.
    """

    seconds: float
    kind: str
    text: str


def column_of(table: RawTable, words: Sequence[str]) -> str | None:
    """The column that is called by the first of these words, whatever its unit."""
    called = {without_unit(name): name for name in reversed(table.names)}
    return next((called[word] for word in words if word in called), None)


def limits_in(table: RawTable) -> list[str]:
    """The columns that only a solver for fleets obeys."""
    words = {*OPENS, *CLOSES, *WINDOW, *VEHICLE, *_LOAD}
    return [name for name in table.names if without_unit(name) in words and any(table.cells(name))]


class Schedule:
    """Reads the times in a table's rows. Each is None where the table has none."""

    def __init__(self, table: RawTable) -> None:
        self._table = table
        found = (column_of(table, words) for words in (STOP_TIME, OPENS, CLOSES, WINDOW))
        self._stop_time, self._opens, self._closes, self._window = found
        columns = filter(None, [self._stop_time, self._opens, self._closes, self._window])
        self._cells = {name: list(table.cells(name)) for name in columns}

    def stop_time(self, row: int) -> float | None:
        if not (column := self._stop_time) or not (cell := self._cells[column][row]):
            return None
        moment = self._moment(cell, row, column)
        if moment.kind == "date" or moment.seconds < 0:
            raise self._table.error(f"{quoted(cell)} is no time to spend at a stop", row, column)
        return moment.seconds

    def window(self, row: int) -> tuple[Moment | None, Moment | None]:
        opens, closes = (
            self._moment(cell, row, column) if cell else None for cell, column in self._ends(row)
        )
        if opens and closes and opens.kind == closes.kind and closes.seconds < opens.seconds:
            raise self._table.error("the time window closes before it opens", row)
        return opens, closes

    def report_assumptions(self) -> None:
        """A bare number could as well be minutes."""
        bare = [
            name
            for name, cells in self._cells.items()
            if not unit_in(name) and any(cell.isdecimal() and int(cell[:9]) for cell in cells)
        ]
        if bare:
            advice = f"for minutes, call the column {quoted(bare[0] + '_min')}"
            self._table.origin.report(f"took the numbers in {listed(bare)} for seconds; {advice}")

    def _ends(self, row: int) -> Iterator[tuple[str, str]]:
        """The two ends of a row's window, each with its column."""
        if self._window and not (self._opens or self._closes):
            cell = self._cells[self._window][row]
            ends = re.split(r"\s*[-\u2013,;]\s*", cell.strip("[]() ")) if cell else ["", ""]
            if len(ends) != 2:
                message = f"{quoted(cell)} is not one time window, such as 08:00-10:00"
                raise self._table.error(message, row, self._window)
            yield from ((end, self._window) for end in ends)
            return
        for column in (self._opens, self._closes):
            yield (self._cells[column][row], column) if column else ("", "")

    def _moment(self, cell: str, row: int, column: str) -> Moment:
        if clock := _CLOCK.fullmatch(cell):
            hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return Moment(3600.0 * hours + 60 * minutes + seconds, "clock", cell)
        with suppress(InvalidInput):
            if re.fullmatch(r"-?\d+([.,]\d+)?", cell):
                span = float(cell.replace(",", ".")) * SECONDS[unit_in(column) or "s"]
            else:
                span = seconds_of(cell, column)
            return Moment(span, "date" if span >= _UNIX_TIMES_FROM else "span", cell)
        with suppress(ValueError):
            when = datetime.fromisoformat(cell)
            return Moment(when.replace(tzinfo=when.tzinfo or UTC).timestamp(), "date", cell)
        message = f"{quoted(cell)} is no time; write it like 300, 5min, 07:30 or 2026-03-02 07:30"
        raise self._table.error(message, row, column)


def in_sequence(table: RawTable, rows: Sequence[int]) -> list[int]:
    """Some rows by their sequence numbers, or as they are if the table has none."""
    if (column := column_of(table, SEQUENCE)) is None:
        return list(rows)
    cells = table.cells(column)
    found: dict[float, int] = {}
    for row in rows:
        if not re.fullmatch(r"-?\d+(\.\d+)?", cells[row]):
            raise table.error(f"{quoted(cells[row])} is no sequence number", row, column)
        if (earlier := found.setdefault(float(cells[row]), row)) != row:
            message = f"the sequence number {cells[row]} is also in {table.place(earlier)}"
            raise table.error(message, row, column)
    return [found[number] for number in sorted(found)]
