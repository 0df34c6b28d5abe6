"""Closures in a long table: a column that marks them, or no way from one stop to another."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.columns import CLOSED
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable
from optrule.model.problems.two_way import reverse_id
from optrule.util.checks import quoted
from optrule.util.units import words_of

Mask = NDArray[np.bool_]

_NAMES = {
    prefix + word
    for prefix in ("", "is", "road", "isroad", "edge", "link", "segment", "street")
    for word in ("closed", "closure", "blocked")
}
_MARKS = {
    **dict.fromkeys(["1", "1.0", "true", "t", "yes", "y", "closed", "blocked"], True),
    **dict.fromkeys(["0", "0.0", "false", "f", "no", "n", "open"], False),
    **dict.fromkeys(["", "na", "n/a", "nan", "null", "none"], False),
}
_NO_WAY = {"null", "none", "inf", "+inf", "infinity", "+infinity", "∞"}


def take_closures(table: RawTable, request: Request) -> Mask | None:
    """Remove the columns that mark closures. Returns the rows that they close, if there are any."""
    names = [name for name in table.names if "".join(words_of(name)) in _NAMES]
    names = [name for name in names if name not in request.stated]
    if not names or (request.problem and request.network is None):
        return None
    closed = np.zeros(len(table), dtype=bool)
    for name in names:
        cells = table.cells(name)
        for cell in (cell for cell in dict.fromkeys(cells) if cell.lower() not in _MARKS):
            message = f"expected yes for a closed road, or no, not {quoted(cell)}"
            raise table.error(message, cells.index(cell), name)
        closed |= [_MARKS[cell.lower()] for cell in cells]
    # A rule that was trained on such a column as meta data still needs it.
    table.remove(name for name in names if name not in request.readings)
    return closed


def take_missing_legs(table: RawTable, column: str) -> Mask:
    """Empty the travel times that say that there is no way. Returns their rows."""
    if column not in table.text:
        values = table.numbers(column)
        missing: Mask = values == np.inf
        values[missing] = np.nan
        return missing
    cells = table.text[column]
    missing = np.array([cell.lower() in _NO_WAY for cell in cells], dtype=bool)
    table.text[column] = ["" if gone else at for at, gone in zip(cells, missing, strict=True)]
    return missing


def closure_columns(
    closed: dict[str, Mask], items: Collection[str], request: Request
) -> dict[str, Mask]:
    """From the scenarios in which each item is closed, the columns `closed:EDGE`.

    Where both ways of a road are one edge, a closure of either closes that edge.
    """
    two_way = (edge for edge in request.network or () if edge.two_way)
    whole = {reverse_id(edge, request.items): edge.id for edge in two_way} if closed else {}
    columns: dict[str, Mask] = {}
    for item, rows in closed.items():
        if item in whole and (request.rule or whole[item] not in items):
            item = whole[item]
        if item in request.items or item in whole or not request.items:
            columns[CLOSED + item] = rows | columns.get(CLOSED + item, False)
    return columns


def price_closed_edges(table: RawTable, costs: list[str], request: Request) -> None:
    """Fill the empty costs of closed edges, which no route pays.

    Each gets its edge's highest reading. An edge with none gets more than any route could cost
    without it, so that a fallback avoids it even where live readings do not say that it is closed.
    """
    marked = [name for name in costs if CLOSED + name in table.slots]
    if not marked or request.gaps == "keep":
        return
    highest = {name: np.fmax.reduce(table.numbers(name)) for name in costs}
    beyond = float(np.nansum(list(highest.values()))) + sum(request.default_costs.values()) or 1.0
    count = 0
    for name in marked:
        values = table.numbers(name)
        empty = np.isnan(values) & (table.numbers(CLOSED + name) != 0)
        usual = request.default_costs.get(name, beyond)
        values[empty] = usual if np.isnan(highest[name]) else highest[name]
        count += int(empty.sum())
    if count:
        table.origin.report(f"took {counted(count, 'missing reading')} for no way at that time")
