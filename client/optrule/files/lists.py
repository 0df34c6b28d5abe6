"""Lists of edges, nodes, trips and item costs."""

from typing import Unpack

import numpy as np

from optrule.files.graphs.edge_list import EDGE, EXPECTED, ends_in
from optrule.files.graphs.graph import Point
from optrule.files.graphs.reader import read_graph, read_places
from optrule.files.opening import FilePath, one_file
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Expected, Notation, Table
from optrule.model.problems.network import Edge
from optrule.model.read_options import NotationOptions

_ITEM = ("item", "item_id", *EDGE)
_COST = ("cost", "preparation_cost")
_EXPECTED = Expected({*EXPECTED.names, *_ITEM, *_COST})


def read_edges(
    path: FilePath, *, undirected: bool = False, **notation: Unpack[NotationOptions]
) -> list[Edge]:
    """The edges of a graph in any format."""
    graph = read_graph(path, Notation(**notation))
    network = graph.network(undirected=undirected)
    if network.bans:
        graph.table.origin.report(
            "a list of edges holds no turn bans, so routes on it may make banned turns; use"
            " ShortestPath.from_file or Round.from_file"
        )
    return list(network)


def read_nodes(path: FilePath, **notation: Unpack[NotationOptions]) -> dict[str, Point]:
    """Each node's (longitude, latitude) or (x, y), from a table of nodes or from a graph."""
    return read_places(path, Notation(**notation))


def read_pairs(path: FilePath, **notation: Unpack[NotationOptions]) -> list[tuple[str, str]]:
    """Each trip's (source, target), in the file's order."""
    return ends_in(_read_table(path, Notation(**notation)))


def read_item_costs(path: FilePath, **notation: Unpack[NotationOptions]) -> dict[str, float]:
    """A cost by item id, from the columns `item` (or `edge`) and `cost`."""
    table = _read_table(path, Notation(**notation))
    items = table.unique(table.ids(table.column(_ITEM)), "item")
    costs = table.finite_numbers(column := table.column(_COST))
    for row in np.flatnonzero(costs < 0):
        raise table.error("the value is negative", row, column)
    return dict(zip(items, costs.tolist(), strict=True))


def _read_table(path: FilePath, notation: Notation) -> Table:
    file = one_file(path, notation)
    with file.open() as stream:
        return read_table(stream, file.origin, notation, _EXPECTED)
