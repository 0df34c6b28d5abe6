"""Tables with one reading a row, as feeds export them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.agreement import in_known_unit
from optrule.files.scenarios.closures import take_closures, take_missing_legs
from optrule.files.scenarios.columns import SCENARIO_NAMES
from optrule.files.scenarios.edge_names import (
    OSRM_HEADER,
    count_edges,
    edges_at,
    node_columns,
    other_names,
)
from optrule.files.scenarios.map_feeds import WAY_NAMES, match_map
from optrule.files.scenarios.map_names import Piece
from optrule.files.scenarios.readings import NO_ITEM, Readings
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.value_column import VALUE_NAMES, find_value_column, has_numbers
from optrule.files.scenarios.wide_table import Rows, WideTable, is_shared
from optrule.files.tables.table import RawTable
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.util.checks import listed, natural_order, quoted
from optrule.util.names import keyword

ITEM_NAMES = (
    *("edge", "edge_id", "item", "item_id", "variable"),
    *("tmc_code", "tmc", "link", "link_id", "segment", "segment_id"),
)
# Uber Movement's averages have no dates, only one of these.
_PERIOD_NAMES = ("hod", "hour_of_day", "dow")
# These columns need not separate scenarios: they could just say when each reading of one scenario
# was taken.
_CALENDAR_NAMES = ("year", "quarter", "month", "day", WEEKDAY, "hour", TIME_OF_DAY)


def find_item_columns(table: RawTable, times: Times | None, request: Request) -> list[str]:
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
    if (ways := table.find(WAY_NAMES)) and any(map(request.map.has_way, set(table.cells(ways)))):
        return [ways]
    best = _best_match(table, candidates, len(table) / 2, request)
    return [best] if best else []


def _guess_item_columns(
    table: RawTable, times: Times | None, candidates: list[str], request: Request
) -> list[str]:
    """With no ids to go by, a long table has the usual names, and several rows a scenario."""
    if table.names == OSRM_HEADER:
        return OSRM_HEADER[:2]
    if (name := table.find(ITEM_NAMES)) and name in candidates:
        found, is_keyed = [name], bool(times or table.find(SCENARIO_NAMES))
    elif not request.problem and (pairs := node_columns(table, request)):
        # Columns `u` and `v` need not be nodes, as the components of the wind have those names too.
        values = request.value_column or table.find([*VALUE_NAMES, "time"])
        found, is_keyed = pairs[0], bool(values)
    else:
        return []
    keys = _scenario_keys(table, times) if is_keyed else None
    return found if keys is not None and len(np.unique(keys)) < len(keys) else []


def _best_match(table: RawTable, names: list[str], fewest: float, request: Request) -> str | None:
    """The column with the most ids of the problem, if it has more than `fewest`."""
    counts = {name: _count_items(table.cells(name), request) for name in names}
    best = max(names, key=counts.__getitem__, default=None)
    return best if best and counts[best] > fewest else None


def _count_items(cells: list[str], request: Request) -> int:
    counts = Counter(cells)
    matched = other_names(counts, request) | request.match(counts)
    return sum(count for id_, count in counts.items() if matched.get(id_, id_) in request.items)


def pivot(
    table: RawTable, times: Times | None, item_columns: list[str], request: Request
) -> WideTable:
    """The table with a row for each scenario, and a column for each item."""
    rows = _readings(table, times, item_columns, request)
    table.remove({*item_columns, table.find(SCENARIO_NAMES) or item_columns[0]})
    closed = take_closures(table, request)
    firsts = rows.first_rows[rows.scenario_of]
    shared = [name for name in table.names if is_shared(table, name, firsts)]
    times = rows.times and rows.times.take(rows.first_rows)
    if closed is not None and not (request.value_column or has_numbers(table, request)):
        return WideTable(rows.widened(None, shared, closed, request), times, shared)
    column, others = find_value_column(table, shared, rows.item_of, request)
    if request.direct_stops:
        closed = take_missing_legs(table, column) | (False if closed is None else closed)
    # SUMO writes a row with neither an edge nor a reading for an interval with no traffic.
    if len(item_columns) == 1 and not rows.pieces and (rows.item_of == NO_ITEM).any():
        for row in np.flatnonzero((rows.item_of == NO_ITEM) & ~np.isnan(table.numbers(column))):
            raise table.error("the reading belongs to no item", row, item_columns[0])
    shared = [name for name in shared if name != column]
    if ignored := [name for name in table.names if name not in (*shared, column)]:
        table.origin.report(f"ignored column {listed(ignored)}, which varies within a scenario")
    unit = in_known_unit(table, column, request)
    wide = rows.widened(column, shared, closed, request)
    table.origin.report(
        f"read a long table of {counted(len(wide), 'scenario')}, with the items in column"
        f" {listed(item_columns)} and their values in {quoted(column)}"
    )
    return WideTable(
        wide,
        times,
        shared,
        items=rows.items,
        value_column=column,
        other_columns=others,
        unit=unit,
        has_closures=closed is not None,
    )


def _readings(
    table: RawTable, times: Times | None, item_columns: list[str], request: Request
) -> Readings:
    names, item_of, pieces = _items(table, item_columns, request)
    times = times and _with_repeated_hour(table, times, item_of)
    keys = _scenario_keys(table, times, required=True)
    if keys is None:
        keys = np.zeros(len(table), dtype=np.int64)
    if times is None and not table.find(SCENARIO_NAMES):
        keys = _by_calendar(table, keys, item_of)
    _, first_rows, scenario_of = np.unique(keys, return_index=True, return_inverse=True)
    return Readings(table, times, names, item_of, pieces, scenario_of, first_rows)


def _scenario_keys(
    table: RawTable, times: Times | None, *, required: bool = False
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


def _by_calendar(table: RawTable, keys: NDArray[np.int64], item_of: Rows) -> NDArray[np.int64]:
    """Where an item has several readings under one key, columns such as `month` tell them apart."""
    names = [name for name in table.names if keyword(name) in _CALENDAR_NAMES + _PERIOD_NAMES]
    if not names:
        return keys
    readings = (keys * (item_of.max() + 1) + item_of)[item_of != NO_ITEM]
    if len(np.unique(readings)) == len(readings):
        return keys
    for cells in map(table.cells, names):
        order = sorted(set(cells), key=natural_order)
        keys = np.unique(keys * len(order) + _positions(cells, order), return_inverse=True)[1]
    return keys


def _with_repeated_hour(table: RawTable, times: Times, item_of: Rows) -> Times:
    """When clocks go back, an item's second reading at a local time is an hour after its first."""
    if times.later is None:
        return times
    instants, seen = times.instants.copy(), set()
    for row in np.flatnonzero(times.later > times.instants):
        if (reading := (item_of[row], instants[row])) in seen and item_of[row] != NO_ITEM:
            instants[row] = times.later[row]
        seen.add(reading)
    if moved := int((instants > times.instants).sum()):
        table.origin.report(
            f"as the clocks went back, took {counted(moved, 'repeated reading')} for the later hour"
        )
    return replace(times, instants=instants)


def _positions(cells: Sequence[str | None], order: Sequence[str]) -> Rows:
    position: dict[str | None, int] = {None: NO_ITEM, "": NO_ITEM}
    position.update((cell, at) for at, cell in enumerate(order))
    return np.fromiter(map(position.__getitem__, cells), dtype=np.intp, count=len(cells))


def _items(
    table: RawTable, columns: list[str], request: Request
) -> tuple[list[str], Rows, list[list[Piece]]]:
    """The items in order, each row's position among them, and their edges if they are a map's."""
    on_map = match_map(table, columns, request)
    if on_map or len(columns) == 2:
        names = on_map[0] if on_map else edges_at(table, columns, request)
        order = sorted(filter(None, set(names)), key=natural_order)
        return order, _positions(names, order), [on_map[1][at] for at in order] if on_map else []
    cells = table.cells(columns[0])
    if matched := other_names(set(cells), request) | request.match(set(cells)):
        cells = [matched.get(cell, cell) for cell in cells]
    order = sorted(set(cells) - {""}, key=natural_order)
    unknown = [item for item in order if item not in request.wanted]
    if request.network is not None and 0 < len(unknown) < len(order) and not request.rule:
        table.origin.report(
            f"matched {len(order) - len(unknown):,} of its {counted(len(order), 'id')} to edges,"
            f" but not {listed(unknown, 3)}"
        )
    return order, _positions(cells, order), []
