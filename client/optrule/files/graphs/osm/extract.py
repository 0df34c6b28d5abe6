"""The roads, barriers and turn restrictions of an extract, by way of pyosmium."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import IO, Any

from optrule.errors import InvalidInput
from optrule.files.graphs.osm import car
from optrule.files.limits import Limits
from optrule.files.opening import first_bytes
from optrule.files.origin import Origin
from optrule.files.tables.xml_tags import root_of
from optrule.util.checks import quoted

_TYPES = ("restriction", *(f"restriction:{mode}" for mode in car.MODES))
_UNKNOWN = 2**31 - 1  # osmium's coordinate for a node that it has not seen
_BLOB_SIZE, _RAW_SIZE = 3, 2  # the numbers of these fields in a blob's header, and in a blob

#: A node's id, and its longitude and latitude in units of 1e-7 degrees.
Node = tuple[int, int, int]


@dataclass(frozen=True)
class Relation:
    """A turn restriction. A member is its role, its type as `n` or `w`, and its id."""

    tags: car.Tags
    members: list[tuple[str, str, int]]


@dataclass
class Extract:
    """What matters to a car.

    Attributes:
        ways: By id, each road and its nodes.
        barriers: The nodes that a car cannot pass.
    """

    ways: dict[int, tuple[car.Road, list[Node]]] = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)
    restrictions: list[Relation] = field(default_factory=list)


def is_extract(stream: IO[bytes]) -> bool:
    return _is_pbf(stream) or root_of(stream) == "osm"


def is_placed(node: Node) -> bool:
    return abs(node[1]) <= 180e7 and abs(node[2]) <= 90e7


def are_placed(nodes: list[Node]) -> bool:
    """The same for a whole way, without a call for each node."""
    _, xs, ys = zip((0, 0, 0), *nodes, strict=True)
    return is_placed((0, min(xs), min(ys))) and is_placed((0, max(xs), max(ys)))


def read_extract(stream: IO[bytes], origin: Origin, limits: Limits) -> Extract:
    import osmium

    kind, content = "pbf" if _is_pbf(stream) else "osm", stream.read()
    if kind == "pbf":
        limits.check_bytes(_unpacked_size(content), origin)
    try:
        # osmium gets the bytes and not the path, as it would download a path that looks like a URL.
        extract = _read(osmium.io.FileBuffer(content, kind), origin, limits)
        _place_stragglers(extract, osmium.io.FileBuffer(content, kind))
    except InvalidInput:
        raise
    except (RuntimeError, ValueError, LookupError, osmium.InvalidLocationError) as error:
        fault = quoted(str(error))
        raise origin.error(f"the OpenStreetMap data is damaged or cut short: {fault}") from None
    return extract


def _read(source: Any, origin: Origin, limits: Limits) -> Extract:
    import osmium
    from osmium.filter import KeyFilter, TagFilter

    objects = osmium.FileProcessor(source).with_locations()
    for kind, wanted in (
        (osmium.osm.NODE, KeyFilter("barrier")),
        (osmium.osm.WAY, TagFilter(*(("highway", kind) for kind in car.SPEEDS))),
        (osmium.osm.RELATION, TagFilter(*(("type", kind) for kind in _TYPES))),
    ):
        wanted.enable_for(kind)
        objects.with_filter(wanted)
    extract, cells = Extract(), 0
    found: Any
    for found in objects:
        # Stopping at the last tag spares an exception from C++, which costs more than the tags.
        tags = dict(islice(found.tags, len(found.tags)))
        if found.deleted:
            continue
        if found.is_way():
            if road := car.road_of(tags):
                nodes = [(node.ref, (at := node.location).x, at.y) for node in found.nodes]
                extract.ways[found.id] = road, nodes
                limits.check_cells(cells := cells + 3 * len(nodes), origin, "the roads' nodes")
        elif found.is_relation():
            members = [(member.role, member.type, member.ref) for member in found.members]
            extract.restrictions.append(Relation(tags, members))
        elif found.is_node() and car.blocks(tags):
            extract.barriers.add(found.id)
    return extract


def _place_stragglers(extract: Extract, source: Any) -> None:
    """Overpass may list nodes after their ways, and editors give new nodes negative ids."""
    import osmium

    missing = {n[0] for _, nodes in extract.ways.values() for n in nodes if n[1] == _UNKNOWN}
    if not missing:
        return
    objects: Any = osmium.FileProcessor(source, osmium.osm.NODE)
    found = {n.id: (n.id, n.location.x, n.location.y) for n in objects if n.id in missing}
    for _, nodes in extract.ways.values() if found else ():
        nodes[:] = [found.get(node[0], node) for node in nodes]


def _is_pbf(stream: IO[bytes]) -> bool:
    return b"OSMHeader" in first_bytes(stream)[:20]


def _unpacked_size(content: bytes) -> int:
    """The sizes that a PBF's blobs state. osmium refuses a blob that unpacks to more."""
    total = at = 0
    while at < len(content):
        start = at + 4 + int.from_bytes(content[at : at + 4])
        size = dict(_numbers(content, at + 4, start)).get(_BLOB_SIZE, len(content))
        total += max(size, dict(_numbers(content, start, start + size)).get(_RAW_SIZE, 0))
        at = start + size
    return total if at == len(content) else total - size


def _numbers(content: bytes, at: int, end: int) -> Iterator[tuple[int, int]]:
    """The fields of a protobuf message that are whole numbers."""
    while at < min(end, len(content)):
        key, at = _varint(content, at)
        if key & 7 in (1, 5):
            at += 8 if key & 7 == 1 else 4
            continue
        value, at = _varint(content, at)
        if key & 7:
            at += value
        else:
            yield key >> 3, value


def _varint(content: bytes, start: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(content[start : start + 10]):
        value |= (byte & 127) << 7 * place
        if byte < 128:
            return value, start + place + 1
    return value, start + 10
