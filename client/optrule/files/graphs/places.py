"""Finding the node that some coordinates mean."""

import re
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.graphs.edge_list import point_of
from optrule.files.graphs.graph import Point
from optrule.files.origin import Origin
from optrule.model.problems.network import Network
from optrule.util.checks import quoted

_EARTH_METRES = 6_371_009
_NEAR_METRES = 5_000  # however small the graph, a place that is nearer than this is not off it
_NUMBER = r"\s*[-+]?\d+(?:\.\d*)?\s*"
_COORDINATES = re.compile(rf"{_NUMBER},{_NUMBER}", re.ASCII)


class NodeFinder:
    """Finds the nodes that a user means by ids or by coordinates."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def node_at(self, place: str | Point, role: str, name: str = "") -> str:
        """Find a node. If it is chosen by coordinates, that is reported.

        Args:
            place: A node's id; or longitude and latitude, or x and y, as a pair or as "X,Y".
            role: The argument that the place is for. A "source" must have a way out, a "target"
                or an "end" a way in, and any other both.
            name: What to call the place in the report.

        Returns:
            The nearest node; or `place` itself, if that is an id or no coordinates.

        Raises:
            InvalidInput: The graph has no coordinates, or these lie far outside it.
        """
        if isinstance(place, tuple | list):
            if len(place) != 2 or (point := point_of(place)) is None:
                raise InvalidInput(f"coordinates must be two finite numbers, not {place!r}", role)
        elif place in self._network.nodes or (point := _written(place)) is None:
            return place
        what, places = name or f"{point[0]:.10g},{point[1]:.10g}", self._network.places
        starts, ends = self._connected
        usable = {"source": starts, "target": ends, "end": ends}.get(role, starts & ends)
        if not (nodes := sorted((usable or self._network.nodes) & places.keys())):
            raise InvalidInput(
                f"the graph has no node {quoted(what)}, and no coordinates to find one by; see"
                " --nodes",
                role,
            )
        return _nearest(nodes, np.array([places[node] for node in nodes]), point, what, role)

    @cached_property
    def _connected(self) -> tuple[set[str], set[str]]:
        """The nodes to start from, and to end at.

        A city has one core in which each node can be reached from each other, and around it
        one-way stubs that were cut off at the border. A place must not land on those.
        """
        ahead = {node: {head for _, head in ways} for node, ways in self._network.exits.items()}
        behind: dict[str, set[str]] = {}
        for node, heads in ahead.items():
            for head in heads:
                behind.setdefault(head, set()).add(node)
        for hub in sorted(ahead, key=lambda node: (-len(ahead[node]), node))[:3]:
            to_hub, from_hub = _reached(hub, behind), _reached(hub, ahead)
            if 2 * len(to_hub & from_hub) > len(self._network.nodes):
                return to_hub, from_hub
        return set(ahead), set(behind)


def _written(place: object) -> Point | None:
    is_pair = isinstance(place, str) and _COORDINATES.fullmatch(place)
    return point_of(str(place).split(",")) if is_pair else None


def _reached(start: str, neighbours: dict[str, set[str]]) -> set[str]:
    reached, frontier = {start}, [start]
    while frontier:
        new = neighbours.get(frontier.pop(), set()) - reached
        reached.update(new)
        frontier += new
    return reached


def _nearest(
    nodes: list[str], points: NDArray[np.float64], point: Point, what: str, role: str
) -> str:
    on_globe = bool((np.abs(points) <= (180, 90)).all())
    measure, unit = (_metres, " m") if on_globe else (_straight, "")
    span = measure(points.max(axis=0, keepdims=True), points.min(axis=0))[0]
    furthest = max(span, _NEAR_METRES) if on_globe else span
    distances, note = measure(points, np.array(point)), ""
    # Maps for people put the latitude first. Where only that order lands on the graph, it is meant.
    if on_globe and distances.min() > furthest:
        swapped = measure(points, np.array(point[::-1]))
        if swapped.min() <= furthest:
            distances, note = swapped, ", taking the latitude to come first"
    node, distance = nodes[int(distances.argmin())], float(distances.min())
    away = f"{distance:,.0f}{unit}" if on_globe or distance >= 100 else f"{distance:.3g}"
    if distance > furthest:
        order = "longitude,latitude" if on_globe else "x,y in the units of its nodes"
        raise InvalidInput(
            f"{quoted(what)} lies {away} from the nearest node, off the graph; give {order}", role
        )
    Origin(what).report(f"took node {quoted(node)}, which is {away} away{note}")
    return node


def _straight(points: NDArray[np.float64], point: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.hypot(*(points - point).T)


def _metres(points: NDArray[np.float64], point: NDArray[np.float64]) -> NDArray[np.float64]:
    """Distances on the globe, by the haversine formula."""
    east, north = np.sin(np.radians(points - point) / 2).T ** 2
    share = north + np.cos(np.radians(points[:, 1])) * np.cos(np.radians(point[1])) * east
    return 2 * _EARTH_METRES * np.arcsin(np.sqrt(share.clip(0, 1)))
