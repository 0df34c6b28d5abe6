"""Shortest paths in plain Python, for the occasional answer that leaves the rule."""

import heapq
from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from optrule.errors import InvalidInput
from optrule.model.problems.base import Solution
from optrule.model.problems.network import Network
from optrule.util.checks import listed


class Roads:
    """One trip's graph."""

    def __init__(self, network: Network, source: str, target: str) -> None:
        self._source, self._target = source, target
        self._exits = {
            node: [(edge.id, end) for edge, end in found if end != node]
            for node, found in network.exits.items()
        }

    def cheapest_route(self, costs: Mapping[str, float]) -> Solution | None:
        """The cheapest route over the edges that have a cost, if there is one."""
        distance = {self._source: 0.0}
        arrival: dict[str, tuple[str, str]] = {}
        frontier = [(0.0, self._source)]
        negative = [edge for edge, cost in costs.items() if cost < 0]
        if negative and self._acyclic_order is None:
            raise InvalidInput(
                f"the cost of {listed(negative)} is negative, on a graph with cycles", "readings"
            )
        for node in (negative and self._acyclic_order) or _nearest_first(frontier):
            if node == self._target:
                break
            for edge, end in self._exits.get(node, ()) if node in distance else ():
                if edge not in costs:
                    continue
                via = distance[node] + costs[edge]
                if end not in distance or via < distance[end]:
                    distance[end], arrival[end] = via, (edge, node)
                    heapq.heappush(frontier, (via, end))
        return self._trace_back(arrival) if self._target in arrival else None

    def _trace_back(self, arrival: Mapping[str, tuple[str, str]]) -> Solution:
        node, edges = self._target, []
        while node != self._source:
            edge, node = arrival[node]
            edges.append(edge)
        return Solution(edges[::-1])

    @cached_property
    def _acyclic_order(self) -> list[str] | None:
        ends = {node: [end for _, end in found] for node, found in self._exits.items()}
        try:
            return list(TopologicalSorter(ends).static_order())[::-1]
        except CycleError:
            return None


def _nearest_first(frontier: list[tuple[float, str]]) -> Iterator[str]:
    """Dijkstra's order of nodes, from a heap that grows meanwhile."""
    settled = set()
    while frontier:
        _, node = heapq.heappop(frontier)
        if node not in settled:
            settled.add(node)
            yield node
