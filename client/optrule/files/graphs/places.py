"""Finding what a user means by a node's id or by coordinates, and saying what was chosen."""

import re
from dataclasses import dataclass

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.graphs.edge_list import point_of
from optrule.files.graphs.graph import Point
from optrule.files.origin import Origin, counted
from optrule.model.problems.locator import Spot, locate, locator_of
from optrule.model.problems.network import Network
from optrule.util.checks import quoted

_ORDINARY_METRES = 150  # a place that is moved further gets a line of its own
_NUMBER = r"\s*[-+]?\d+(?:\.\d*)?\s*"
_COORDINATES = re.compile(rf"{_NUMBER},{_NUMBER}", re.ASCII)


@dataclass(frozen=True)
class Placed:
    """A place on the network.

    Attributes:
        name: What to call it.
        role: The argument that gave it.
        node: Its node. A stop between junctions gets one of its own, which has this id.
        spot: Where it lies, if it was given by coordinates.
    """

    name: str
    role: str
    node: str
    spot: Spot | None = None


class NodeFinder:
    """Finds the nodes that a user means by ids or by coordinates."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def node_at(self, place: str | Point, role: str, name: str = "") -> str:
        """Find one node, as `place` does, and report it."""
        placed = self.place(place, role, name)
        self.report([placed])
        return placed.node

    def ends(self, source: str | Point, target: str | Point) -> list[Placed]:
        """Find the two ends of a trip, and check that a way joins those given by coordinates."""
        start, end = self.place(source, "source"), self.place(target, "target")
        if start.spot and end.spot and start.spot.edge == end.spot.edge and _in_order(start, end):
            start = Placed(start.name, start.role, start.spot.edge.source, start.spot)
            end = Placed(end.name, end.role, end.spot.edge.target, end.spot)
        end = _apart(end, start.node)
        start = _apart(start, end.node)
        check_joined(self._network, [start, end])
        return [start, end]

    def place(self, place: str | Point, role: str, name: str = "") -> Placed:
        """Find a place.

        Args:
            place: A node's id; or longitude and latitude, or x and y, as a pair or as "X,Y".
            role: The argument that the place is for. A "target" or an "end" is driven to, and any
                other is driven from.
            name: What to call the place in reports.

        Raises:
            InvalidInput: The graph has no coordinates, or these lie far outside it.
        """
        if isinstance(place, tuple | list):
            if len(place) != 2 or (point := point_of(place)) is None:
                raise InvalidInput(f"coordinates must be two finite numbers, not {place!r}", role)
        elif place in self._network.nodes or (point := _written(place)) is None:
            return Placed(name or place, role, place)
        name = name or f"{point[0]:.10g},{point[1]:.10g}"
        if self._network.nodes.isdisjoint(self._network.places):
            raise InvalidInput(
                f"the graph has no node {quoted(name)}, and no coordinates to find one by; see"
                " --nodes",
                role,
            )
        try:
            spot = locate(self._network, point, name=quoted(name))
        except InvalidInput as error:
            raise InvalidInput(error.message, role) from None
        return Placed(name, role, self._end_for(spot, arriving=role in ("target", "end")), spot)

    def _end_for(self, spot: Spot, *, arriving: bool) -> str:
        """The nearer end, unless a route could leave it, or reach it, and miss a one-way there."""
        nearer, safe = spot.ends[0][0], spot.behind if arriving else spot.ahead
        if spot.node or nearer == safe:
            return safe
        arcs = self._network.arcs
        is_there = arcs.nodes[arcs.heads if arriving else arcs.tails] == arcs.numbers[nearer]
        return nearer if len(set(arcs.edges[is_there].tolist())) == 1 else safe

    def report(self, places: list[Placed]) -> None:
        """Give each unusual place a line, and all the ordinary ones one line together."""
        found = [(place, place.spot) for place in places if place.spot]
        if not found:
            return
        locator, ordinary = locator_of(self._network), []
        moved = [dict(spot.ends).get(place.node, spot.distance) for place, spot in found]
        limit = _ORDINARY_METRES if locator.on_globe else 3 * np.median(moved)
        for (place, spot), distance in zip(found, moved, strict=True):
            is_node = place.node in self._network.nodes
            what = f"node {quoted(place.node)}" if is_node else f"a point on {_road(spot)}"
            line = f"took {what}, which is {locator.in_words(distance)} away{_notes(spot)}"
            if distance > limit or _notes(spot):
                Origin(place.name).report(line)
            else:
                ordinary.append((distance, place.name, line))
        if len(ordinary) == 1:
            Origin(ordinary[0][1]).report(ordinary[0][2])
        elif ordinary:
            distance, name, _ = max(ordinary)
            Origin(counted(len(ordinary), "place")).report(
                f"each lies on the map within {locator.in_words(distance)}, the furthest being"
                f" {quoted(name)}"
            )


def check_joined(network: Network, places: list[Placed]) -> None:
    """Refuse coordinates whose road is cut off. The places are the start, any stops and the end."""
    start, *_, end = places
    if not any(place.spot for place in places) or any(p.node not in network.nodes for p in places):
        return
    arcs = network.arcs
    own = [arcs.numbers[place.node] for place in places[:-1]]
    usable = ~arcs.from_zone | np.isin(arcs.nodes[arcs.tails], own)
    ahead = arcs.reached(arcs.states_at(start.node)[:1], usable)
    behind = arcs.reached(arcs.states_at(end.node), usable, back=True)
    for place in places[1:]:
        states = np.intersect1d(arcs.states_at(place.node), ahead)
        if not len(states):
            # Of two places that no way joins, the one with fewer roads around it is cut off.
            theirs = arcs.reached(arcs.states_at(place.node), usable, back=True)
            if start.spot and (len(ahead) < len(theirs) or not place.spot):
                raise _cut_off(start, f"from which no way leads to {quoted(place.name)}")
            if place.spot:
                raise _cut_off(place, f"which cannot be reached from {quoted(start.name)}")
        elif place.spot and not np.isin(states, behind).any():
            raise _cut_off(place, f"which cannot be left towards {quoted(end.name)}")


def _cut_off(place: Placed, why: str) -> InvalidInput:
    assert place.spot is not None
    what = "stop " * (place.role == "stops") + quoted(place.name)
    return InvalidInput(
        f"{what} lies nearest to {_road(place.spot)}, {why}; give a place on another road",
        place.role,
    )


def _in_order(start: Placed, end: Placed) -> bool:
    """Whether both lie between the junctions of one one-way, the start before the end."""
    assert start.spot is not None
    assert end.spot is not None
    if not (start.spot.came_by and end.spot.came_by):
        return False
    source = start.spot.edge.source
    first, second = ((at.bends, dict(at.ends)[source]) for at in (start.spot, end.spot))
    return first < second


def _apart(place: Placed, other: str) -> Placed:
    """A place between junctions takes its road's far end, if the trip's other end has the near."""
    if place.node != other or place.spot is None or place.spot.node:
        return place
    far = next((node for node, _ in place.spot.ends if node != other), other)
    return Placed(place.name, place.role, far, place.spot)


def _road(spot: Spot) -> str:
    return quoted(spot.edge.label) if spot.edge.label else f"edge {quoted(spot.edge.id)}"


def _notes(spot: Spot) -> str:
    barred = spot.edge.course is not None and spot.edge.course.no_stopping
    swapped = ", taking the latitude to come first" * spot.swapped
    return swapped + ", on a motorway or in a tunnel, as no other road is near" * barred


def _written(place: object) -> Point | None:
    is_pair = isinstance(place, str) and _COORDINATES.fullmatch(place)
    return point_of(str(place).split(",")) if is_pair else None
