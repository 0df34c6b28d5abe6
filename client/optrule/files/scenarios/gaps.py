"""Empty costs: refusing them, dropping them or filling them in."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from optrule.errors import NEEDS_DEFAULT_COST
from optrule.files.origin import counted
from optrule.files.scenarios.coverage import DEFAULT_COST_ADVICE, has_graph_file, items_without_cost
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.tables.table import RawTable
from optrule.model.problems.linear_model import LinearModel
from optrule.model.problems.network import Network, OnNetwork
from optrule.util.checks import listed, natural_order, quoted

Mask = NDArray[np.bool_]

_FRESH = np.timedelta64(1, "h")
_ONE_BY_ONE = 32


def close_gaps(table: RawTable, costs: list[str], times: Times | None, request: Request) -> Mask:
    """Deal with the gaps in these columns as the request says. Returns the rows to keep."""
    names = sorted(set(table.columns_with(np.isnan(table.values))) & set(costs), key=natural_order)
    gaps = {name: np.isnan(table.numbers(name)) for name in names}
    absent = items_without_cost(table.slots, request) if request.gaps in ("drop", "fill") else []
    if not (gaps or absent) or request.gaps == "keep":
        return np.ones(len(table), dtype=bool)
    if request.gaps == "error":
        rows = _any(gaps.values())
        row = int(rows.argmax())
        raise table.error(
            f"the cost is empty or NaN. In all, the file has {_count(gaps)} in"
            f" {counted(len(gaps), 'column')} and {rows.sum():,} of {counted(len(table), 'row')};"
            " use --gaps drop or --gaps fill"
            + ("" if request.items else ", or --meta if it is no cost"),
            row,
            next(name for name, empty in gaps.items() if empty[row]),
        )
    left_out = _never_read(table, gaps, absent, request)
    _leave_out(table, gaps, left_out, "no readings", request)
    if request.gaps == "drop":
        return _drop(table, gaps, left_out, len(costs), request)
    _fill(table, gaps, times)
    return np.ones(len(table), dtype=bool)


def _any(masks: Collection[Mask]) -> Mask:
    return np.logical_or.reduce(list(masks))


def _count(gaps: dict[str, Mask]) -> str:
    return counted(sum(int(empty.sum()) for empty in gaps.values()), "empty cost")


def _can_spare(items: list[str], request: Request) -> bool:
    """Whether the problem makes sense without the columns of these items."""
    problem = request.problem
    gone = set(items).difference(request.default_costs)
    if request.rule or isinstance(problem, LinearModel):
        return not gone and request.readings.isdisjoint(items)
    if not gone or not isinstance(problem, OnNetwork):
        return True
    start, *stops, end = problem.landmarks
    legs = [(start, {*stops, end}), *((stop, {end}) for stop in stops)]
    return all(targets <= _reached(problem.network, node, gone, stops) for node, targets in legs)


def _reached(network: Network, start: str, gone: set[str], stops: list[str]) -> set[str]:
    reached, frontier = {start}, [start]
    while frontier:
        for edge, node in network.exits.get(frontier.pop(), ()):
            if edge.id not in gone and node not in reached:
                reached.add(node)
                frontier += [node] * (node not in network.zones or node in stops)
    return reached


def _never_read(
    table: RawTable, gaps: dict[str, Mask], absent: list[str], request: Request
) -> list[str]:
    names = [*(name for name, empty in gaps.items() if empty.all()), *absent]
    if names and not _can_spare(names, request):
        needs = "the rule's problem needs" if request.rule else "the problem cannot do without"
        advice = (
            f"; for such edges, {DEFAULT_COST_ADVICE}" if absent and has_graph_file(request) else ""
        )
        raise table.origin.error(
            f"{needs} {listed(names)}, which has no reading in any row{advice}",
            reason=NEEDS_DEFAULT_COST if advice else "",
        )
    return names


def _leave_out(
    table: RawTable, gaps: dict[str, Mask], names: list[str], why: str, request: Request
) -> None:
    """Remove the columns of these items. Those with a default cost stay in the problem."""
    defaults = request.default_costs
    if kept := [name for name in names if name in defaults]:
        table.origin.report(
            f"gave {counted(len(kept), 'edge')} with {why} the default cost: {listed(kept)}"
        )
    if lost := [name for name in names if name not in defaults]:
        advice = (
            f"; to keep them, {DEFAULT_COST_ADVICE}"
            if has_graph_file(request) and not defaults
            else ""
        )
        table.origin.report(
            f"left out {counted(len(lost), 'item')} with {why}: {listed(lost)}{advice}"
        )
    table.remove(name for name in names if gaps.pop(name, None) is not None)


def _drop(
    table: RawTable, gaps: dict[str, Mask], left_out: list[str], item_count: int, request: Request
) -> Mask:
    worst = [] if request.rule else _worst_items(gaps, left_out, item_count // 4, request)
    _leave_out(table, gaps, worst, "too many gaps", request)
    if not gaps:
        return np.ones(len(table), dtype=bool)
    kept = ~_any(gaps.values())
    if not kept.any():
        raise table.origin.error("every row has an empty cost, so none is left; use --gaps fill")
    table.origin.report(f"dropped {(~kept).sum():,} of {len(table):,} rows, with {_count(gaps)}")
    return kept


def _worst_items(gaps: dict[str, Mask], gone: list[str], most: int, request: Request) -> list[str]:
    """A few items without which half the rows are whole. None, if it takes more than `most`."""
    if not gaps:
        return []
    names, empty = list(gaps), np.array(list(gaps.values()))
    per_row = empty.sum(axis=0)
    chosen: list[str] = []
    if np.median(per_row) > max(most, 1) + 0.5:
        return []
    while (per_row > 0).mean() > 0.5:
        # Each incomplete row counts against its empty items in equal shares. So an outage of the
        # whole feed singles out no item.
        blame = empty @ (1 / np.maximum(per_row, 1))
        # Each pass leaves out more items than the last, so that the work does not grow with the
        # square of the table's width.
        for worst in np.argsort(-blame, kind="stable")[: 1 + len(chosen) // _ONE_BY_ONE]:
            if (per_row > 0).mean() <= 0.5:
                break
            if not blame[worst] or len(chosen) >= max(most, 1):
                return []
            if _can_spare([*gone, *chosen, names[worst]], request):
                chosen.append(names[worst])
                per_row -= empty[worst]
            empty[worst] = False
    return chosen


def _fill(table: RawTable, gaps: dict[str, Mask], times: Times | None) -> None:
    carried = 0
    for name, empty in gaps.items():
        values = table.numbers(name)
        median = np.median(values[~empty])
        if times is not None:
            carried += _carry_forward(values, times.instants)
        values[np.isnan(values)] = median
    if gaps:
        worst = max(gaps, key=lambda name: gaps[name].sum())
        how = f"{carried:,} with a reading from the hour before, the rest " if carried else ""
        table.origin.report(
            f"filled {_count(gaps)} in {counted(len(gaps), 'column')}, {how}with the column's"
            f" median; the most, {gaps[worst].sum():,} of {len(table):,}, in {quoted(worst)}"
        )


def _carry_forward(values: NDArray[np.float64], instants: NDArray[np.datetime64]) -> int:
    """Fill gaps with the last earlier reading, while it is fresh. Returns how many."""
    known = np.flatnonzero(~np.isnan(values) & ~np.isnat(instants))
    if not len(known):
        return 0
    known = known[np.lexsort((values[known], instants[known]))]  # whatever the order of the rows
    rows = np.flatnonzero(np.isnan(values))
    before = np.searchsorted(instants[known], instants[rows]) - 1
    fresh = (before >= 0) & (instants[rows] - instants[known[before]] <= _FRESH)
    values[rows[fresh]] = values[known[before[fresh]]]
    return int(fresh.sum())
