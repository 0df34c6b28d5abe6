"""Which way each edge may be driven, in the conventions of OpenStreetMap, pgRouting and GMNS."""

import re
from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.origin import counted
from optrule.files.tables.table import RawTable
from optrule.util.checks import quoted
from optrule.util.names import keyword

Ends = Sequence[tuple[str, str]]


class Direction(Enum):
    """Forward is from an edge's source, as the file has it, to its target."""

    FORWARD = 1
    BACKWARD = 2
    BOTH = 3
    NEITHER = 4


def _meaning(direction: Direction, *words: str) -> dict[str, Direction]:
    return dict.fromkeys(words, direction)


_YES, _NO = ("true", "yes", "1", "1.0", "t", "y"), ("false", "no", "0", "0.0", "f")
_UNTAGGED = ("", "unknown", "none", "nan", "null", "na", "n/a")
_TWO_WAY = _meaning(Direction.BOTH, *_YES) | _meaning(Direction.FORWARD, *_NO, "n", "")
_DIRECTED = _meaning(Direction.FORWARD, *_YES, "") | _meaning(Direction.BOTH, *_NO, "n")
_ONE_WAY = (
    # OSMnx gives an edge that it merged from a one-way and a two-way street both values.
    _meaning(Direction.FORWARD, *_YES, "ft", "[false, true]", "[true, false]")
    | _meaning(Direction.BACKWARD, "-1", "-1.0", "reverse", "reversed", "tf")
    | _meaning(Direction.BOTH, *_NO, *_UNTAGGED, "b", "alternating")
    # The direction of a reversible road changes with the hour, so neither is safe.
    | _meaning(Direction.NEITHER, "reversible")
)
# In Geofabrik's extracts, F and T are the "from" and "to" ends, not false and true.
_BY_END = _ONE_WAY | {"f": Direction.FORWARD, "t": Direction.BACKWARD}
_IMPLY_ONE_WAY = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
_PROHIBITIVE = 1e6  # some importers for pgRouting bar a direction with such a cost, not with -1
_REVERSE_COST = re.compile(r"reverse_cost(_\w+)?")
_ONE_WAY_COLUMNS = ("oneway", "one_way")

COLUMNS = ("reverse_cost", "two_way", "twoway", *_ONE_WAY_COLUMNS, "directed")


def directions_of(
    table: RawTable, ends: Ends, undirected_edges: Sequence[bool] | None, undirected: bool
) -> list[Direction]:
    """Each edge's direction.

    Args:
        table: The edges' attributes.
        ends: Their sources and targets.
        undirected_edges: Which edges the file's format itself makes undirected, if it has a say.
        undirected: Whether the user asks for two-way edges. One-way streets stay one-way.
    """
    if costs := _cost_columns(table):
        directions = _within_one_ways(table, _by_costs(table, *costs))
    elif column := table.find(["two_way", "twoway"]):
        stated = _by_words(table, column, _TWO_WAY)
        directions = _within_one_ways(table, [Direction.BOTH] * len(table))
        if not undirected:
            pairs = zip(stated, directions, strict=True)
            directions = [own if at is Direction.BOTH else at for own, at in pairs]
    elif column := table.find([*_ONE_WAY_COLUMNS, "directed"]):
        directions = _by_one_way(table, column)
        if undirected_edges and any(undirected_edges):
            directions = _oriented(table, column, ends, directions)
        elif (undirected_edges and not undirected) or _lists_both_ways(ends, directions):
            directions = [Direction.FORWARD if at is Direction.BOTH else at for at in directions]
    else:
        _report_unclear_flag(table)
        both = undirected_edges or [False] * len(table)
        return [Direction.BOTH if undirected or at else Direction.FORWARD for at in both]
    if closed := directions.count(Direction.NEITHER):
        table.origin.report(
            f"left out {counted(closed, 'edge')} with no direction that is always open"
        )
    if undirected and (one_way := len(table) - closed - directions.count(Direction.BOTH)):
        table.origin.report(
            f"in spite of --undirected, kept {counted(one_way, 'edge')} one-way, as the file says"
        )
    return directions


def _cost_columns(table: RawTable) -> tuple[str | None, str] | None:
    """pgRouting's costs there and back, which may have a unit in their names, as in `cost_s`."""
    backs = [word for word in map(keyword, table.names) if _REVERSE_COST.fullmatch(word)]
    pairs = [
        (table.find([at.removeprefix("reverse_")]), table.column([at])) for at in sorted(backs)
    ]
    return next((pair for pair in pairs if pair[0]), pairs[0] if pairs else None)


def _within_one_ways(table: RawTable, directions: list[Direction]) -> list[Direction]:
    """The directions, with those of a further column `oneway` where both ways are open."""
    if not (column := table.find(_ONE_WAY_COLUMNS)):
        return directions
    try:
        allowed = _by_one_way(table, column)
    # Importers for pgRouting keep codes of their own in that column.
    except InvalidInput:
        table.origin.report(f"ignored column {quoted(column)}, which is not all yes, no or -1")
        return directions
    pairs = zip(directions, allowed, strict=True)
    return [narrower if at is Direction.BOTH else at for at, narrower in pairs]


def _by_costs(table: RawTable, cost: str | None, reverse_cost: str) -> list[Direction]:
    """pgRouting's convention: a direction exists unless its cost is negative."""
    back = table.numbers(reverse_cost)
    # A pgRouting query may use any column as the cost, such as the length. Such a column closes no
    # direction.
    there = table.numbers(cost) if cost else np.zeros(len(table))
    forward, backward = (
        (own >= 0) & ~((own >= _PROHIBITIVE) & (other >= 0) & (other < own / 100))
        for own, other in ((there, back), (back, there))
    )
    codes = np.where(forward | backward, forward + 2 * backward, Direction.NEITHER.value)
    return [*map(Direction, codes.tolist())]


def _by_words(table: RawTable, column: str, meanings: Mapping[str, Direction]) -> list[Direction]:
    cells = table.cells(column)
    found = {cell: meanings.get(cell.lower()) for cell in dict.fromkeys(cells)}
    for cell in (cell for cell, direction in found.items() if direction is None):
        expected = "yes, no, -1, reversible or alternating" if "-1" in meanings else "yes or no"
        raise table.error(f"expected {expected}, not {quoted(cell)}", cells.index(cell), column)
    return [meanings[cell.lower()] for cell in cells]


def _by_one_way(table: RawTable, column: str) -> list[Direction]:
    if column == table.find(["directed"]):
        return _by_words(table, column, _DIRECTED)
    cells = table.cells(column)
    words = set(cells)
    untagged = {word for word in words if word.lower() in _UNTAGGED}
    if "B" not in words and words & {"F", "T"}:
        raise table.origin.error(
            "T and F may be true and false, or 'to' and 'from'; write yes, no or -1", column=column
        )
    directions = _by_words(table, column, _BY_END if "B" in words else _ONE_WAY)
    for tag, values in _IMPLY_ONE_WAY.items():
        if untagged and (name := table.find([tag])):
            for row, (cell, value) in enumerate(zip(cells, table.cells(name), strict=True)):
                if cell in untagged and value in values:
                    directions[row] = Direction.FORWARD
    return directions


def _lists_both_ways(ends: Ends, directions: list[Direction]) -> bool:
    """Whether a two-way street has a row for each direction, as it has in OSMnx."""
    pairs = {pair for pair, at in zip(ends, directions, strict=True) if at is Direction.BOTH}
    twins = [(end, start) in pairs for start, end in pairs if start != end]
    return 2 * sum(twins) > len(twins)


def _oriented(
    table: RawTable, column: str, ends: Ends, directions: list[Direction]
) -> list[Direction]:
    """An undirected graph has its ends in any order, so OSMnx notes the true start in `from`."""
    starts = table.cells("from") if "from" in table.slots else [""] * len(table)
    turned = list(directions)
    for row, direction in enumerate(directions):
        if direction in (Direction.FORWARD, Direction.BACKWARD):
            if starts[row] not in ends[row]:
                raise table.error(
                    "the edge is one-way, but an undirected graph does not say which way; save it"
                    " as a directed graph",
                    row,
                    column,
                )
            as_written = (starts[row] == ends[row][0]) == (direction is Direction.FORWARD)
            turned[row] = Direction.FORWARD if as_written else Direction.BACKWARD
    return turned


def _report_unclear_flag(table: RawTable) -> None:
    # In GMNS it orders the geometry's points, but some of its tools mean the traffic by it.
    clear = {"1", "", *(["-1"] if table.find(["geometry", "geometry_id"]) else [])}
    if (column := table.find(["dir_flag"])) and set(table.cells(column)) - clear:
        table.origin.report(
            f"ignored column {quoted(column)}; if it tells the direction of travel, put that in a"
            " column 'oneway' as yes, no or -1"
        )
