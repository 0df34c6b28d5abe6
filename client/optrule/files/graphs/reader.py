"""Telling the formats of graph apart, and finding the file of nodes that goes with one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from optrule.errors import InvalidInput
from optrule.files.graphs import ban_tables, geojson
from optrule.files.graphs.courses import shared_lines
from optrule.files.graphs.edge_list import (
    EXPECTED,
    NODE,
    centroids_in,
    edge_ids,
    graph_in,
    places_in,
)
from optrule.files.graphs.foreign import check_not_foreign
from optrule.files.graphs.graph import Graph, Point, collector_paused, lengths_in
from optrule.files.graphs.graphml import read_graphml
from optrule.files.graphs.osm.extract import is_extract
from optrule.files.graphs.osm.roads import read_osm
from optrule.files.graphs.sumo import read_sumo_net
from optrule.files.graphs.tntp import is_tntp, read_tntp, read_tntp_nodes
from optrule.files.graphs.uses import report_mixed_uses
from optrule.files.opening import (
    File,
    FilePath,
    as_text,
    files_at,
    files_beside,
    first_characters,
    one_file,
    only,
)
from optrule.files.tables.formats import is_xml, read_table
from optrule.files.tables.table import Expected, Notation, RawTable
from optrule.files.tables.xml_tags import root_of

_EDGE_FILE = re.compile(
    r"(?i)(.*[_.-])?(links?|edges?|ways)\.\w+|.*_net\.tntp|.*\.(graphml|osm|pbf|net\.xml|shp)"
)
_LINKS = r"^link(?=\.csv$)"
_SIDE_TABLE = Expected({*ban_tables.COLUMNS, "geometry_id"})
_NODE_FILE = re.compile(r"(?i)(.*[_.-])?(nodes?|vertices)\.\w+")


@collector_paused()
def read_graph(
    path: FilePath, notation: Notation, nodes: FilePath | None = None, bans: FilePath | None = None
) -> Graph:
    """Read a graph in any format, with the files of nodes and bans that are given or beside it."""
    files = files_at(path, notation)
    file = _choose(files, _EDGE_FILE, path)
    found = _read(file, notation)
    graph = graph_in(found) if isinstance(found, RawTable) else found
    report_mixed_uses(graph.table)
    if nodes is not None:
        _add_nodes(graph, _choose(files_at(nodes, notation), _NODE_FILE, nodes), notation)
    else:
        _add_nearby_nodes(graph, file, files, notation)
    given = None if bans is None else one_file(bans, notation)
    for other in _beside(file, _LINKS, "geometry"):
        with _unasked(other, "the links' shapes"):
            graph.lines = shared_lines(graph.table, graph.lines, _table(other, notation))
    for other in _beside(file, _LINKS, "movement"):
        with _unasked(other, "its turn bans, so routes may make banned turns"):
            graph.bans = ban_tables.bans_in(_table(other, notation), graph)
    if given:
        graph.bans = [*graph.bans, *ban_tables.bans_in(_table(given, notation), graph)]
    return graph


def _table(file: File, notation: Notation) -> RawTable:
    with file.open() as stream:
        return read_table(stream, file.origin, notation, _SIDE_TABLE)


@contextmanager
def _unasked(file: File, what: str) -> Iterator[None]:
    """Nobody asked for a file that lies beside the graph's, so it must not be in the way."""
    try:
        yield
    except InvalidInput as error:
        file.origin.report(f"did without {what} ({error})")


def _add_nearby_nodes(graph: Graph, file: File, files: list[File], notation: Notation) -> None:
    listed_too = [other for other in files if other != file and _NODE_FILE.fullmatch(other.name)]
    beside = _beside(file, r"^link(?=\.csv$)|(?<=_)net(?=\.tntp$)", "node")
    for companion in (listed_too or beside)[:1]:
        with _unasked(file, "the nodes' coordinates and zones"):
            _add_nodes(graph, companion, notation)


def read_places(path: FilePath, notation: Notation) -> dict[str, Point]:
    """The coordinates in a table of nodes, or in a graph."""
    return _places(_read(_choose(files_at(path, notation), _NODE_FILE, path), notation))


def read_lengths(path: FilePath, unit: str | None, notation: Notation) -> dict[str, float]:
    """Lengths in metres by edge id, from a graph or from a table that has no more than those."""
    found = _read(_choose(files_at(path, notation), _EDGE_FILE, path), notation)
    return (
        lengths_in(found, edge_ids(found), unit)
        if isinstance(found, RawTable)
        else found.lengths(unit)
    )


def _choose(files: list[File], usual_name: re.Pattern[str], path: FilePath) -> File:
    return only([file for file in files if usual_name.fullmatch(file.name)] or files, path)


def _beside(file: File, part: str, other: str) -> list[File]:
    """The file that GMNS or TNTP keeps beside the links, whose name has another word for a part."""
    name = file.name.lower()
    wanted = re.sub(part, other, name)
    return [at for at in files_beside(file) if at.name.lower() == wanted] if wanted != name else []


def _read(file: File, notation: Notation) -> Graph | RawTable:
    origin = file.origin
    with file.open() as stream:
        start = first_characters(stream)
        check_not_foreign(stream, file)
        if is_extract(stream):
            return read_osm(stream, origin, notation)
        if root_of(stream) == "net":
            return read_sumo_net(stream, origin, notation)
        if is_xml(stream):
            return read_graphml(stream, origin, notation)
        if is_tntp(start):
            return read_tntp(as_text(stream, origin, notation.encoding), origin, notation)
        if start.startswith(b"{"):
            features = geojson.read_features(as_text(stream, origin, notation.encoding), origin)
            if any("LineString" in str(at["geometry"].get("type")) for at in features):
                return geojson.graph_of_lines(features, origin, notation)
            return geojson.table_of_points(features, origin, notation, NODE)
        if file.name.lower().endswith("_node.tntp"):
            return read_tntp_nodes(as_text(stream, origin, notation.encoding), origin, notation)
        return read_table(stream, origin, notation, EXPECTED)


def _add_nodes(graph: Graph, file: File, notation: Notation) -> None:
    found = _read(file, notation)
    graph.zones |= centroids_in(found) if isinstance(found, RawTable) else found.zones
    graph.places |= _places(found)


def _places(found: Graph | RawTable) -> dict[str, Point]:
    if isinstance(found, RawTable):
        return places_in(found)
    if not found.places:
        raise found.table.origin.error("the nodes have no coordinates, such as 'x' and 'y'")
    return found.places
