"""Shortest paths for the occasional answer that leaves the rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.network import Network
from optrule.model.problems.searching import Run, run_here
from optrule.util.checks import listed

_Floats = NDArray[np.float64]
_LARGE = 2000  # arcs; a search of fewer is over sooner than it could be handed to another process


def cheapest_route(
    network: Network,
    source: str,
    target: str,
    costs: _Floats,
    run_large: Run = run_here,
    *,
    state: int | None = None,
) -> list[str] | None:
    """The edges of the cheapest route, if there is one. An edge of infinite cost is closed.

    `state` is the vehicle's state at the source, if it has come there by some edge.
    """
    if costs.min() < 0 and network.has_cycle:
        names = [network.ids[place] for place in np.flatnonzero(costs < 0).tolist()]
        raise InvalidInput(
            f"the cost of {listed(names)} is negative, on a graph with cycles", "readings"
        )
    arcs = network.arcs
    start = arcs.numbers[source] if state is None else state
    return cheapest_leg(network, start, arcs.states_at(target).tolist(), costs, run_large)


def cheapest_leg(
    network: Network, start: int, ends: Sequence[int], costs: _Floats, run_large: Run
) -> list[str] | None:
    """The edges of the cheapest way from a state to the nearest of some others."""
    search, arcs = _Search.of(network, start, costs), network.arcs
    if len(ends) > 1:  # on edges that cost nothing, it might otherwise drive past one end
        search.lengths[np.isin(arcs.tails, ends)] = np.inf
    route = search.run(partial(search.route_to, ends), run_large)
    return None if route is None else [network.ids[edge] for edge in arcs.edges[route].tolist()]


def state_distances(network: Network, start: int, costs: _Floats, run_large: Run) -> _Floats:
    """From one state of `network.arcs` to each."""
    search = _Search.of(network, start, costs)
    return search.run(search.tree, run_large)[0]


@dataclass(frozen=True)
class _Search:
    """From one state, through no zone. `first` and `tails` are those of `Arcs`."""

    first: NDArray[np.int32]
    tails: NDArray[np.int32]
    lengths: _Floats
    start: int

    @classmethod
    def of(cls, network: Network, start: int, costs: _Floats) -> "_Search":
        arcs = network.arcs
        lengths = costs.take(arcs.edges)
        if network.zones:
            lengths[arcs.from_zone & (arcs.tails != start)] = np.inf
        if network.bans and start < len(arcs.numbers):
            # Every exit is open at the start, so no route gains by coming back to it.
            lengths[arcs.nodes[arcs.heads] == start] = np.inf
        return cls(arcs.first, arcs.tails, lengths, start)

    def run(self, search: Callable[[], Any], run_large: Run) -> Any:
        return (run_large if len(self.tails) > _LARGE else run_here)(search)

    def tree(self) -> tuple[_Floats, NDArray[np.int32]]:
        """For each state, its distance and the state before it."""
        from scipy.sparse import csgraph, csr_array  # slow to load, and seldom needed

        count = len(self.first) - 1
        # The arcs are listed by their heads, so this matrix is the graph's transpose.
        graph = csr_array((self.lengths, self.tails, self.first), shape=(count, count)).T
        search = csgraph.bellman_ford if self.lengths.min() < 0 else csgraph.dijkstra
        return search(graph, indices=self.start, return_predecessors=True)

    def route_to(self, ends: Sequence[int]) -> list[int] | None:
        """Of the arcs that end a shortest way to a node, it takes the first from the nearest node.

        So ties do not depend on scipy's version. Its own choice, `before`, is the way out of a
        cycle of cost 0.
        """
        # A memoryview gives single numbers many times faster than an array does.
        views: list[Any] = [a.data for a in (*self.tree(), self.first, self.tails, self.lengths)]
        reach, before, first, tails, lengths = views
        node = min(ends, key=reach.__getitem__)
        if reach[node] == np.inf:
            return None
        route = []
        while node != self.start:
            ways = [
                (near + lengths[arc], near, tails[arc], arc)
                for arc in range(first[node], first[node + 1])
                if (near := reach[tails[arc]]) < reach[node] or tails[arc] == before[node]
            ]
            *_, node, arc = min(ways)
            route.append(arc)
        return route[::-1]
