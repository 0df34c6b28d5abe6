"""Putting coordinates on the nearest road where a vehicle can stop."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.arcs import states_on
from optrule.model.problems.network import Edge, Network
from optrule.model.problems.segments import Point, Segments, ruler
from optrule.model.problems.turns import Move, moves_of

_NEAR_METRES = 5_000  # however small the graph, a place that is nearer than this is not off it
# A motorway or a tunnel is chosen only if every other road is further off by this much.
_ORDINARY_METRES = 500
# A place counts as at a junction that is at most this much further off than the road itself. Where
# the unit of the coordinates is not known, that is a share of the edge's length.
_JUNCTION_METRES, _JUNCTION_SHARE = 50, 0.1
# An edge with no shape only roughly follows its straight line. So a junction of another road is
# preferred to a point on that line if it is hardly further off, by this factor and by 25 m at most.
_ROUGH = 1.5


@dataclass(frozen=True)
class Spot:
    """Where a place lies on a network.

    Attributes:
        edge: The nearest edge.
        moves: The ways to drive past it: along that edge, and along any with the same shape.
        foot: The nearest point of the edge.
        bends: How many of the edge's bends come before that point.
        distance: From the place to that point; in metres, if the network lies on the globe.
        ends: The edge's two nodes with their distances from the place, the nearer along it first.
        node: The end at which the place lies, or None if it lies between junctions.
        swapped: Whether the latitude was taken to come first.
    """

    edge: Edge
    moves: Sequence[Move]
    foot: Point
    bends: int
    distance: float
    ends: Sequence[tuple[str, float]]
    node: str | None
    swapped: bool

    @property
    def ahead(self) -> str:
        """The node from which a vehicle here goes on."""
        return self._nearest({head for _, _, head in self.moves})

    @property
    def behind(self) -> str:
        """The node by which a vehicle comes here."""
        return self._nearest({tail for _, tail, _ in self.moves})

    @property
    def came_by(self) -> str | None:
        """The edge by which a vehicle here must reach the node ahead, if it has no choice."""
        return self.edge.id if self.node is None and len(self.moves) == 1 else None

    def _nearest(self, nodes: set[str]) -> str:
        return self.node or next(node for node, _ in self.ends if node in nodes)


def locate(
    network: Network, point: Point, *, stopping: bool = True, name: str = "the place"
) -> Spot:
    """The spot for a longitude and latitude, or for an x and y.

    With `stopping`, motorways and tunnels are passed over while an ordinary road is near. An error
    calls the point by `name`.
    """
    return locator_of(network).spot(point, stopping, name)


def state_at(network: Network, spot: Spot) -> int:
    """The state of `network.arcs` in which a vehicle at a spot reaches the node ahead."""
    if spot.came_by is None:
        return network.arcs.numbers[spot.ahead]
    return states_on(network, spot.edge.source, [spot.came_by])[-1]


def locator_of(network: Network) -> Locator:
    if "_locator" not in vars(network):
        vars(network)["_locator"] = Locator(network)
    found: Locator = vars(network)["_locator"]
    return found


def runs_along(one: Edge, other: Edge) -> bool:
    """Whether two edges are the same piece of road, in the same direction or in opposite ones."""
    own, theirs = (edge.course.points if edge.course else [] for edge in (one, other))
    if (one.source, one.target, own) == (other.source, other.target, theirs):
        return True
    return (one.source, one.target, own) == (other.target, other.source, theirs[::-1])


class Locator:
    """A network's roads as straight segments, indexed once for any number of places."""

    def __init__(self, network: Network) -> None:
        self._network = network
        lines = [(edge, line) for edge in network for line in _lines(edge, network)]
        if not lines:
            raise InvalidInput("the graph has no coordinates to find a place by; see --nodes")
        self._edges, self._lines = zip(*lines, strict=True)
        points = np.fromiter(chain.from_iterable(self._lines), float).reshape(-1, 2)
        sizes = np.array([len(line) // 2 for line in self._lines])
        self._firsts = sizes.cumsum() - sizes
        self._owners = np.repeat(np.arange(len(sizes)), sizes)
        starts = np.delete(np.arange(len(points)), self._firsts + sizes - 1)
        ends = points[np.append(self._firsts, self._firsts + sizes - 1)]
        self.on_globe = bool((np.abs(ends) <= (180, 90)).all())
        barred = np.array([_no_stopping(edge) for edge in self._edges])[self._owners[starts]]
        self._ordinary = Segments(points, starts[~barred])
        self._barred = Segments(points, starts[barred])
        ordinary = np.unique(self._owners[starts[~barred]])
        self._ends = np.append(self._firsts[ordinary], (self._firsts + sizes - 1)[ordinary])
        self._junctions = Segments(
            points[self._ends].repeat(2, axis=0), 2 * np.arange(len(self._ends))
        )
        low, high = ends.min(axis=0), ends.max(axis=0)
        self._span = math.hypot(*(high - low) * self._scale((low + high) / 2))

    def spot(self, point: Point, stopping: bool, name: str) -> Spot:
        furthest = max(self._span, _NEAR_METRES) if self.on_globe else self._span
        spot = self._nearest(point, stopping, swapped=False)
        # Maps for people put the latitude first. If only that order is on the graph, it is meant.
        if self.on_globe and spot.distance > furthest:
            other = self._nearest((point[1], point[0]), stopping, swapped=True)
            spot = other if other.distance <= furthest else spot
        if spot.distance > furthest:
            order = "longitude,latitude" if self.on_globe else "x,y in the units of its nodes"
            away = self.in_words(spot.distance)
            raise InvalidInput(
                f"{name} lies {away} from the nearest road, off the graph; give {order}"
            )
        return spot

    def in_words(self, distance: float) -> str:
        if self.on_globe:
            return f"{distance:,.0f} m"
        return f"{distance:,.0f}" if distance >= 100 else f"{distance:.3g}"

    def _scale(self, point: Sequence[float]) -> NDArray[np.float64]:
        return np.array(ruler(point[1]) if self.on_globe else (1.0, 1.0))

    def _best_segment(self, point: Point, stopping: bool) -> tuple[float, int, float]:
        scale, leeway = self._scale(point), _ORDINARY_METRES if stopping else 0
        found = self._ordinary.nearest(point, scale)
        if found[0] > leeway:
            other = self._barred.nearest(point, scale)
            if other[0] < found[0] - leeway:
                return other
        course = self._edges[self._owners[found[1]]].course
        if course is None or not (course.bends or course.ways):
            distance, start, _ = self._junctions.nearest(point, scale)
            if distance <= min(_ROUGH * found[0], found[0] + _JUNCTION_METRES / 2):
                is_last = start // 2 >= len(self._ends) // 2
                return distance, int(self._ends[start // 2]) - is_last, float(is_last)
        return found

    def _nearest(self, point: Point, stopping: bool, *, swapped: bool) -> Spot:
        scale = self._scale(point)
        distance, start, share = self._best_segment(point, stopping)
        owner = self._owners[start]
        edge, line = self._edges[owner], np.reshape(self._lines[owner], (-1, 2))
        bends = int(start - self._firsts[owner])
        x, y = (line[bends] + share * (line[bends + 1] - line[bends])).tolist()
        lengths = np.hypot(*(np.diff(line, axis=0) * scale).T)
        places = self._network.places
        nodes = [node for node in (edge.source, edge.target) if node in places]
        ends = [(node, math.hypot(*np.subtract(places[node], point) * scale)) for node in nodes]
        if 2 * (lengths[:bends].sum() + share * lengths[bends]) > lengths.sum():
            ends.reverse()
        slack = _JUNCTION_METRES if self.on_globe else _JUNCTION_SHARE * lengths.sum()
        node, away = min(ends, key=lambda end: end[1])
        at = node if away <= distance + slack or not lengths.any() else None
        return Spot(edge, self._moves(edge), (x, y), bends, distance, ends, at, swapped)

    def _moves(self, edge: Edge) -> list[Move]:
        exits = self._network.exits
        near = {way for node in (edge.source, edge.target) for way, _ in exits.get(node, ())}
        alike = (e for e in near if _no_stopping(e) == _no_stopping(edge) and runs_along(e, edge))
        return sorted(move for other in alike for move in moves_of(other))


def _no_stopping(edge: Edge) -> bool:
    return edge.course is not None and edge.course.no_stopping


def _lines(edge: Edge, network: Network) -> list[tuple[float, ...]]:
    """An edge's shape. A zone's connector is no real road, so only its ends count, as points."""
    start, end = network.places.get(edge.source), network.places.get(edge.target)
    if start and end and not (network.zones and {edge.source, edge.target} & network.zones):
        return [(*start, *(edge.course.bends if edge.course else ()), *end)]
    return [(*point, *point) for point in (start, end) if point]
