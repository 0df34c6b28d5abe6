"""Shortest paths for the occasional answer that leaves the rule."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.network import Network
from optrule.util.checks import listed

_Floats = NDArray[np.float64]
_LARGE = 2000  # arcs; a search of fewer is over sooner than it could be handed to another process


def run_here(search: Callable[[], Any]) -> Any:
    return search()


#: Runs each search of a large network. scipy holds the interpreter lock meanwhile, so a server
#: puts something here that pickles the search for another process.
run_large: Callable[[Callable[[], Any]], Any] = run_here


def cheapest_route(network: Network, source: str, target: str, costs: _Floats) -> list[str] | None:
    """The edges of the cheapest route, if there is one. An edge of infinite cost is closed."""
    if costs.min() < 0 and network.has_cycle:
        names = [network.ids[place] for place in np.flatnonzero(costs < 0).tolist()]
        raise InvalidInput(
            f"the cost of {listed(names)} is negative, on a graph with cycles", "readings"
        )
    search, arcs = _Search.of(network, source, costs), network.arcs
    route = search.run(partial(search.route_to, arcs.numbers[target]))
    return None if route is None else [network.ids[edge] for edge in arcs.edges[route].tolist()]


def distances(network: Network, source: str, costs: _Floats) -> _Floats:
    """To each node, by its number in `network.arcs`."""
    search = _Search.of(network, source, costs)
    return search.run(search.tree)[0]


@dataclass(frozen=True)
class _Search:
    """From one node, through no zone. `first` and `tails` are those of `Arcs`."""

    first: NDArray[np.int32]
    tails: NDArray[np.int32]
    lengths: _Floats
    start: int

    @classmethod
    def of(cls, network: Network, source: str, costs: _Floats) -> "_Search":
        arcs = network.arcs
        start, lengths = arcs.numbers[source], costs.take(arcs.edges)
        if network.zones:
            lengths[arcs.from_zone & (arcs.tails != start)] = np.inf
        return cls(arcs.first, arcs.tails, lengths, start)

    def run(self, search: Callable[[], Any]) -> Any:
        return (run_large if len(self.tails) > _LARGE else run_here)(search)

    def tree(self) -> tuple[_Floats, NDArray[np.int32]]:
        """For each node, its distance and the node before it."""
        from scipy.sparse import csgraph, csr_array  # slow to load, and seldom needed

        count = len(self.first) - 1
        # The arcs are listed by their heads, so this matrix is the graph's transpose.
        graph = csr_array((self.lengths, self.tails, self.first), shape=(count, count)).T
        search = csgraph.bellman_ford if self.lengths.min() < 0 else csgraph.dijkstra
        return search(graph, indices=self.start, return_predecessors=True)

    def route_to(self, node: int) -> list[int] | None:
        """Of the arcs that end a shortest way to a node, it takes the first from the nearest node.

        So ties do not depend on scipy's version. Its own choice, `before`, is the way out of a
        cycle of cost 0.
        """
        # A memoryview gives single numbers many times faster than an array does.
        views: list[Any] = [a.data for a in (*self.tree(), self.first, self.tails, self.lengths)]
        reach, before, first, tails, lengths = views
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
