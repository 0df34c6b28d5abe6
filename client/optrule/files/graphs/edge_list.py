"""Tables with an edge a row, and tables with a node a row. GMNS and pgRouting use such tables."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain
from math import isfinite

from optrule.files.graphs import directions
from optrule.files.graphs.graph import LENGTH_UNITS, Graph, Point, ids_from_ends
from optrule.files.origin import counted
from optrule.files.tables.table import Expected, Table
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

_LINE = re.compile(r"(?i)(?:srid=\d+;)?(?:multi)?linestring[ zm]*\(+([^,()]+),(?:.*,)?([^,()]+)\)+")


def graph_in(table: Table) -> Graph:
    """The graph of a table with an edge a row."""
    ends = ends_in(table)
    label = table.find(LABEL)
    labels = table.cells(label) if label else [""] * len(table)
    return Graph(table, edge_ids(table, ends), ends, labels, places=_ends_places(table, ends))


def ends_in(table: Table) -> list[tuple[str, str]]:
    """Each row's source and target."""
    sources, targets = (table.ids(table.column(names)) for names in (SOURCE, TARGET))
    if twins := lookalikes([*sources, *targets]):
        table.origin.report(f"{listed(twins)} are different nodes, as ids are text")
    return list(zip(sources, targets, strict=True))


def edge_ids(table: Table, ends: list[tuple[str, str]] | None = None) -> list[str]:
    """Each row's own id, or else one made of its ends."""
    if column := table.find(EDGE):
        return table.unique(table.ids(column), "edge")
    key = table.find(["key"])
    ids = ids_from_ends(ends or ends_in(table), table.ids(key) if key else None)
    return table.unique(ids, "edge")


def places_in(table: Table) -> dict[str, Point]:
    """The coordinates in a table with a node a row."""
    nodes = table.unique(table.ids(table.column(NODE)), "node")
    return dict(zip(nodes, points_in(table), strict=True))


def points_in(table: Table) -> list[Point]:
    x, y = (table.finite_numbers(table.column(names)).tolist() for names in (X, Y))
    return list(zip(x, y, strict=True))


def centroids_in(table: Table) -> frozenset[str]:
    """In a GMNS table of nodes, those that stand for a whole zone."""
    nodes = table.ids(table.column(NODE))
    found: set[str] = set()
    if kind := table.find(["node_type"]):
        found = {
            n for n, at in zip(nodes, table.cells(kind), strict=True) if at.lower() == "centroid"
        }
    if not found and (column := table.find(["zone_id"])):
        # Elsewhere, `zone_id` is merely the zone in which a junction lies.
        zoned = {
            n: at for n, at in zip(nodes, table.cells(column), strict=True) if at not in ("", "0")
        }
        if len(zoned) < len(nodes) and all(node == zone for node, zone in zoned.items()):
            found = set(zoned)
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


def _ends_places(table: Table, ends: list[tuple[str, str]]) -> dict[str, Point]:
    """The coordinates that the edges' own rows give, as `x1` to `y2` or as a line in WKT."""
    lines: Iterable[Sequence[Sequence[str]]] = ()
    if all(corners := [table.find([name]) for name in ("x1", "y1", "x2", "y2")]):
        rows = zip(*(table.cells(name or "") for name in corners), strict=True)
        lines = ((row[:2], row[2:]) for row in rows)
    elif column := table.find(["geometry", "wkt", "geom", "the_geom"]):
        found = map(_LINE.fullmatch, table.cells(column))
        lines = ((line[1].split(), line[2].split()) if line else () for line in found)
    return {
        node: point
        for pair, line in zip(ends, lines, strict=False)
        for node, end in zip(pair, line, strict=False)
        if (point := point_of(end))
    }
