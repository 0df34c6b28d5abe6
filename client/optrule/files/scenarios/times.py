"""Finding a table's column of timestamps, and reading it as local times."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from optrule.files.scenarios.request import Request
from optrule.files.tables.dates import ORDERS, is_date, parse_clock, parse_date
from optrule.files.tables.numbers import EMPTY, parse_number
from optrule.files.tables.table import Table
from optrule.util.checks import listed, quoted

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


@dataclass(frozen=True)
class Times:
    """`local` is what the clock on the wall showed. `instants` tells a repeated hour apart."""

    local: NDArray[np.datetime64]
    instants: NDArray[np.datetime64]

    def take(self, rows: NDArray[np.intp]) -> "Times":
        return Times(self.local[rows], self.instants[rows])


def find_time_column(table: Table, candidates: list[str]) -> str | None:
    if TIMESTAMP in candidates:
        return TIMESTAMP
    dated = [name for name in candidates if _holds_dates(table, name)]
    if len(dated) > 1:
        raise table.origin.error(
            f"the columns {listed(dated)} all hold dates; choose one with --time-column"
        )
    for name in dated:
        table.origin.report(f"took the timestamps from column {quoted(name)}")
    return dated[0] if dated else None


def take_times(table: Table, name: str, request: Request) -> Times:
    """Read the column, with the clock times beside it if it has none, and remove them."""
    cells = table.cells(name)
    distinct = [cell for cell in dict.fromkeys(cells) if cell not in (*EMPTY, "NaT")]
    moments = _as_counts(table, name, distinct) or _as_dates(
        table, name, distinct, request.date_order
    )
    moments = _in_one_zone(table, name, moments, request.zone)
    written = [(at.replace(tzinfo=None) - _EPOCH).total_seconds() for at in moments]
    ahead = [(at.utcoffset() or timedelta()).total_seconds() for at in moments]
    position = {cell: at for at, cell in enumerate(distinct)}
    rows = np.array([position.get(cell, -1) for cell in cells])
    local, offsets = np.array([*written, np.nan])[rows], np.array([*ahead, 0])[rows]
    table.remove([name])
    if not (local % 86_400 > 0).any():
        local += _take_clock_times(table, request)
    return Times(_stamps(local), _stamps(local - offsets))


def _stamps(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    return np.floor(seconds).astype("datetime64[s]")


def _holds_dates(table: Table, name: str) -> bool:
    cells = [cell for cell in table.text.get(name, [])[:50] if cell]
    return sum(map(is_date, cells)) > len(cells) / 2


def _as_counts(table: Table, name: str, cells: list[str]) -> list[datetime] | None:
    counts = [parse_number(cell.replace(",", "."), ".") or 0.0 for cell in cells]
    for what, low, high, unit, start in _COUNTS:
        if counts and all(low < count < high for count in counts):
            table.origin.report(f"read column {quoted(name)} as {what}")
            epoch = _EPOCH if start else _EPOCH.replace(tzinfo=UTC)
            return [epoch + timedelta(seconds=round((count - start) * unit)) for count in counts]
    return None


def _as_dates(table: Table, name: str, cells: list[str], order: str | None) -> list[datetime]:
    with suppress(ValueError):
        if all(cell[4:5] == "-" for cell in cells):
            return [datetime.fromisoformat(cell) for cell in cells]
    readings = [_read_until_fault(cells, at, bool(order)) for at in ([order] if order else ORDERS)]
    whole = [moments for moments in readings if len(moments) == len(cells)]
    if not whole:
        cell = cells[max(map(len, readings))]
        fault = "is not a date and time such as 2024-01-31 08:15"
        if is_date(cell):
            fault = "has its day and month in another order than expected (see --date-order)"
        raise table.error(f"{quoted(cell)} {fault}", table.cells(name).index(cell), name)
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


def _in_one_zone(
    table: Table, name: str, moments: list[datetime], zone: ZoneInfo | None
) -> list[datetime]:
    offsets = {moment.utcoffset() for moment in moments}
    stated = [offset for offset in offsets if offset is not None]
    if zone is not None:
        if None in offsets:
            table.origin.report("times without a zone were taken as local, not converted")
        return [moment.astimezone(zone) if moment.tzinfo else moment for moment in moments]
    summer_time = timedelta(hours=1)
    if stated and (None in offsets or max(stated) - min(stated) > summer_time):
        raise table.origin.error(
            "the times are in different zones; name the local one with --time-zone", column=name
        )
    if stated == [timedelta()]:
        table.origin.report(
            "the times are in UTC, and so are weekday and time_of_day; for local time, use"
            " --time-zone"
        )
    return moments


def _take_clock_times(table: Table, request: Request) -> NDArray[np.float64] | float:
    clocks = [
        name
        for name, cells in table.text.items()
        if name not in request.wanted
        and any(cells)
        and all(parse_clock(cell) is not None for cell in set(cells) if cell)
    ]
    if len(clocks) != 1:
        return 0.0
    seconds = np.array([parse_clock(cell) for cell in table.text[clocks[0]]], dtype=np.float64)
    table.origin.report(f"took the times of day from column {quoted(clocks[0])}")
    table.remove(clocks)
    return seconds
