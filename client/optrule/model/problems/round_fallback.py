"""Rounds without a solver, for the occasional answer that leaves the rule."""

import heapq
import math
from collections.abc import Mapping, Sequence, Set
from itertools import pairwise

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.problems.network import Network
from optrule.model.problems.stop_order import short_order
from optrule.util.checks import listed

# For each node that was reached: its distance, and the edge and the node by which it was.
_Tree = dict[str, tuple[float, str, str]]


def cheapest_round(
    network: Network, landmarks: Sequence[str], barred: Set[str], costs: Mapping[str, float]
) -> list[str] | None:
    """The edges of a short round over those that have a cost; None if none was found.

    `landmarks` are the depot, the stops and the end. No leg passes through a `barred` node.
    """
    if negative := [edge for edge, cost in costs.items() if cost < 0]:
        raise InvalidInput(f"the cost of {listed(negative)} is negative, in a round", "readings")
    # Place 0 is left from the depot, and entered at the end.
    starts, ends = landmarks[:-1], [landmarks[-1], *landmarks[1:-1]]
    trees = [_shortest_paths(network, start, set(ends), barred, costs) for start in starts]
    matrix = np.array([[tree.get(end, (math.inf,))[0] for end in ends] for tree in trees])
    order = short_order(matrix)
    if order is None:
        return None
    legs = pairwise([*order, 0])
    return [edge for a, b in legs for edge in _path(trees[a], starts[a], ends[b])]


def _shortest_paths(
    network: Network, start: str, wanted: set[str], barred: Set[str], costs: Mapping[str, float]
) -> _Tree:
    """Dijkstra's search, until it has settled the wanted nodes."""
    tree: _Tree = {start: (0.0, "", start)}
    frontier, exits = [(0.0, start)], network.exits
    while frontier and wanted:
        distance, node = heapq.heappop(frontier)
        wanted.discard(node)
        if distance > tree[node][0] or (node in barred and node != start):
            continue
        for edge, head in exits.get(node, ()):
            via = distance + costs.get(edge.id, math.inf)
            if via < (tree[head][0] if head in tree else math.inf):
                tree[head] = via, edge.id, node
                heapq.heappush(frontier, (via, head))
    return tree


def _path(tree: _Tree, start: str, node: str) -> list[str]:
    edges = []
    while node != start:
        _, edge, node = tree[node]
        edges.append(edge)
    return edges[::-1]
