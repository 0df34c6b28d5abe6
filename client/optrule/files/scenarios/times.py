"""Finding a table's column of timestamps, and reading it as local times."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import permutations
from pathlib import PurePath
from typing import Self

import numpy as np
from numpy.typing import NDArray

from optrule.files.scenarios.request import Request
from optrule.files.scenarios.zones import in_one_zone, offsets_at
from optrule.files.tables.dates import ORDERS, is_date, parse_clock, parse_date, period_of
from optrule.files.tables.numbers import EMPTY, parse_number
from optrule.files.tables.table import RawTable
from optrule.util.checks import listed, quoted
from optrule.util.names import keyword

TIMESTAMP = "timestamp"
TIME_NAMES = (TIMESTAMP, "measurement_tstamp", "datetime", "date_time", "date", "time")

_EPOCH = datetime(1970, 1, 1)
_EXCEL_DAY_OF_EPOCH = 25_569
# What numbers of each size must be: name, range, seconds in one unit, units at the epoch.
_COUNTS = (
    ("spreadsheet day numbers", 20_000, 80_000, 86_400, _EXCEL_DAY_OF_EPOCH),
    ("Unix seconds", 3e8, 4e9, 1, 0),
    ("Unix milliseconds", 3e11, 4e12, 1e-3, 0),
)
# SUMO counts seconds from the start of a simulation, which is taken for midnight on a Monday.
_SIMULATION_COLUMNS = ("interval_begin", "interval_end", "interval_id")
_SIMULATION_START = datetime(2001, 1, 1)
_LONGEST_SIMULATION = 1e7  # larger numbers are dates, such as 20260302
_IN_NAME = re.compile(
    r"(?<!\d)(20\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_T ]?"
    r"(\d\d)[-_.:h]?(\d\d)(?:[-_.:]?(\d\d))?(Z?)(?!\d)"
)
_UNIX_IN_NAME = re.compile(r"(?<!\d)1\d{9}(?!\d)")
_DAYS_AND_CLOCK = re.compile(r"(?a)(?:(\d{1,3}):)?([01]?\d|2[0-4]):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_MOST_FOLDERS = 4  # for the year, the month, the day and the hour
_DASH = re.compile(r" ?[-\u2013] ?")
_SAMPLE = 50


@dataclass(frozen=True)
class Times:
    """Each row's time.

    Attributes:
        local: What the clock on the wall showed.
        instants: The same in UTC, as far as that is known. It tells a repeated hour apart.
        zone: The name of the local zone, if it is known.
        are_periods: Whether the file gives periods, of which these are the starts.
        later: If the file has times without offsets in the hour that clocks repeat, `instants` for
            the second time that they show it.
    """

    local: NDArray[np.datetime64]
    instants: NDArray[np.datetime64]
    zone: str | None = None
    are_periods: bool = False
    later: NDArray[np.datetime64] | None = None

    def take(self, rows: NDArray[np.intp]) -> Self:
        later = None if self.later is None else self.later[rows]
        return replace(self, local=self.local[rows], instants=self.instants[rows], later=later)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        local = np.concatenate([part.local for part in parts])
        return cls(local, np.concatenate([part.instants for part in parts]), parts[0].zone)


def take_times(table: RawTable, request: Request) -> Times | None:
    """Read the column of times, with the clock times beside it if it has none, and remove them."""
    free = [name for name in table.names if name not in request.wanted or name == TIMESTAMP]
    dated = [name for name in free if _holds_dates(table, name)]
    name = request.time_column or _find_time_column(table, free, dated)
    if name is None or name in request.items or name in request.as_text:
        return None
    ends = [other for other in dated if other != name and _are_ends(table, name, other)]
    if keyword(name) == _SIMULATION_COLUMNS[0]:
        table.remove(other for other in free if keyword(other) in _SIMULATION_COLUMNS[1:])
    table.remove(ends[:1])
    times = _read_times(table, name, request)
    return replace(times, are_periods=True) if ends else times


def times_in_name(table: RawTable, path: str, request: Request) -> Times | None:
    """For a file with the readings of one moment, the date and time in its name.

    The date may stand in the folders instead, as in `2026/03/02/0715.csv`.
    """
    *folders, file_name = PurePath(path).parts or ("",)
    if found := _IN_NAME.search(file_name) or _in_folders(folders, file_name):
        cell = "{}-{}-{}T{}:{}:{}{}".format(*found.groups("00"))
        if not is_date(cell):
            return None
    elif found := _UNIX_IN_NAME.search(file_name):
        cell = found[0]
    else:
        return None
    table.origin.report("took the time from the file's name")
    named = RawTable.of_text(table.origin, {TIMESTAMP: [cell]}, [0])
    return _read_times(named, TIMESTAMP, request).take(np.zeros(len(table), dtype=np.intp))


def _in_folders(folders: list[str], file_name: str) -> re.Match[str] | None:
    stem = file_name.partition(".")[0]
    tails = ("-".join([*folders[-depth:], stem]) for depth in range(1, _MOST_FOLDERS + 1))
    return next(filter(None, map(_IN_NAME.fullmatch, tails)), None)


def _find_time_column(table: RawTable, free: list[str], dated: list[str]) -> str | None:
    if TIMESTAMP in free:
        return TIMESTAMP
    if name := _starts_among(table, dated):
        table.origin.report(f"took the timestamps from column {quoted(name)}")
        return name
    if dated:
        raise table.origin.error(
            f"the columns {listed(dated)} all hold dates; choose one with --time-column"
        )
    simulated = table.find(_SIMULATION_COLUMNS[:1])
    return simulated if simulated in free else None


def _holds_dates(table: RawTable, name: str) -> bool:
    cells = [cell for cell in table.text.get(name, [])[:_SAMPLE] if cell]
    return sum(is_date(cell) or bool(period_of(cell)) for cell in cells) > len(cells) / 2


def _are_ends(table: RawTable, start: str, end: str) -> bool:
    """Whether two columns hold the starts and the ends of periods that follow each other."""
    starts, ends = table.cells(start)[:_SAMPLE], table.cells(end)[:_SAMPLE]
    if set(starts).isdisjoint(filter(None, ends)):
        return False
    # Not all, as a period may end after midnight, and the order of day and month is not yet known.
    pairs = zip(map(_roughly, starts), map(_roughly, ends), strict=True)
    return 2 * sum(first < second for first, second in pairs) > len(starts)


def _roughly(cell: str) -> float:
    """A date or a clock time in seconds; NaN if it is neither."""
    if moment := next(filter(None, (parse_date(cell, order) for order in ORDERS)), None):
        return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()
    return np.nan if (seconds := parse_clock(cell)) is None else seconds


def _starts_among(table: RawTable, names: list[str]) -> str | None:
    """The only one of these columns; or of two that give periods, that with their starts."""
    if len(names) == 2:
        return next(
            (one for one, other in permutations(names) if _are_ends(table, one, other)), None
        )
    return names[0] if len(names) == 1 else None


def _read_times(table: RawTable, name: str, request: Request) -> Times:
    cells = table.cells(name)
    distinct = [cell for cell in dict.fromkeys(cells) if cell not in (*EMPTY, "NaT")]
    position = {cell: at for at, cell in enumerate(distinct)}
    rows = np.array([position.get(cell, -1) for cell in cells])
    moments = _as_numbers(table, name, distinct) or _as_dates(table, name, distinct, request)
    moments, zone = in_one_zone(table, name, moments, request)
    written = [(at.replace(tzinfo=None) - _EPOCH).total_seconds() for at in moments]
    ahead = [
        np.nan if (at := moment.utcoffset()) is None else at.total_seconds() for moment in moments
    ]
    local, offsets = np.array([*written, np.nan])[rows], np.array([*ahead, 0])[rows]
    table.remove([name])
    are_periods = bool(distinct and period_of(distinct[0]))
    if not (local % 86_400 > 0).any():
        clocks, has_ends = _take_clock_times(table, request)
        local, are_periods = local + clocks, are_periods or has_ends
    first, second = _offsets(local, offsets, zone)
    later = _stamps(local - second) if (second < first).any() else None
    return Times(_stamps(local), _stamps(local - first), zone, are_periods, later)


def _offsets(
    local: NDArray[np.float64], written: NDArray[np.float64], zone: str | None
) -> NDArray[np.float64]:
    """Each time's offset from UTC, twice: in the hour that clocks repeat, the second is less."""
    offsets = np.tile(np.nan_to_num(written), (2, 1))
    plain = np.isnan(written) & (np.abs(local) < 1e10)  # far from the ends of the calendar
    if zone and plain.any():
        distinct, rows = np.unique(_stamps(local[plain]), return_inverse=True)
        found = np.array([offsets_at(moment, zone) for moment in distinct.tolist()])
        offsets[:, plain] = found[rows, 0], found.min(axis=1)[rows]
    return offsets


def _stamps(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    return np.floor(seconds).astype("datetime64[s]")


def _as_numbers(table: RawTable, name: str, cells: list[str]) -> list[datetime] | None:
    """The moments, if the column counts days or seconds."""
    parsed = [parse_number(cell.replace(",", "."), ".") for cell in cells]
    if keyword(name) == _SIMULATION_COLUMNS[0] and None in parsed:  # SUMO's human-readable times
        parsed = [
            _simulated_seconds(cell) if at is None else at
            for cell, at in zip(cells, parsed, strict=True)
        ]
    counts = [count for count in parsed if count is not None]
    if counts and None in parsed and keyword(name) == _SIMULATION_COLUMNS[0]:
        cell = cells[parsed.index(None)]
        message = f"{quoted(cell)} is no time of a simulation, such as 3600 or 1:07:00:00"
        raise table.error(message, table.cells(name).index(cell), name)
    if not counts or len(counts) < len(cells):
        return None
    # The seconds of the day from 05:34 to 22:13 are also valid spreadsheet day numbers. Seconds are
    # told apart by being multiples of 60.
    are_minutes = name != TIMESTAMP and len(counts) > 1 and not any(at % 60 for at in counts)
    is_simulated = are_minutes or keyword(name) == _SIMULATION_COLUMNS[0]
    for what, low, high, unit, start in _COUNTS[is_simulated:]:
        if all(low < count < high for count in counts):
            table.origin.report(f"read column {quoted(name)} as {what}")
            epoch = _EPOCH if start else _EPOCH.replace(tzinfo=UTC)
            return [epoch + timedelta(seconds=round((count - start) * unit)) for count in counts]
    # Unless the user has named it, a column `timestamp` of small numbers could just as well count
    # rows or hours.
    if name != TIMESTAMP and all(0 <= count < _LONGEST_SIMULATION for count in counts):
        table.origin.report(f"read column {quoted(name)} as seconds since midnight on a Monday")
        return [_SIMULATION_START + timedelta(seconds=count) for count in counts]
    return None


def _simulated_seconds(cell: str) -> float | None:
    """SUMO puts the days in front from the second day on, as in `1:07:00:00`."""
    if not (found := _DAYS_AND_CLOCK.fullmatch(cell)):
        return parse_clock(cell)
    days, hours, minutes, seconds = map(float, found.groups("0"))
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def _as_dates(table: RawTable, name: str, cells: list[str], request: Request) -> list[datetime]:
    order = request.date_order
    starts = [(period_of(cell) or (cell,))[0] for cell in cells]
    with suppress(ValueError):
        if all(start[4:5] == "-" for start in starts):
            return [datetime.fromisoformat(start) for start in starts]
    readings = [_read_until_fault(starts, at, bool(order)) for at in ([order] if order else ORDERS)]
    whole = [moments for moments in readings if len(moments) == len(cells)]
    if not whole:
        bad = max(map(len, readings))
        fault = "is not a date and time such as 2024-01-31 08:15"
        if is_date(starts[bad]):
            fault = "has its day and month in another order than expected (see --date-order)"
        raise table.error(
            f"{quoted(cells[bad])} {fault}", table.cells(name).index(cells[bad]), name
        )
    for cell, *moments in zip(cells, *whole, strict=True):
        if len(set(moments)) > 1:
            days = " or ".join(sorted({f"{moment:%Y-%m-%d}" for moment in moments}))
            raise table.error(
                f"{quoted(cell)} may be {days}; use --date-order with dmy, mdy or ymd",
                table.cells(name).index(cell),
                name,
            )
    return whole[0]


def _read_until_fault(cells: list[str], order: str, stated: bool) -> list[datetime]:
    moments = []
    for cell in cells:
        if (moment := parse_date(cell, order, stated=stated)) is None:
            break
        moments.append(moment)
    return moments


def _take_clock_times(
    table: RawTable, request: Request
) -> tuple[NDArray[np.float64] | float, bool]:
    """The seconds in the one column of clock times, and whether their ends are given too."""
    clocks = [
        name
        for name, cells in table.text.items()
        if name not in request.wanted
        and any(cells)
        and all(_clock_start(cell) is not None for cell in set(cells) if cell)
    ]
    if not (starts := _starts_among(table, clocks)):
        return 0.0, False
    cells = table.text[starts]
    parsed = {cell: _clock_start(cell) for cell in set(cells)}
    table.origin.report(f"took the times of day from column {quoted(starts)}")
    table.remove(clocks)
    has_ends = len(clocks) == 2 or any(map(_DASH.search, parsed))
    return np.array([parsed[cell] for cell in cells], dtype=np.float64), has_ends


def _clock_start(cell: str) -> int | None:
    """The seconds of a clock time, or of the start of a period such as `07:00 - 08:00`."""
    start, *end = map(parse_clock, _DASH.split(cell, maxsplit=1))
    return None if None in end else start
