"""Graphs whose edges and nodes carry attributes, as in networkx and GraphML."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.graphs.courses import lines_in
from optrule.files.graphs.edge_list import X, Y, point_of
from optrule.files.graphs.graph import Graph, Point, ids_from_ends
from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.files.tables.table import RawTable, text_of
from optrule.util.checks import listed, natural_order

if TYPE_CHECKING:
    import networkx as nx


def table_of_rows(rows: Sequence[Mapping[str, str]], origin: Origin, limits: Limits) -> RawTable:
    """A table of rows that need not all have the same attributes."""
    names = dict.fromkeys(chain.from_iterable(rows))
    limits.check_cells(len(rows) * len(names), origin)
    columns = {name: [row.get(name, "") for row in rows] for name in names}
    return RawTable.of_text(origin, columns, range(1, len(rows) + 1))


def graph_of(
    table: RawTable,
    ends: list[tuple[str, str]],
    keys: Sequence[str | int],
    undirected: list[bool],
    places: dict[str, Point],
) -> Graph:
    """Name and label the edges. A key is GraphML's id, or numbers an edge among its parallels."""
    # An undirected edge has its ends in either order, and its id must not depend on that.
    ends = [
        (pair[1], pair[0]) if both and natural_order(pair[1]) < natural_order(pair[0]) else pair
        for pair, both in zip(ends, undirected, strict=True)
    ]
    ids = table.unique(_own_ids(table, keys) or ids_from_ends(ends, map(str, keys)), "edge")
    given, names = (table.text.get(name, [""] * len(table)) for name in ("label", "name"))
    labels = [label or name for label, name in zip(given, names, strict=True)]
    return Graph(
        table, ids, ends, labels, undirected, places, length_unit="m", lines=lines_in(table)
    )


def _own_ids(table: RawTable, keys: Sequence[str | int]) -> list[str] | None:
    if all(table.text.get("edge", [""])):
        return table.text["edge"]
    given = table.text.get("id", [""] * len(table))
    ids = [
        id_ or (key if isinstance(key, str) else "") for id_, key in zip(given, keys, strict=True)
    ]
    # OSMnx numbers parallel edges from 0, so its ids repeat.
    return ids if all(ids) and len(set(ids)) == len(ids) and ids != ["0"] else None


def place_of(attributes: Mapping[str, object]) -> Point | None:
    """A node's coordinates, if its attributes have them."""
    for x, y in (("lon", "lat"), ("x", "y")):
        if x in attributes and y in attributes:
            return point_of((attributes[x], attributes[y]))
    return point_of(
        next((attributes[n] for n in names if n in attributes), None) for names in (X, Y)
    )


def convert_networkx(graph: nx.Graph[Any]) -> Graph:
    """Only the graph's own methods are called, so that networkx need not be imported."""
    if not hasattr(graph, "is_multigraph"):
        raise InvalidInput(f"expected a networkx graph, not {type(graph).__name__}", "graph")
    if twins := [name for name, count in Counter(map(str, graph)).items() if count > 1]:
        raise InvalidInput(f"several nodes are {listed(twins)} as text", "graph")
    if graph.is_multigraph():
        edges = list(graph.edges(keys=True, data=True))  # type: ignore[call-overload]
    else:
        edges = [(start, end, 0, data) for start, end, data in graph.edges(data=True)]
    rows = [
        {str(name): text_of(value) for name, value in data.items() if _is_cell(name, value)}
        for *_, data in edges
    ]
    places = {str(node): at for node, data in graph.nodes(data=True) if (at := place_of(data))}
    return graph_of(
        table_of_rows(rows, Origin("the graph", "edge"), Limits()),
        [(str(start), str(end)) for start, end, *_ in edges],
        [key for _, _, key, _ in edges],
        [not graph.is_directed()] * len(edges),
        places,
    )


def _is_cell(name: object, value: object) -> bool:
    """Other objects are of no use here, and may be slow to spell."""
    if name == "geometry" and hasattr(value, "wkt"):
        return True
    return name in ("edge", "id") or isinstance(value, str | Number | list | np.generic)
