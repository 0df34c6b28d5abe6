"""Tables with one reading a row, as feeds export them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.columns import SCENARIO_NAMES
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.tables.numbers import is_number
from optrule.files.tables.table import Table, slots_of, spelled
from optrule.util.checks import listed, natural_order, quoted
from optrule.util.names import keyword, match_names

ITEM_NAMES = (
    *("edge", "edge_id", "item", "item_id", "variable"),
    *("tmc_code", "tmc", "link", "link_id", "segment", "segment_id"),
)
COST_NAMES = ("cost", "value", "travel_time_seconds", "travel_time", "travel_time_minutes")

Rows = NDArray[np.intp]


def find_item_column(table: Table, times: Times | None, request: Request) -> str | None:
    """The column of item ids, if this is a long table."""
    if request.item_column:
        return request.item_column
    if request.items.intersection(table.slots):
        return None
    candidates = [name for name in table.names if name not in request.wanted]
    if request.items:
        known = {name: _count_items(table.cells(name), request) for name in candidates}
        named = [name for name in candidates if keyword(name) in ITEM_NAMES and known[name]]
        best = max(named or candidates, key=known.__getitem__, default=None)
        return best if best and (named or known[best] > len(table) / 2) else None
    name = table.find(ITEM_NAMES)
    keys = _scenario_keys(table, times)
    return name if name in candidates and keys is not None and _repeats(keys) else None


def _count_items(cells: list[str], request: Request) -> int:
    counts = Counter(cells)
    matched = match_names(counts, request.items)
    return sum(count for id_, count in counts.items() if matched.get(id_, id_) in request.items)


def _repeats(keys: NDArray[np.int64]) -> bool:
    return len(np.unique(keys)) < len(keys)


def pivot(
    table: Table, times: Times | None, item_column: str, request: Request
) -> tuple[Table, Times | None, list[str]]:
    """The table with a scenario a row, its times, and the columns that are not items."""
    keys = _scenario_keys(table, times, required=True)
    if keys is None:
        keys = np.zeros(len(table), dtype=np.int64)
    _, first_rows, scenario_of = np.unique(keys, return_index=True, return_inverse=True)
    items, item_of = _items(table, item_column, request)
    table.remove({item_column, table.find(SCENARIO_NAMES) or item_column})
    shared = [name for name in table.names if _is_shared(table, name, first_rows[scenario_of])]
    value_column = request.value_column or _find_value_column(table, shared, request)
    shared = [name for name in shared if name != value_column]
    if ignored := [name for name in table.names if name not in (*shared, value_column)]:
        table.origin.report(f"ignored column {listed(ignored)}, which varies within a scenario")

    slots = slots_of([*shared, *items], table.origin)
    values = np.full((len(first_rows), len(slots)), np.nan)
    values[:, : len(shared)] = table.values[first_rows][:, [table.slots[n] for n in shared]]
    _place_readings(table, value_column, values, scenario_of, len(shared) + item_of)
    text = {n: [table.text[n][row] for row in first_rows] for n in shared if n in table.text}
    table.origin.report(
        f"read a long table of {counted(len(first_rows), 'scenario')}, with the items in column"
        f" {quoted(item_column)} and their values in {quoted(value_column)}"
    )
    wide = replace(table, slots=slots, values=values, text=text, lines=table.lines[first_rows])
    return wide, times and times.take(first_rows), shared


def _scenario_keys(
    table: Table, times: Times | None, *, required: bool = False
) -> NDArray[np.int64] | None:
    """For each row, a number that the rows of its scenario share."""
    if name := table.find(SCENARIO_NAMES):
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


def _positions(cells: Sequence[str], order: Sequence[str]) -> Rows:
    position = {cell: at for at, cell in enumerate(order)}
    return np.array([position[cell] for cell in cells], dtype=np.intp)


def _items(table: Table, column: str, request: Request) -> tuple[list[str], Rows]:
    cells = table.cells(column)
    if "" in cells:
        raise table.error("the reading belongs to no item", cells.index(""), column)
    matched = match_names(set(cells), request.wanted)
    cells = [matched.get(cell, cell) for cell in cells]
    items = set(cells)
    if request.problem and request.gaps in ("drop", "fill") and items & request.items:
        items |= request.items  # here, an item that was never read is one long gap
    order = sorted(items, key=natural_order)
    return order, _positions(cells, order)


def _is_shared(table: Table, name: str, first_of_scenario: Rows) -> bool:
    """Whether the column tells about the scenario, not about the single reading."""
    if name in table.text:
        cells = np.array(table.text[name], dtype=object)
        return bool((cells == cells[first_of_scenario]).all())
    values = table.numbers(name)
    return np.array_equal(values, values[first_of_scenario], equal_nan=True)


def _find_value_column(table: Table, shared: list[str], request: Request) -> str:
    numeric = [name for name in table.names if name not in request.wanted]
    numeric = [n for n in numeric if n not in table.text or any(map(is_number, table.text[n]))]
    varying = [name for name in numeric if name not in shared] or numeric
    name = table.find(["speed"] if request.speed_unit else COST_NAMES)
    if name is None and len(varying) != 1:
        raise table.origin.error(
            f"this table has one reading a row; name the column of values with --value-column"
            f" (there are {listed(varying or table.names) or 'none'})"
        )
    name = name or varying[0]
    if not request.speed_unit and {"speed", "mph", "kmh", "kph"} & set(keyword(name).split("_")):
        raise table.origin.error(
            "these are speeds, not costs; state their unit with --speed-unit, or name the column"
            " with --value-column to take it as it is",
            column=name,
        )
    return name


def _place_readings(
    table: Table, column: str, values: NDArray[np.float64], scenario_of: Rows, slot_of: Rows
) -> None:
    readings = table.numbers(column)
    for row in np.flatnonzero(np.isinf(readings)):
        raise table.error("the value is infinite", row, column)
    rows = np.flatnonzero(~np.isnan(readings))
    values[scenario_of[rows], slot_of[rows]] = readings[rows]
    for row in rows[values[scenario_of[rows], slot_of[rows]] != readings[rows]]:
        twins = rows[(scenario_of[rows] == scenario_of[row]) & (slot_of[rows] == slot_of[row])]
        other = next(twin for twin in twins if readings[twin] != readings[row])
        raise table.error(
            f"the value is {spelled(float(readings[row]))}, but {table.origin.unit}"
            f" {table.lines[other]} has {spelled(float(readings[other]))} for the same item and"
            " scenario (scenarios are told apart by --time-column or a column 'scenario')",
            row,
            column,
        )
