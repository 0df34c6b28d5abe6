"""Readings that name a piece of OpenStreetMap: a way, or the road between two of its nodes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optrule.model.problems import Course, Network
from optrule.model.problems.two_way import map_nodes, reverse_id

_MOST_EDGES = 200  # between two nodes that a feed names


@dataclass(frozen=True)
class Piece:
    """The part of an edge that a reading is about.

    Attributes:
        share: Of the edge's length.
        part: Of the length of all that the reading is about. None if lengths are not known.
    """

    edge: str
    share: float
    part: float | None


@dataclass(frozen=True)
class _Side:
    """An edge in one direction. `lengths` are in any unit, and empty if they are not known."""

    id: str
    course: Course
    nodes: Sequence[str]
    lengths: Sequence[float]
    is_back: bool = False


class MapNames:
    """A network's edges, by their ways and by the map's nodes along them."""

    def __init__(self, network: Network) -> None:
        self._by_way: dict[str, list[_Side]] = defaultdict(list)
        self._by_node: dict[str, list[tuple[_Side, int]]] = defaultdict(list)
        self.has_inner_nodes = False
        for side in _sides(network):
            self.has_inner_nodes |= side.course.backward is not None and bool(side.course.nodes)
            for way in side.course.ways:
                self._by_way[way].append(side)
            for at, node in enumerate(side.nodes[:-1]):
                self._by_node[node].append((side, at))

    def __bool__(self) -> bool:
        return bool(self._by_way)

    def has_way(self, way: str) -> bool:
        return way in self._by_way

    def knows_direction(self, way: str) -> bool:
        return all(side.course.backward is not None for side in self._by_way.get(way, ()))

    def of_way(self, way: str, backward: bool | None) -> list[Piece]:
        """In one direction or in both. An edge that joins several ways has equal parts of each."""
        sides = [
            side
            for side in self._by_way.get(way, ())
            if (not side.is_back if backward is None else side.course.backward == backward)
        ]
        lengths = [sum(side.lengths) / len(side.course.ways) for side in sides]
        # The two directions of a street are one length of road.
        roads = {
            (min(tuple(side.nodes), tuple(side.nodes[::-1])), round(length, 1)): length
            for side, length in zip(sides, lengths, strict=True)
        }
        total = sum(roads.values()) if all(side.lengths for side in sides) else 0
        return [
            Piece(side.id, 1 / len(side.course.ways), _part(length, total, len(roads)))
            for side, length in zip(sides, lengths, strict=True)
        ]

    def between(self, start: str, end: str, way: str = "") -> list[Piece]:
        """Along one way, past the fewest nodes. So of parallel edges, the direct one is meant."""
        starts = [at for at in self._by_node.get(start, ()) if way in ("", *at[0].course.ways)]
        found = [run for side, at in starts if (run := self._run(side, at, end))]
        if not found:
            return []
        run = min(
            found, key=lambda run: (sum(b - a for _, a, b in run), len(run[0][0].id), run[0][0].id)
        )
        lengths = [sum(side.lengths[first:last]) for side, first, last in run]
        return [
            Piece(side.id, _share(side, first, last), _part(length, sum(lengths), len(run)))
            for (side, first, last), length in zip(run, lengths, strict=True)
        ]

    def _run(self, side: _Side, first: int, end: str) -> list[tuple[_Side, int, int]]:
        run: list[tuple[_Side, int, int]] = []
        own = side.course
        for _ in range(_MOST_EDGES):
            if end in side.nodes[first + 1 :]:
                return [*run, (side, first, side.nodes.index(end, first + 1))]
            run.append((side, first, len(side.nodes) - 1))
            onward = [
                other
                for other, at in self._by_node.get(side.nodes[-1], ())
                if not at and (other.course.ways, other.course.backward) == (own.ways, own.backward)
            ]
            if own.backward is None or len(onward) != 1 or onward[0] is run[0][0]:
                break
            side, first = onward[0], 0
        return []


def _sides(network: Network) -> Iterator[_Side]:
    for edge in network:
        if (course := edge.course) and course.ways:
            nodes = map_nodes(edge)
            lengths = course.lengths or ([edge.default_cost] if edge.default_cost else [])
            yield _Side(edge.id, course, nodes, lengths)
            if edge.two_way:
                back = reverse_id(edge, network.by_id)
                yield _Side(back, course.turned(), nodes[::-1], lengths[::-1], is_back=True)


def _share(side: _Side, first: int, last: int) -> float:
    if len(side.lengths) == len(side.nodes) - 1 and (whole := sum(side.lengths)):
        return sum(side.lengths[first:last]) / whole
    return (last - first) / (len(side.nodes) - 1)


def _part(length: float, total: float, count: int) -> float | None:
    return 1.0 if count == 1 else length / total if total else None
