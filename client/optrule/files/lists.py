"""Lists of edges, nodes, trips and item costs.

`notation` stands for the keywords `encoding`, `delimiter`, `decimal` and `sheet`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from optrule.files.networks import (
    edges_of,
    edges_with_data,
    ids_from_ends,
    label_of,
    number_in,
    read_graphml,
)
from optrule.files.opening import FilePath, open_bytes
from optrule.files.origin import Origin
from optrule.files.tables.formats import is_xml, read_table
from optrule.files.tables.table import Expected, Notation, Table
from optrule.model.problems.network import Edge
from optrule.util.checks import listed, quoted
from optrule.util.names import keyword, lookalikes

if TYPE_CHECKING:
    import networkx as nx

# The names that each column may have. The first is ours.
_EDGE = ("edge", "edge_id", "link", "link_id", "segment", "segment_id", "tmc", "tmc_code", "id")
_SOURCE = ("source", "from", "from_node", "from_node_id", "origin", "start", "u")
_TARGET = ("target", "to", "to_node", "to_node_id", "destination", "end", "v")
_LABEL = ("label", "name", "street", "road")
_NODE = ("node", "node_id", "id", "osmid")
_X = ("lon", "longitude", "lng", "long", "x", "x_coord")
_Y = ("lat", "latitude", "y", "y_coord")
_ITEM = ("item", "item_id", *_EDGE)
_COST = ("cost", "preparation_cost")
_LENGTH_UNITS = {
    **{f"length_{unit}": unit for unit in ("m", "km", "mi", "ft")},
    **{"length_miles": "mi", "miles": "mi", "length": None},
}
_EXPECTED = Expected({*chain(_SOURCE, _TARGET, _LABEL, _NODE, _X, _Y, _ITEM, _COST, _LENGTH_UNITS)})
_TRUTH = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0", ""), False)


def read_edges(path: FilePath, *, undirected: bool = False, **notation: Any) -> list[Edge]:
    """The edges of a table or of a GraphML file."""
    found, origin = _read(path, Notation(**notation))
    edges = _edges_in(found) if isinstance(found, Table) else edges_of(found)
    if not edges:
        raise origin.error("the graph has no edges")
    return [replace(edge, two_way=True) for edge in edges] if undirected else edges


def read_nodes(path: FilePath, **notation: Any) -> dict[str, tuple[float, float]]:
    """Each node's (longitude, latitude) or (x, y), from a table or from GraphML."""
    found, origin = _read(path, Notation(**notation))
    if not isinstance(found, Table):
        return {
            node: (
                number_in(data, _X, f"the x of node {quoted(node)}", origin),
                number_in(data, _Y, f"the y of node {quoted(node)}", origin),
            )
            for node, data in found.nodes(data=True)
        }
    nodes = _unique_ids(found, _column(found, _NODE), "node")
    x, y = (found.finite_numbers(_column(found, names)).tolist() for names in (_X, _Y))
    return dict(zip(nodes, zip(x, y, strict=True), strict=True))


def read_pairs(path: FilePath, **notation: Any) -> list[tuple[str, str]]:
    """Each trip's (source, target), in the file's order."""
    return _ends(_read_table(path, Notation(**notation)))


def read_item_costs(path: FilePath, **notation: Any) -> dict[str, float]:
    """A cost by item id, from the columns `item` (or `edge`) and `cost`."""
    table = _read_table(path, Notation(**notation))
    items = _unique_ids(table, _column(table, _ITEM), "item")
    return dict(zip(items, _amounts(table, _column(table, _COST)), strict=True))


def read_lengths(
    path: FilePath, unit: str | None, notation: Notation
) -> tuple[dict[str, float], str]:
    """Lengths by edge id, and their unit."""
    found, origin = _read(path, notation)
    if not isinstance(found, Table):
        lengths = {
            edge.id: number_in(data, ["length"], f"the length of edge {quoted(edge.id)}", origin)
            for edge, data in edges_with_data(found)
        }
        return lengths, unit or "m"
    column = _column(found, list(_LENGTH_UNITS))
    named = _LENGTH_UNITS[keyword(column)]
    if unit and named and unit != named:
        raise origin.error(f"--length-unit says {unit}, but the name says {named}", column=column)
    if not (unit := named or unit):
        raise origin.error("state the unit of the lengths with --length-unit", column=column)
    return dict(zip(_edge_ids(found), _amounts(found, column), strict=True)), unit


def _read(path: FilePath, notation: Notation) -> tuple[Table | nx.Graph[Any], Origin]:
    with open_bytes(path) as (file, origin):
        if is_xml(file):
            return read_graphml(file, origin), origin
        return read_table(file, origin, notation, _EXPECTED), origin


def _read_table(path: FilePath, notation: Notation) -> Table:
    with open_bytes(path) as (file, origin):
        return read_table(file, origin, notation, _EXPECTED)


def _column(table: Table, names: Sequence[str]) -> str:
    if found := table.find(names):
        return found
    hint = " (is --delimiter needed?)" if len(table.names) == 1 else ""
    raise table.origin.error(f"there is no column {names[0]!r}, only {listed(table.names)}{hint}")


def _ids(table: Table, column: str) -> list[str]:
    cells = table.cells(column)
    if "" in cells:
        raise table.error("the id is empty", cells.index(""), column)
    return cells


def _unique_ids(table: Table, column: str, what: str) -> list[str]:
    return _check_unique(table, _ids(table, column), what)


def _check_unique(table: Table, ids: list[str], what: str) -> list[str]:
    first: dict[str, int] = {}
    for row, id_ in enumerate(ids):
        if first.setdefault(id_, row) != row:
            earlier = f"{table.origin.unit} {table.lines[first[id_]]}"
            raise table.error(f"duplicate {what} {quoted(id_)}, which is also in {earlier}", row)
    return ids


def _amounts(table: Table, column: str) -> list[float]:
    values = table.finite_numbers(column)
    for row in np.flatnonzero(values < 0):
        raise table.error("the value is negative", row, column)
    return values.tolist()


def _ends(table: Table) -> list[tuple[str, str]]:
    sources, targets = (_ids(table, _column(table, names)) for names in (_SOURCE, _TARGET))
    if twins := lookalikes([*sources, *targets]):
        table.origin.report(f"{listed(twins)} are different nodes, as ids are text")
    return list(zip(sources, targets, strict=True))


def _edge_ids(table: Table, ends: list[tuple[str, str]] | None = None) -> list[str]:
    if column := table.find(_EDGE):
        return _unique_ids(table, column, "edge")
    key = table.find(["key"])
    return _check_unique(
        table, ids_from_ends(ends or _ends(table), _ids(table, key) if key else None), "edge"
    )


def _edges_in(table: Table) -> list[Edge]:
    ends = _ends(table)
    label = table.find(_LABEL)
    labels = map(label_of, table.cells(label) if label else [""] * len(table))
    parts = zip(_edge_ids(table, ends), ends, labels, _two_ways(table, ends), strict=True)
    return [Edge(id_, *pair, label=name, two_way=both) for id_, pair, name, both in parts]


def _two_ways(table: Table, ends: list[tuple[str, str]]) -> list[bool]:
    if column := table.find(["two_way", "twoway"]):
        cells = [cell.lower() for cell in table.cells(column)]
        for row, cell in enumerate(cells):
            if cell not in _TRUTH:
                raise table.error(f"expected yes or no, not {quoted(cell)}", row, column)
        return [_TRUTH[cell] for cell in cells]
    column = table.find(["oneway", "one_way", "directed"])
    if column and not {(end, start) for start, end in ends} & set(ends):
        table.origin.report(
            f"ignored column {quoted(column)}, so every edge is one-way; see --undirected, or add"
            " a column 'two_way'"
        )
    return [False] * len(table)
