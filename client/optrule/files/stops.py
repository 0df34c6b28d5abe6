"""The stops of a round, from a list or a file, on a road network or on none."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, permutations

from optrule.errors import InvalidInput, LimitExceeded
from optrule.files.graphs import geojson
from optrule.files.graphs.edge_list import X, Y, points_in
from optrule.files.graphs.graph import Point
from optrule.files.graphs.kerbside import node_for, with_stops
from optrule.files.graphs.places import NodeFinder, Placed, check_joined
from optrule.files.opening import FilePath, as_text, first_characters, one_file
from optrule.files.origin import Origin
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Expected, Notation, Table
from optrule.model.problems.network import Edge, Network
from optrule.model.problems.round import MAX_STOPS, Round, Visit
from optrule.util.checks import check_ids, listed, quoted
from optrule.util.names import keyword, match_names

_NODE = ("node", "node_id", "osmid")
_NAME = ("name", "label", "stop_name", "stop", "customer", "address")
_ID = ("id", "stop_id")
_COLUMNS = (_NODE, _NAME, _ID, (*X, "stop_lon"), (*Y, "stop_lat"))


@dataclass(frozen=True)
class Stop:
    """A stop as the user gives it: by its node or else by its coordinates.

    Attributes:
        id: What a table of travel times calls it.
        origin: The file that lists it, if one does.
    """

    id: str
    node: str | None = None
    name: str = ""
    point: Point | None = None
    origin: Origin | None = None


def stops_of(stops: FilePath | Sequence[Visit | str | Point], notation: Notation) -> list[Stop]:
    """The stops in a file, or in a list."""
    if isinstance(stops, str | os.PathLike):
        found = _stops_in(_read(stops, notation))
    else:
        found = [_stop(stop) for stop in stops]
    if len(found) > MAX_STOPS + 2:  # two may be its ends; refused now, before each is looked for
        message = f"the round has {len(found):,} stops, and the limit is {MAX_STOPS}"
        raise LimitExceeded(message, "stops")
    return found


def round_on(
    network: Network, depot: str | Point, stops: list[Stop], end: str | Point | None
) -> Round:
    """A round on roads. The depot and the end may be given by the name of a stop in the file."""
    finder = NodeFinder(network)
    found = [_placed(stop, finder) for stop in stops]
    rows = {
        name: row
        for row, stop in enumerate(stops)
        for name in (stop.id, stop.name)
        if name not in network.nodes
    }

    def end_at(place: str | Point, role: str) -> Placed:
        if not isinstance(place, str) or place not in rows:
            return finder.place(place, role)
        found[rows[place]] = _placed(stops[rows[place]], finder, role)
        return found[rows[place]]

    start = end_at(depot, "depot")
    last = start if end is None or end == depot else end_at(end, "end")
    # A file may list the depot's own address, which is no stop even if it lies between junctions.
    twins = {node_for(at.spot): at.node for at in (start, last) if at.spot and not at.spot.node}
    found = [replace(at, node=twins.get(at.node, at.node)) for at in found]
    finder.report(list({id(at.spot): at for at in (*found, start, last)}.values()))
    inner = {at.node: at.spot for at in found if at.spot and at.node not in network.nodes}
    network = with_stops(network, inner)
    check_joined(network, [start, *(at for at in found if at.role == "stops"), last])
    ends = start.node, None if end is None else last.node
    return Round(network, start.node, _visits(stops, [at.node for at in found], ends), end=ends[1])


def _placed(stop: Stop, finder: NodeFinder, role: str = "stops") -> Placed:
    if stop.node:
        return Placed(stop.name or stop.node, role, stop.node)
    placed = finder.place(stop.point or "", role, stop.name)
    if role == "stops" and placed.spot and not placed.spot.node:
        return replace(placed, node=node_for(placed.spot))
    return placed


def direct_round(depot: str, stops: list[Stop], end: str | None, undirected: bool) -> Round:
    """A round with an edge `A-B` from each of its places to each other one."""
    ids = {stop.name: stop.id for stop in stops} | {stop.id: stop.id for stop in stops}
    given = [depot, *([end] if end else [])]
    ids |= {name: ids[known] for name, known in match_names(given, ids).items()}
    depot, end = ids.get(depot, depot), end and ids.get(end, end)
    visits = _visits(stops, [stop.id for stop in stops], (depot, end))
    nodes = list(dict.fromkeys([depot, *(visit.node for visit in visits), end or depot]))
    check_ids(nodes, "stop", "stops")
    pairs = (combinations if undirected else permutations)(nodes, 2)
    edges = [Edge(f"{one}-{other}", one, other, two_way=undirected) for one, other in pairs]
    # With no other place there is no edge, and the round's own check has the better message.
    edges = edges or [Edge(depot, depot, depot)]
    places = {stop.id: stop.point for stop in stops if stop.point}
    return Round(Network(edges, places=places), depot, visits, end=end, direct=True)


def _visits(stops: list[Stop], nodes: list[str], ends: tuple[str, str | None]) -> list[Visit]:
    """A file may list the depot too, and two addresses may lie at one node."""
    visits: list[Visit] = []
    placed: dict[str, int] = {}
    for stop, node in zip(stops, nodes, strict=True):
        origin, name = stop.origin or Origin("the stops"), stop.name or stop.id
        if node in ends and stop.origin:
            role = "starts" if node == ends[0] else "ends"
            origin.report(f"took {quoted(name)} for where the round {role}, and not for a stop")
        elif node in placed and stop.node is None and stop.id != node:
            names = [visits[placed[node]].name or node, name]
            visits[placed[node]] = Visit(node, " and ".join(names))
            origin.report(f"made one stop of {listed(names)}, which lie at one node")
        else:
            placed[node] = len(visits)
            visits.append(Visit(node, "" if stop.name == node else stop.name))
    return visits


def _stop(stop: Visit | str | Point) -> Stop:
    if isinstance(stop, Visit):
        return Stop(stop.node, stop.node, stop.name)
    if isinstance(stop, tuple | list):
        return Stop(",".join(map(str, stop)), point=stop)
    if not isinstance(stop, str) or not stop:
        raise InvalidInput(
            f"a stop needs a node's id as text, or coordinates, not {stop!r}", "stops"
        )
    return Stop(stop, stop)


def _read(path: FilePath, notation: Notation) -> Table:
    names = {name for column in _COLUMNS for name in column}

    def bare_list(rows: list[list[str]]) -> list[str] | None:
        is_bare = all(len(row) == 1 for row in rows) and keyword(rows[0][0]) not in {
            *names,
            "stops",
        }
        return ["id"] if is_bare else None

    file = one_file(path, notation)
    with file.open() as stream:
        if first_characters(stream).startswith(b"{"):
            text = as_text(stream, file.origin, notation.encoding)
            features = geojson.read_features(text, file.origin)
            return geojson.table_of_points(features, file.origin, notation, _NODE + _NAME + _ID)
        return read_table(stream, file.origin, notation, Expected(names, implied_header=bare_list))


def _stops_in(table: Table) -> list[Stop]:
    node, name, id_, x, y = map(table.find, _COLUMNS)
    key = node or id_ or name or (table.names[0] if len(table.names) == 1 else None)
    if key is None and not (x and y):
        raise table.origin.error(
            f"expected a column 'node', or 'lon' and 'lat', not only {listed(table.names)}"
        )
    points: Sequence[Point | None] = [None] * len(table)
    if x and y:
        table.rename({x: X[0], y: Y[0]})
        points = points_in(table)
    given = [""] * len(table)
    if key:
        given = table.cells(key) if x and y and not node else table.ids(key)
    ids = [cell or f"stop {row}" for row, cell in enumerate(given, start=1)]
    table.unique(ids, "stop")
    names = table.cells(name) if name else ids
    # Beside coordinates, an id is the customer's and not the graph's.
    return [
        Stop(at, at if node or not point else None, label or at, point, table.origin)
        for at, label, point in zip(ids, names, points, strict=True)
    ]
