"""Empty costs: refusing them, dropping them or filling them in."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.tables.table import Table
from optrule.model.problems.linear_model import LinearModel
from optrule.model.problems.shortest_path import ShortestPath
from optrule.util.checks import listed, natural_order, quoted

Mask = NDArray[np.bool_]

_FRESH = np.timedelta64(1, "h")


def close_gaps(table: Table, costs: list[str], times: Times | None, request: Request) -> Mask:
    """Deal with the gaps as the request says, and tell which rows are kept."""
    names = sorted(set(table.columns_with(np.isnan(table.values))) & set(costs), key=natural_order)
    gaps = {name: np.isnan(table.numbers(name)) for name in names}
    if not gaps or request.gaps == "keep":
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
    left_out = _never_read(table, gaps, request)
    if request.gaps == "drop":
        return _drop(table, gaps, left_out, len(costs), request)
    _leave_out(table, gaps, left_out, "no readings")
    _fill(table, gaps, times)
    return np.ones(len(table), dtype=bool)


def _any(masks: Collection[Mask]) -> Mask:
    return np.logical_or.reduce(list(masks))


def _count(gaps: dict[str, Mask]) -> str:
    return counted(sum(int(empty.sum()) for empty in gaps.values()), "empty cost")


def _can_spare(items: list[str], request: Request) -> bool:
    """Whether the problem makes sense without these items."""
    problem = request.problem
    if request.rule or isinstance(problem, LinearModel):
        return False
    if not isinstance(problem, ShortestPath):
        return True
    ways, gone = problem.network.exits, set(items)
    reached, frontier = {problem.source}, [problem.source]
    while frontier:
        for edge, node in ways.get(frontier.pop(), ()):
            if edge.id not in gone and node not in reached:
                reached.add(node)
                frontier.append(node)
    return problem.target in reached


def _never_read(table: Table, gaps: dict[str, Mask], request: Request) -> list[str]:
    names = [name for name, empty in gaps.items() if empty.all()]
    if names and not _can_spare(names, request):
        needs = "the rule's problem needs" if request.rule else "the problem cannot do without"
        raise table.origin.error(f"{needs} {listed(names)}, which has no reading in any row")
    return names


def _leave_out(table: Table, gaps: dict[str, Mask], names: list[str], why: str) -> None:
    if names:
        table.origin.report(f"left out {counted(len(names), 'item')} with {why}: {listed(names)}")
    table.remove(names)
    for name in names:
        del gaps[name]


def _drop(
    table: Table, gaps: dict[str, Mask], left_out: list[str], item_count: int, request: Request
) -> Mask:
    rest = {name: empty for name, empty in gaps.items() if name not in left_out}
    left_out = left_out + _spoilers(rest, left_out, item_count // 4, request)
    _leave_out(table, gaps, left_out, "too many gaps")
    if not gaps:
        return np.ones(len(table), dtype=bool)
    kept = ~_any(gaps.values())
    if not kept.any():
        raise table.origin.error("every row has an empty cost, so none is left; use --gaps fill")
    table.origin.report(f"dropped {(~kept).sum():,} of {len(table):,} rows, with {_count(gaps)}")
    return kept


def _spoilers(gaps: dict[str, Mask], gone: list[str], most: int, request: Request) -> list[str]:
    """A few items without which half the rows are whole. None, if it takes more than `most`."""
    if not gaps:
        return []
    names, empty = list(gaps), np.array(list(gaps.values()))
    per_row = empty.sum(axis=0)
    chosen: list[str] = []
    while (per_row > 0).mean() > 0.5:
        # A row's blame is shared among its gaps, so an outage of the whole feed blames no item.
        blame = empty @ (1 / np.maximum(per_row, 1))
        worst = int(blame.argmax())
        if not blame[worst] or len(chosen) >= max(most, 1):
            return []
        if _can_spare([*gone, *chosen, names[worst]], request):
            chosen.append(names[worst])
            per_row -= empty[worst]
        empty[worst] = False
    return chosen


def _fill(table: Table, gaps: dict[str, Mask], times: Times | None) -> None:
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
