"""A hub's tree of usual ways, from which any trip's own way is read without a search."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from optrule.errors import InvalidInput
from optrule.model.legs import Leg, leg_along
from optrule.model.problems.base import Solution
from optrule.model.problems.hub import Hub, far_nodes, nodes_of


class UsualWays:
    """The ways of a hub's solution. An *item* is a position in that solution.

    Attributes:
        weights: The origins or destinations that count, each with its weight.
    """

    def __init__(self, hub: Hub, tree: Solution) -> None:
        self.hub = hub
        self._tree = tree
        self._nodes = nodes_of(hub, tree)
        self._items = far_nodes(hub, tree)
        numbers = hub.network.arcs.numbers
        self._states = [numbers[node] for node in self._nodes]
        self._at_place = leg_along(hub.network, hub.place, ())

    @cached_property
    def weights(self) -> dict[str, float]:
        hub = self.hub
        ends = hub.ends or sorted(self._items.keys() - {hub.place})
        weights = hub.weights or [1.0] * len(ends)
        return {end: weight for end, weight in zip(ends, weights, strict=True) if weight}

    def way(self, end: str, state: int | None = None) -> Leg | None:
        """The way of an origin or a destination; None if it has none.

        Args:
            end: Its node.
            state: For a vehicle on its way to the place, its state at that node.
        """
        if end == self.hub.place:
            return self._at_place
        for item in self._items.get(end, ()):
            with suppress(InvalidInput):  # The vehicle may not turn into this way.
                return self._leg(item, state)
        return None

    def approach(self, origin: str, junctions: Container[str]) -> tuple[list[str], int]:
        """An origin's edges up to the first of these junctions, and the item that goes on from it.

        That item is -1 at the place. An origin that has no way gets no edges.
        """
        names = self._tree.items
        parents = self._tree.parents
        nodes = self._nodes
        edges = []
        item = self._items.get(origin, [-1])[0]
        while item >= 0 and nodes[item] not in junctions:
            edges.append(names[item])
            item = parents[item]
        return edges, item

    def way_from(self, item: int, state: int | None) -> Leg:
        """The rest of a way towards the place, from one of its items on."""
        return self._at_place if item < 0 else self._leg(item, state)

    def has_move(self, edge: str, start: str, end: str) -> bool:
        """Whether some way drives this edge from the one node to the other."""
        items = self._items.get(end if self.hub.outward else start, ())
        return any(self._tree.items[item] == edge for item in items)

    def over(self, stretch: Leg) -> Iterator[Leg]:
        """Some ways that drive a stretch: from the busiest end that they have, and the shortest."""
        edges = stretch.edges[::-1] if self.hub.outward else stretch.edges
        for item in self._items.get(stretch.nodes[-1 if self.hub.outward else 0], ()):
            if tuple(self._tree.items[at] for at in self._inwards(item)[: len(edges)]) == edges:
                outer = [item]
                while outer[-1] in self._busiest:
                    outer.append(self._busiest[outer[-1]])
                yield from map(self._leg, dict.fromkeys([outer[-1], *outer[2::-1]]))

    @cached_property
    def flows(self) -> list[float]:
        """For each item, the weight of the trips that drive it."""
        flows = [0.0] * len(self._nodes)
        for end, weight in self.weights.items():
            flows[self._items[end][0]] += weight
        for item, parent in reversed(list(enumerate(self._tree.parents))):
            if parent >= 0:
                flows[parent] += flows[item]
        return flows

    @cached_property
    def _busiest(self) -> dict[int, int]:
        """For each item that has any, the next item outwards with the most trips."""
        by_flow = sorted(range(len(self._nodes)), key=self.flows.__getitem__)
        return {self._tree.parents[item]: item for item in by_flow}

    def _inwards(self, item: int) -> Sequence[int]:
        parents = self._tree.parents
        items = []
        while item >= 0:
            items.append(item)
            item = parents[item]
        return items

    def _leg(self, item: int, state: int | None = None) -> Leg:
        items = self._inwards(item)
        step = -1 if self.hub.outward else 1
        edges = tuple(map(self._tree.items.__getitem__, items))[::step]
        nodes = (*map(self._nodes.__getitem__, items), self.hub.place)[::step]
        if self.hub.network.bans:
            return leg_along(self.hub.network, nodes[0], edges, state)
        states = (*map(self._states.__getitem__, items), *self._at_place.states)[::step]
        return Leg(edges, nodes, states)
