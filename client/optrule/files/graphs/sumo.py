"""SUMO's road networks, as the edges and turns that a passenger car may take."""

from collections import defaultdict
from collections.abc import Mapping
from typing import IO

from optrule.files.graphs.courses import NO_STOPPING, line_of
from optrule.files.graphs.edge_list import point_of
from optrule.files.graphs.graph import Graph, Point
from optrule.files.limits import Limits
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import RawTable
from optrule.files.tables.xml_tags import Tag, tags_in
from optrule.model.problems import Ban, Course

_Lanes = dict[str, Tag]  # those that a car may use, by their index


def read_sumo_net(stream: IO[bytes], origin: Origin, limits: Limits) -> Graph:
    edges: list[tuple[Tag, _Lanes]] = []
    places: dict[str, Point] = {}
    connections: list[Tag] = []
    for tag in tags_in(stream, origin, limits):
        if tag.name == "edge":
            edges.append((tag, {}))
        elif tag.name == "lane" and edges and _is_for_cars(tag.values):
            edges[-1][1][tag.values.get("index", "0")] = tag
        elif tag.name == "junction" and (point := point_of(map(tag.values.get, "xy"))):
            places[tag.values.get("id", "")] = point
        elif tag.name == "connection" and _is_for_cars(tag.values):
            connections.append(tag)
    # Other edges lie inside junctions, or join districts.
    edges = [
        (tag, lanes) for tag, lanes in edges if tag.values.get("function", "normal") == "normal"
    ]
    if closed := sum(not lanes for _, lanes in edges):
        origin.report(f"left out {counted(closed, 'edge')} with no lane for passenger cars")
    roads = [(tag, lanes) for tag, lanes in edges if lanes]
    graph = _graph(roads, places, origin)
    lanes_of = {id_: lanes for id_, (_, lanes) in zip(graph.ids, roads, strict=True)}
    graph.bans = _unconnected(graph, lanes_of, connections, origin)
    return graph


def _is_for_cars(values: Mapping[str, str]) -> bool:
    cars = {"passenger", "all"}
    if values.get("allow"):
        return not cars.isdisjoint(values["allow"].split())
    return cars.isdisjoint(values.get("disallow", "").split())


def _graph(roads: list[tuple[Tag, _Lanes]], places: dict[str, Point], origin: Origin) -> Graph:
    tags = [tag for tag, _ in roads]
    fastest = [max(lanes.values(), key=lambda lane: lane.number("speed")) for _, lanes in roads]
    metres = [lane.number("length") for lane in fastest]
    seconds = [lane.number("length") / lane.number("speed", above_0=True) for lane in fastest]
    table = RawTable.of_numbers(origin, length_m=metres, travel_time=seconds)
    table.lines[:] = [tag.line for tag in tags]
    ids = table.unique([tag.text("id") for tag in tags], "edge")
    ends = [(tag.text("from"), tag.text("to")) for tag in tags]
    labels = [tag.values.get("name", "") for tag in tags]
    graph = Graph(table, ids, ends, labels, [False] * len(ids), places, usual_cost="travel_time")
    graph.courses = [_course(tag.values) for tag in tags]
    return graph


def _course(values: Mapping[str, str]) -> Course | None:
    points = values.get("shape", "").split()
    bends = line_of([value for point in points for value in point.split(",")[:2]])[2:-2]
    no_stopping = bool(NO_STOPPING.search(values.get("type", "")))
    return Course(bends=bends, no_stopping=no_stopping) if bends or no_stopping else None


def _unconnected(
    graph: Graph, lanes: Mapping[str, _Lanes], connections: list[Tag], origin: Origin
) -> list[Ban]:
    """A turn is banned unless a connection joins two lanes for cars."""
    if not connections:
        origin.report("it has no connections, so every turn was taken to be open")
        return []
    joined = {
        (tag.text("from"), tag.text("to"))
        for tag in connections
        if tag.values.get("fromLane", "0") in lanes.get(tag.text("from"), ())
        and tag.values.get("toLane", "0") in lanes.get(tag.text("to"), ())
    }
    exits = defaultdict(list)
    for id_, (source, _) in zip(graph.ids, graph.ends, strict=True):
        exits[source].append(id_)
    rows = zip(graph.ids, graph.ends, strict=True)
    turns = ((id_, out, node) for id_, (_, node) in rows for out in exits[node])
    bans = [Ban((into, out), node) for into, out, node in turns if (into, out) not in joined]
    origin.report(f"read {counted(len(joined), 'open turn')}, and banned the other {len(bans):,}")
    return bans
