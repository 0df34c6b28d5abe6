"""Shortest paths for the occasional answer that leaves the rule."""

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.network import Arcs, Network
from optrule.util.checks import listed


def cheapest_route(
    network: Network, source: str, target: str, costs: NDArray[np.float64]
) -> list[str] | None:
    """The edges of the cheapest route, if there is one. An edge of infinite cost is closed."""
    from scipy.sparse import csgraph, csr_array  # slow to load, and seldom needed

    if (negative := costs.min() < 0) and network.has_cycle:
        names = [network.ids[place] for place in np.flatnonzero(costs < 0).tolist()]
        raise InvalidInput(
            f"the cost of {listed(names)} is negative, on a graph with cycles", "readings"
        )
    arcs = network.arcs
    start, end, count = arcs.numbers[source], arcs.numbers[target], len(arcs.numbers)
    lengths = np.where(arcs.from_zone & (arcs.tails != start), np.inf, costs[arcs.edges])
    # The arcs are listed by their heads, so this matrix is the graph's transpose.
    graph = csr_array((lengths, arcs.tails, arcs.first), shape=(count, count)).T
    search = csgraph.bellman_ford if negative else csgraph.dijkstra
    reach, before = search(graph, indices=start, return_predecessors=True)
    if reach[end] == np.inf:
        return None
    route = []
    while end != start:
        arc = _last_arc(arcs, lengths, reach, end, before[end])
        route.append(network.ids[arcs.edges[arc]])
        end = arcs.tails[arc]
    return route[::-1]


def _last_arc(
    arcs: Arcs, lengths: NDArray[np.float64], reach: NDArray[np.float64], node: int, before: int
) -> int:
    """Of the arcs that end a shortest way to a node, the first from the nearest node.

    So ties do not depend on scipy's version. Its own choice, `before`, is the way out of a cycle
    of cost 0.
    """
    first, last = arcs.first[node], arcs.first[node + 1]
    if last - first == 1:
        return int(first)
    tails = arcs.tails[first:last].tolist()
    ways = zip(tails, reach[tails].tolist(), lengths[first:last].tolist(), strict=True)
    return min(
        (near + length, near, tail, arc)
        for arc, (tail, near, length) in enumerate(ways, start=first)
        if near < reach[node] or tail == before
    )[-1]
