"""Tables with one reading a row, as feeds export them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.columns import SCENARIO_NAMES
from optrule.files.scenarios.edge_names import OSRM_HEADER, count_edges, edges_at, node_columns
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.value_column import VALUE_NAMES, find_value_column
from optrule.files.scenarios.wide_table import Rows, WideTable, is_shared, spread
from optrule.files.scenarios.zones import may_be_repeated
from optrule.files.tables.table import Table, spelled
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.util.checks import listed, natural_order, quoted
from optrule.util.names import keyword

ITEM_NAMES = (
    *("edge", "edge_id", "item", "item_id", "variable"),
    *("tmc_code", "tmc", "link", "link_id", "segment", "segment_id"),
)
# Uber Movement's averages have no dates, only one of these.
_PERIOD_NAMES = ("hod", "hour_of_day", "dow")
# These may as well say when each reading of one scenario was taken.
_CALENDAR_NAMES = ("year", "quarter", "month", "day", WEEKDAY, "hour", TIME_OF_DAY)
_NO_ITEM = -1


def find_item_columns(table: Table, times: Times | None, request: Request) -> list[str]:
    """If this is a long table, its column of item ids, or its two columns of an edge's ends."""
    if not request.items.isdisjoint(table.slots):
        return []
    candidates = [name for name in table.names if name not in request.wanted]
    if not request.items:
        return _guess_item_columns(table, times, candidates, request)
    named_so = [name for name in candidates if keyword(name) in ITEM_NAMES]
    if best := _best_match(table, named_so, 0, request):
        return [best]
    if request.network is not None and (pairs := node_columns(table, request)):
        return (
            max(pairs, key=lambda pair: count_edges(table, pair, request))
            if pairs[1:]
            else pairs[0]
        )
    best = _best_match(table, candidates, len(table) / 2, request)
    return [best] if best else []


def _guess_item_columns(
    table: Table, times: Times | None, candidates: list[str], request: Request
) -> list[str]:
    """With no ids to go by, a long table has the usual names, and several rows a scenario."""
    if table.names == OSRM_HEADER:
        return OSRM_HEADER[:2]
    if (name := table.find(ITEM_NAMES)) and name in candidates:
        found, is_keyed = [name], bool(times or table.find(SCENARIO_NAMES))
    elif not request.problem and (pairs := node_columns(table, request)):
        # `u` and `v` may as well be the wind.
        values = request.value_column or table.find([*VALUE_NAMES, "time"])
        found, is_keyed = pairs[0], bool(values)
    else:
        return []
    keys = _scenario_keys(table, times) if is_keyed else None
    return found if keys is not None and len(np.unique(keys)) < len(keys) else []


def _best_match(table: Table, names: list[str], fewest: float, request: Request) -> str | None:
    """The column with the most ids of the problem, if it has more than `fewest`."""
    counts = {name: _count_items(table.cells(name), request) for name in names}
    best = max(names, key=counts.__getitem__, default=None)
    return best if best and counts[best] > fewest else None


def _count_items(cells: list[str], request: Request) -> int:
    counts = Counter(cells)
    matched = request.match(counts)
    return sum(count for id_, count in counts.items() if matched.get(id_, id_) in request.items)


def pivot(
    table: Table, times: Times | None, item_columns: list[str], request: Request
) -> WideTable:
    """The table with a row for each scenario, and a column for each item."""
    items, item_of = _items(table, item_columns, request)
    times = times and _with_repeated_hour(table, times, item_of)
    keys = _scenario_keys(table, times, required=True)
    if keys is None:
        keys = np.zeros(len(table), dtype=np.int64)
    if times is None and not table.find(SCENARIO_NAMES):
        keys = _by_calendar(table, keys, item_of)
    _, first_rows, scenario_of = np.unique(keys, return_index=True, return_inverse=True)
    table.remove({*item_columns, table.find(SCENARIO_NAMES) or item_columns[0]})
    shared = [name for name in table.names if is_shared(table, name, first_rows[scenario_of])]
    value_column = find_value_column(table, shared, request)
    # SUMO writes a row with neither an edge nor a reading for an interval with no traffic.
    if len(item_columns) == 1 and (item_of == _NO_ITEM).any():
        for row in np.flatnonzero((item_of == _NO_ITEM) & ~np.isnan(table.numbers(value_column))):
            raise table.error("the reading belongs to no item", row, item_columns[0])
    shared = [name for name in shared if name != value_column]
    if ignored := [name for name in table.names if name not in (*shared, value_column)]:
        table.origin.report(f"ignored column {listed(ignored)}, which varies within a scenario")

    wide = spread(table, first_rows, shared, items, request)
    _place_readings(table, value_column, wide.values[:, len(shared) :], scenario_of, item_of, times)
    table.origin.report(
        f"read a long table of {counted(len(first_rows), 'scenario')}, with the items in column"
        f" {listed(item_columns)} and their values in {quoted(value_column)}"
    )
    return WideTable(wide, times and times.take(first_rows), shared)


def _scenario_keys(
    table: Table, times: Times | None, *, required: bool = False
) -> NDArray[np.int64] | None:
    """For each row, a number that the rows of its scenario share."""
    if name := table.find(SCENARIO_NAMES if times else SCENARIO_NAMES + _PERIOD_NAMES):
        cells = table.cells(name)
        if required and "" in cells:
            raise table.error("the reading belongs to no scenario", cells.index(""), name)
        order = sorted(set(cells), key=natural_order)
        keys = _positions(cells, order).astype(np.int64)
        if times is None:
            return keys
        return np.unique(times.instants, return_inverse=True)[1] * len(order) + keys
    if times is None:
        return None
    if required and np.isnat(times.instants).any():
        raise table.error("the reading has no timestamp", int(np.isnat(times.instants).argmax()))
    return times.instants.astype(np.int64)


def _by_calendar(table: Table, keys: NDArray[np.int64], item_of: Rows) -> NDArray[np.int64]:
    """Where an item has several readings under one key, columns such as `month` tell them apart."""
    names = [name for name in table.names if keyword(name) in _CALENDAR_NAMES + _PERIOD_NAMES]
    if not names:
        return keys
    readings = (keys * (item_of.max() + 1) + item_of)[item_of != _NO_ITEM]
    if len(np.unique(readings)) == len(readings):
        return keys
    for cells in map(table.cells, names):
        order = sorted(set(cells), key=natural_order)
        keys = np.unique(keys * len(order) + _positions(cells, order), return_inverse=True)[1]
    return keys


def _with_repeated_hour(table: Table, times: Times, item_of: Rows) -> Times:
    """When clocks go back, an item's second reading at a local time is an hour after its first."""
    if times.later is None:
        return times
    instants, seen = times.instants.copy(), set()
    for row in np.flatnonzero(times.later > times.instants):
        if (reading := (item_of[row], instants[row])) in seen and item_of[row] != _NO_ITEM:
            instants[row] = times.later[row]
        seen.add(reading)
    if moved := int((instants > times.instants).sum()):
        table.origin.report(
            f"as the clocks went back, took {counted(moved, 'repeated reading')} for the later hour"
        )
    return replace(times, instants=instants)


def _positions(cells: Sequence[str | None], order: Sequence[str]) -> Rows:
    position: dict[str | None, int] = {None: _NO_ITEM, "": _NO_ITEM}
    position.update((cell, at) for at, cell in enumerate(order))
    return np.fromiter(map(position.__getitem__, cells), dtype=np.intp, count=len(cells))


def _items(table: Table, columns: list[str], request: Request) -> tuple[list[str], Rows]:
    """The items in order, and each row's position among them."""
    if len(columns) == 2:
        edges = edges_at(table, columns, request)
        order = sorted(filter(None, set(edges)), key=natural_order)
        return order, _positions(edges, order)
    cells = table.cells(columns[0])
    if matched := request.match(set(cells)):
        cells = [matched.get(cell, cell) for cell in cells]
    order = sorted(set(cells) - {""}, key=natural_order)
    unknown = [item for item in order if item not in request.wanted]
    if request.network is not None and 0 < len(unknown) < len(order) and not request.rule:
        table.origin.report(
            f"matched {len(order) - len(unknown):,} of its {counted(len(order), 'id')} to edges,"
            f" but not {listed(unknown, 3)}"
        )
    return order, _positions(cells, order)


def _place_readings(
    table: Table,
    column: str,
    cells: NDArray[np.float64],
    scenario_of: Rows,
    item_of: Rows,
    times: Times | None,
) -> None:
    readings = table.numbers(column)
    for row in np.flatnonzero(np.isinf(readings)):
        raise table.error("the value is infinite", row, column)
    rows = np.flatnonzero(~np.isnan(readings) & (item_of != _NO_ITEM))
    cells[scenario_of[rows], item_of[rows]] = readings[rows]
    for row in rows[cells[scenario_of[rows], item_of[rows]] != readings[rows]]:
        twins = rows[(scenario_of[rows] == scenario_of[row]) & (item_of[rows] == item_of[row])]
        other = next(twin for twin in twins if readings[twin] != readings[row])
        advice = "scenarios are told apart by --time-column or a column 'scenario'"
        if times and not times.zone and may_be_repeated(times.local[row]):
            advice = "if the clocks went back that night, name the zone with --time-zone"
        raise table.error(
            f"the value is {spelled(float(readings[row]))}, but {table.place(other)} has"
            f" {spelled(float(readings[other]))} for the same item and scenario ({advice})",
            row,
            column,
        )
