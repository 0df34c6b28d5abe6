"""Prices with a row for each hour or quarter of an hour, as power exchanges export them.

A day becomes a scenario, and its periods become the items, named `00:00`, `00:15` and so on.
"""

import math
import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.codes import empty_codes
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.wide_table import Rows, WideTable, is_shared, spread
from optrule.files.scenarios.zones import clocks_change_on
from optrule.files.tables.dates import parse_clock
from optrule.files.tables.numbers import is_number
from optrule.files.tables.table import RawTable, spelled
from optrule.model.problems import Selection
from optrule.model.scenarios import SECONDS_A_DAY
from optrule.util.checks import listed, quoted

_HOUR = 3600
_SHORTEST_PERIOD = 300
_NIGHT = 4 * _HOUR  # clocks change before this
_PERIOD_NAME = re.compile(r"\d\d:\d\d")
_PRICE = re.compile(r"(?i)pri(ce|s|x)|preis|precio|prezzo")
_PER_ENERGY = re.compile(r"(?i)/ ?[mk]wh")
_LATER_AUCTION = re.compile(r"(?i)(sequence )+[2-9]")
_NOT_PUBLISHED = "n/e"  # ENTSO-E's "not expected"


def find_price_column(table: RawTable, times: Times, request: Request) -> str | None:
    """The column of prices, if the table has a row for each period of the day."""
    wants_periods = any(map(_PERIOD_NAME.fullmatch, request.items))
    if (request.items and not wants_periods) or not request.items.isdisjoint(table.slots):
        return None
    if not _period_length(times):
        return None
    if request.value_column:
        return request.value_column
    numeric = [n for n in table.names if n not in request.wanted and _has_numbers(table, n)]
    if len(numeric) == 1:
        is_meant = wants_periods or times.are_periods or isinstance(request.problem, Selection)
        return numeric[0] if is_meant else None
    are_periods = wants_periods or times.are_periods
    has_prices = isinstance(request.problem, Selection) and any(
        _PRICE.search(name) or _PER_ENERGY.search(name) for name in numeric
    )
    if not numeric or not (are_periods or has_prices):
        return None
    advice = "to choose among the hours of a day, name the prices with --value-column"
    if not are_periods or (request.time_column and not wants_periods):
        table.origin.report(f"took each row for a scenario, and each column for an item; {advice}")
        return None
    if len(prices := [name for name in numeric if _PRICE.search(name)]) != 1:
        raise table.origin.error(
            f"this table has a row for each period; {advice} (there are {listed(numeric)}); to"
            " choose among those columns, name the periods with --time-column"
        )
    return prices[0]


def _has_numbers(table: RawTable, name: str) -> bool:
    if name in table.text:
        return any(map(is_number, set(table.text[name])))
    return not np.isnan(table.numbers(name)).all()


def _period_length(times: Times) -> int:
    """In seconds, or 0 unless the times divide their days evenly."""
    seconds = np.unique(times.local[~np.isnat(times.local)]).astype(np.int64)
    length = int(np.gcd.reduce(seconds, initial=_HOUR))
    has_several_a_day = len(np.unique(seconds // SECONDS_A_DAY)) < len(seconds)
    return length if has_several_a_day and length % _SHORTEST_PERIOD == 0 else 0


def by_day(table: RawTable, times: Times, column: str, request: Request) -> WideTable:
    """The table with a row for each day, and a column for each period."""
    for row in np.flatnonzero(np.isnat(times.local)):
        raise table.error("the price has no timestamp", row)
    table, times = _main_auction(table, times)
    length = _period_length(times) or _HOUR
    dates = times.local.astype("datetime64[D]")
    days, first_rows, day_of = np.unique(dates, return_index=True, return_inverse=True)
    period_of = (times.local - dates).astype(np.int64) // length
    request.check_cells(len(days) * SECONDS_A_DAY // length, table.origin)
    changes = np.array([clocks_change_on(day, times.zone) for day in days.tolist()])
    grid = _Grid(table, len(days), length)
    grid.fill(_prices(table, column, request), day_of, period_of, changes, column)
    grid.spread_hours()
    grid.bridge_skipped_hours(np.flatnonzero(changes))

    periods = np.flatnonzero(grid.listed.any(axis=0))
    items = [*map(_name_of, (periods * length).tolist())]
    _check_resolution(table, items, length, request)
    others = [name for name in table.names if name != column]
    shared = [name for name in others if is_shared(table, name, first_rows[day_of])]
    if ignored := [name for name in others if name not in shared]:
        table.origin.report(f"ignored column {listed(ignored)}, which varies within a day")
    wide = spread(table, first_rows, shared, items, request)
    wide.values[:, len(shared) :] = grid.prices[:, periods]
    table.origin.report(
        f"read the prices in column {quoted(column)} as {counted(len(days), 'day')}, with the"
        f" periods from {items[0]} to {items[-1]} as items"
    )
    midnights = days.astype("datetime64[s]")
    return WideTable(wide, Times(midnights, midnights, times.zone), shared, length)


def in_shortest_periods(parts: list[WideTable], request: Request) -> list[WideTable]:
    """Divide a file's hours into the quarters that another file has, or the rule."""
    if not any(part.period for part in parts):
        return parts
    starts = (parse_clock(item) or 0 for item in request.items if _PERIOD_NAME.fullmatch(item))
    length = math.gcd(*(part.period for part in parts), *starts)
    return [_divided(part, length, request) if part.period > length else part for part in parts]


def _divided(part: WideTable, length: int, request: Request) -> WideTable:
    table = part.table
    wholes = {
        _name_of((parse_clock(name) or 0) + offset): name
        for name in table.names
        if name not in part.meta
        for offset in range(0, part.period, length)
    }
    wide = spread(table, np.arange(len(table)), part.meta, list(wholes), request)
    wide.values[:, len(part.meta) :] = table.values[:, [table.slots[at] for at in wholes.values()]]
    table.origin.report(
        f"gave the price of each {part.period // 60} minutes to its periods of {length // 60}"
    )
    return replace(part, table=wide, period=length)


def _name_of(start: int) -> str:
    return f"{start // _HOUR:02}:{start // 60 % 60:02}"


def _main_auction(table: RawTable, times: Times) -> tuple[RawTable, Times]:
    """For Germany and Austria, ENTSO-E lists a second auction's prices among the first's."""
    cells = table.cells(name) if (name := table.find(["sequence"])) else []
    others = {cell for cell in set(cells) if _LATER_AUCTION.fullmatch(cell)}
    if not others or others == set(cells):
        return table, times
    rows = np.flatnonzero([cell not in others for cell in cells])
    table.origin.report(
        f"skipped {counted(len(table) - len(rows), 'row')} of {listed(sorted(others))}, which is"
        " another auction"
    )
    return table.take(rows), times.take(rows)


def _prices(table: RawTable, column: str, request: Request) -> NDArray[np.float64]:
    if column in table.text:
        table.text[column] = ["" if at == _NOT_PUBLISHED else at for at in table.text[column]]
    prices = table.numbers(column)
    for row in np.flatnonzero(np.isinf(prices)):
        raise table.error("the value is infinite", row, column)
    empty_codes(table, [column], request)
    return prices


def _check_resolution(table: RawTable, items: list[str], length: int, request: Request) -> None:
    """An hour's item must not silently take the price of its first quarter."""
    known = [item for item in request.items if _PERIOD_NAME.fullmatch(item)]
    if known and length < _HOUR and all(item.endswith(":00") for item in known):
        raise table.origin.error(
            f"its periods last {length // 60} minutes, but the items are whole hours"
        )


class _Grid:
    """Days by periods.

    Attributes:
        prices: NaN where there is none.
        listed: Whether the file has a row for the period, if only with an empty price.
    """

    def __init__(self, table: RawTable, day_count: int, length: int) -> None:
        self._table = table
        self._an_hour, self._night = _HOUR // length, _NIGHT // length
        self.prices = np.full((day_count, SECONDS_A_DAY // length), np.nan)
        self.listed = np.zeros(self.prices.shape, dtype=bool)

    def fill(
        self,
        prices: NDArray[np.float64],
        day_of: Rows,
        period_of: Rows,
        changes: NDArray[np.bool_],
        column: str,
    ) -> None:
        """Place the rows. On a day of 25 hours, the hour that comes twice gets its mean."""
        self.listed[day_of, period_of] = True
        rows = np.flatnonzero(~np.isnan(prices))
        self.prices[day_of[rows], period_of[rows]] = prices[rows]
        repeated: set[tuple[int, int]] = set()
        for row in rows[self.prices[day_of[rows], period_of[rows]] != prices[rows]]:
            place = day_of[row], period_of[row]
            if not changes[place[0]] or place[1] >= self._night or place in repeated:
                raise self._table.error(
                    f"the price is {spelled(float(prices[row]))}, but a later row has"
                    f" {spelled(float(self.prices[place]))} for the same period",
                    row,
                    column,
                )
            repeated.add(place)
            self.prices[place] = self.prices[place] / 2 + prices[row] / 2
        if days := len({day for day, _ in repeated}):
            self._table.origin.report(
                f"on {counted(days, 'day')} of 25 hours, gave the repeated hour its mean price"
            )

    def spread_hours(self) -> None:
        """A market that moves to quarter hours leaves its earlier days with one price an hour."""
        by_hour = self.listed.reshape(len(self.listed), -1, self._an_hour)
        hourly = ~by_hour[:, :, 1:].any(axis=(1, 2)) & (by_hour[:, :, 0].sum(axis=1) > 1)
        if self._an_hour > 1 and hourly.any():
            for cells in (self.prices, self.listed):
                cells[hourly] = cells[hourly, :: self._an_hour].repeat(self._an_hour, axis=1)
            self._table.origin.report(
                f"on {counted(int(hourly.sum()), 'day')} with one price an hour, gave it to each"
                " period of the hour"
            )

    def bridge_skipped_hours(self, days: Rows) -> None:
        """On a day of 23 hours, the hour that is skipped gets the mean of its two neighbours."""
        count = 0
        for day in days:
            prices = self.prices[day]
            gap = np.flatnonzero(np.isnan(prices[: self._night + 1]))
            is_an_hour = len(gap) == self._an_hour and gap[-1] - gap[0] == len(gap) - 1
            if is_an_hour and gap[0] > 0 and gap[-1] < self._night:
                prices[gap] = prices[gap[0] - 1] / 2 + prices[gap[-1] + 1] / 2
                self.listed[day, gap] = True
                count += 1
        if count:
            self._table.origin.report(
                f"on {counted(count, 'day')} of 23 hours, gave the skipped hour the mean price of"
                " its neighbours"
            )
