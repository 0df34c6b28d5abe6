"""Lists of edges, nodes, trips, plans and item costs."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, Unpack

import numpy as np

from optrule.errors import OptruleError
from optrule.files.graphs.edge_list import EDGE, EXPECTED, ends_in
from optrule.files.graphs.graph import Point
from optrule.files.graphs.reader import read_graph, read_places
from optrule.files.opening import FilePath, one_file
from optrule.files.plans import rounds_in_plan
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Expected, Notation, RawTable
from optrule.model.problems.network import Edge, as_network
from optrule.model.problems.round import Round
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


def read_plan(
    path: FilePath,
    edges: Sequence[Edge],
    *,
    stops: FilePath | None = None,
    depot: str | Point | None = None,
    end: str | Point | None = None,
    stop_time: float | str | timedelta = 0.0,
    **notation: Unpack[NotationOptions],
) -> dict[str, Round | OptruleError]:
    """Read a fleet's plan, as a round in a given order for each vehicle.

    Args:
        path: A table of `vehicle`, `sequence` and the columns of a file of stops; or VROOM's
            solution as JSON.
        edges: The roads, such as the `edges` of another problem.
        stops: A file of stops whose rows the plan names, or VROOM's `location_index` counts.
        depot: Where each vehicle starts and ends; by default at its first and its last place.
        end: Where each ends, if not at the depot; "last" is its last stop.
        stop_time: The time at each stop that has none of its own: seconds, or such as "5min".
        **notation: How the file is written.

    Returns:
        By vehicle, its round or what is wrong with it, so that one bad van fails no other.

    Raises:
        InvalidInput: A file cannot be read, or the plan is empty.
    """
    how: dict[str, Any] = {"stops": stops, "depot": depot, "end": end, "stop_time": stop_time}
    return rounds_in_plan(path, as_network(edges), Notation(**notation), **how)


def read_item_costs(path: FilePath, **notation: Unpack[NotationOptions]) -> dict[str, float]:
    """A cost by item id, from the columns `item` (or `edge`) and `cost`."""
    table = _read_table(path, Notation(**notation))
    items = table.unique(table.ids(table.column(_ITEM)), "item")
    costs = table.finite_numbers(column := table.column(_COST))
    for row in np.flatnonzero(costs < 0):
        raise table.error("the value is negative", row, column)
    return dict(zip(items, costs.tolist(), strict=True))


def _read_table(path: FilePath, notation: Notation) -> RawTable:
    file = one_file(path, notation)
    with file.open() as stream:
        return read_table(stream, file.origin, notation, _EXPECTED)
