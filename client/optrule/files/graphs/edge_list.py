"""Tables with an edge a row, and tables with a node a row. GMNS and pgRouting use such tables."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from math import isfinite

from optrule.files.graphs import directions
from optrule.files.graphs.courses import Line, lines_in
from optrule.files.graphs.graph import LENGTH_UNITS, Graph, Point, ids_from_ends
from optrule.files.origin import counted
from optrule.files.tables.table import Expected, RawTable
from optrule.util.checks import listed
from optrule.util.names import lookalikes

# The names that each column may have. The first is ours.
EDGE = (
    "edge",
    "edge_id",
    "link",
    "link_id",
    "segment",
    "segment_id",
    "tmc",
    "tmc_code",
    "id",
)
ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("from_node", "to_node"),
    ("from_node_id", "to_node_id"),
    ("origin", "destination"),
    ("start", "end"),
    ("u", "v"),
    ("osm_start_node_id", "osm_end_node_id"),
    ("osmstartnodeid", "osmendnodeid"),
    ("edge_from", "edge_to"),
    ("start_junction_id", "end_junction_id"),
    ("start_node", "end_node"),
    ("start_node_id", "end_node_id"),
    ("from_osm_id", "to_osm_id"),
    ("from_id", "to_id"),
    ("source_id", "target_id"),
    ("origin_id", "destination_id"),
    ("sourceid", "dstid"),
    ("init_node", "term_node"),
    ("a_node", "b_node"),
    ("from_stop", "to_stop"),
    ("from_stop_id", "to_stop_id"),
)
SOURCE, TARGET = zip(*ENDS, strict=True)
LABEL = ("label", "name", "street", "road")
NODE = ("node", "node_id", "id", "osmid")
X = ("lon", "longitude", "lng", "long", "x", "x_coord")
Y = ("lat", "latitude", "y", "y_coord")
EXPECTED = Expected(
    {*chain(EDGE, SOURCE, TARGET, LABEL, NODE, X, Y, LENGTH_UNITS, directions.COLUMNS, ["cost"])}
)


def graph_in(table: RawTable) -> Graph:
    """The graph of a table with an edge a row."""
    ends = ends_in(table)
    label = table.find(LABEL)
    labels = table.cells(label) if label else [""] * len(table)
    lines = lines_in(table)
    places = places_at_ends(ends, lines)
    return Graph(table, edge_ids(table, ends), ends, labels, places=places, lines=lines)


def ends_in(table: RawTable) -> list[tuple[str, str]]:
    """Each row's source and target."""
    sources, targets = (table.ids(table.column(names)) for names in (SOURCE, TARGET))
    if twins := lookalikes([*sources, *targets]):
        table.origin.report(f"{listed(twins)} are different nodes, as ids are text")
    return list(zip(sources, targets, strict=True))


def edge_ids(table: RawTable, ends: list[tuple[str, str]] | None = None) -> list[str]:
    """Each row's own id, or else one made of its ends."""
    if column := table.find(EDGE):
        return table.unique(table.ids(column), "edge")
    key = table.find(["key"])
    ids = ids_from_ends(ends or ends_in(table), table.ids(key) if key else None)
    return table.unique(ids, "edge")


def places_in(table: RawTable) -> dict[str, Point]:
    """The coordinates in a table with a node a row."""
    nodes = table.unique(table.ids(table.column(NODE)), "node")
    return dict(zip(nodes, points_in(table), strict=True))


def points_in(table: RawTable) -> list[Point]:
    x, y = (table.finite_numbers(table.column(names)).tolist() for names in (X, Y))
    return list(zip(x, y, strict=True))


def centroids_in(table: RawTable) -> frozenset[str]:
    """In a GMNS table of nodes, those that stand for a whole zone."""
    nodes = table.ids(table.column(NODE))
    found: set[str] = set()
    if kind := table.find(["node_type"]):
        found = {
            n for n, at in zip(nodes, table.cells(kind), strict=True) if at.lower() == "centroid"
        }
    if not found and (column := table.find(["zone_id"])):
        zones = dict(zip(nodes, table.cells(column), strict=True))
        own = {node for node, zone in zones.items() if node == zone and zone != "0"}
        # Any other node merely lies in its zone. If few zones have a node of their own id, then
        # so do those few, by chance.
        if len(own) < len(nodes) and 2 * len(own) > len(set(zones.values()) - {"", "0"}):
            found = own
    if found:
        table.origin.report(
            f"took {counted(len(found), 'node')} for zone centroids, which no route passes through"
        )
    return frozenset(found)


def point_of(coordinates: Iterable[object]) -> Point | None:
    """The first two coordinates, if they are finite numbers or spell them."""
    with suppress(TypeError, ValueError, OverflowError):
        x, y, *_ = coordinates
        point = float(x), float(y)  # type: ignore[arg-type]
        if isfinite(point[0]) and isfinite(point[1]):
            return point
    return None


def places_at_ends(ends: Sequence[tuple[str, str]], lines: Sequence[Line]) -> dict[str, Point]:
    """The coordinates that the edges' shapes give their nodes."""
    return {
        node: (line[at], line[at + 1])
        for pair, line in zip(ends, lines, strict=True)
        if line
        for node, at in zip(pair, (0, -2), strict=True)
    }
