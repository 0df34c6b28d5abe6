"""From a file or a frame to scenarios, step by step."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optrule.files.opening import FilePath, open_bytes
from optrule.files.origin import Origin
from optrule.files.scenarios.columns import (
    CONSTRAINT_PREFIXES,
    remove_row_ids,
    settle_types,
    take_weights,
)
from optrule.files.scenarios.gaps import close_gaps
from optrule.files.scenarios.header import check_items, check_stated, expected_columns, match_header
from optrule.files.scenarios.long_table import find_item_column, pivot
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.speeds import convert_speeds, seconds_at_unit_speed
from optrule.files.scenarios.times import Times, find_time_column, take_times
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Table, spelled
from optrule.model.problems.network import OnNetwork
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 256


def scenarios_from_file(path: FilePath, request: Request) -> Scenarios:
    with open_bytes(path) as (file, origin):
        table = read_table(file, origin, request, expected_columns(request))
    return _scenarios(table, request)


def scenarios_from_frame(frame: pd.DataFrame, request: Request) -> Scenarios:
    from optrule.files.tables.frames import read_frame

    return _scenarios(read_frame(frame, Origin("the frame", "row"), request.decimal), request)


def _scenarios(table: Table, request: Request) -> Scenarios:
    unit_times = seconds_at_unit_speed(request)
    match_header(table, request, list(unit_times))
    check_stated(table, request, [request.time_column, request.item_column, request.value_column])
    times = _take_times(table, request)
    table, times, shared = _widen(table, times, request)
    check_stated(table, request, [name for name in request.meta if not _is_clock(name, times)])
    check_stated(table, request, list(request.categories))
    check_items(table, request)
    weights = take_weights(table, request)
    remove_row_ids(table, request)
    settle_types(table, request)
    meta = [
        n
        for n in dict.fromkeys([*request.meta, *shared])
        if n in table.slots or _is_clock(n, times)
    ]
    costs = _cost_columns(table, request, unit_times, meta)
    _check_finite(table)
    _check_no_totals(table, costs)
    if request.speed_unit:
        convert_speeds(table, costs, unit_times)
    _check_signs(table, request)
    if not request.problem and request.gaps == "error":
        costs = []  # they may as well be meta data, where gaps are ordinary
    kept = close_gaps(table, costs, times, request)
    numeric = [name for name in table.names if name not in table.text]
    return Scenarios(
        numeric,
        _compact(table, numeric, kept),
        text={
            name: np.array(cells, dtype=object)[kept].tolist() for name, cells in table.text.items()
        },
        timestamps=None if times is None else times.local[kept],
        weights=None if weights is None else weights[kept],
        meta=meta,
    )


def _is_clock(name: str, times: Times | None) -> bool:
    return times is not None and name in (WEEKDAY, TIME_OF_DAY)


def _take_times(table: Table, request: Request) -> Times | None:
    free = [name for name in table.names if name not in request.wanted or name == "timestamp"]
    name = request.time_column or find_time_column(table, free)
    if name is None or name in request.items or name in request.as_text:
        return None
    return take_times(table, name, request)


def _widen(
    table: Table, times: Times | None, request: Request
) -> tuple[Table, Times | None, list[str]]:
    """The table with a scenario a row, its times, and the meta data of a long table."""
    item_column = find_item_column(table, times, request)
    if item_column is None:
        if request.value_column:
            raise table.origin.error("--value-column is for long tables; add --item-column")
        return table, times, []
    table, times, shared = pivot(table, times, item_column, request)
    match_header(table, request, [])
    return table, times, shared


def _cost_columns(
    table: Table, request: Request, edges: Collection[str], meta: list[str]
) -> list[str]:
    if known := request.items or (edges if not request.problem else ()):
        return [name for name in table.names if name in known]
    others = {*table.text, *meta, WEEKDAY, TIME_OF_DAY}
    return [n for n in table.names if n not in others and not n.startswith(CONSTRAINT_PREFIXES)]


def _check_finite(table: Table) -> None:
    for name in table.columns_with(np.isinf(table.values)):
        raise table.error("the value is infinite", np.isinf(table.numbers(name)).argmax(), name)


def _check_no_totals(table: Table, costs: list[str]) -> None:
    """A spreadsheet's row of sums need have no label."""
    if len(table) < 5 or len(costs) < 2:
        return
    sums = (table.numbers(name) for name in costs)
    if all(at[-1] > at[:-1].max() and np.isclose(at[-1], at[:-1].sum(), 1e-9, 0) for at in sums):
        raise table.error("this row holds the sums of the rows above; remove it", len(table) - 1)


def _check_signs(table: Table, request: Request) -> None:
    if request.rule or not isinstance(request.problem, OnNetwork):
        return
    names = [name for name in table.columns_with(table.values < 0) if name in request.items]
    if names and request.problem.network.has_cycle:
        costs = table.numbers(names[0])
        row = int((costs < 0).argmax())
        cost = spelled(float(costs[row]))
        raise table.error(f"the cost {cost} is negative, and the graph has cycles", row, names[0])


def _compact(table: Table, names: list[str], kept: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Some rows and columns, moved up within the table's own memory, which spoils the table."""
    slots, rows = [table.slots[name] for name in names], np.flatnonzero(kept)
    out = table.values.reshape(-1)[: len(rows) * len(slots)].reshape(len(rows), len(slots))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        out[part] = table.values[rows[part]].take(slots, axis=1)
    return out
