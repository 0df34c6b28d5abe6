"""Walks through a road network, and where one leaves another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from optrule.model.problems.network import Network


@dataclass(frozen=True)
class Walk:
    """Edges in travel order.

    Attributes:
        nodes: The nodes that they pass, one more than the edges.
        behind: If it is part of a route, that route's edges before it.
        ahead: That route's edges after it.
    """

    edges: tuple[str, ...]
    nodes: tuple[str, ...]
    behind: tuple[str, ...] = ()
    ahead: tuple[str, ...] = ()

    @property
    def ends(self) -> tuple[str, str]:
        return self.nodes[0], self.nodes[-1]

    def part(self, start: int, stop: int) -> Walk:
        behind, ahead = self.behind + self.edges[:start], self.edges[stop:] + self.ahead
        return Walk(self.edges[start:stop], self.nodes[start : stop + 1], behind, ahead)

    def by(self, network: Network, edges: Sequence[str]) -> Walk:
        """The walk from the same start over other edges."""
        nodes = [self.nodes[0]]
        for edge in map(network.by_id.__getitem__, edges):
            nodes.append(edge.target if edge.source == nodes[-1] else edge.source)
        return replace(self, edges=tuple(edges), nodes=tuple(nodes))


def departures(main: Walk, other: Walk) -> list[tuple[Walk, Walk]]:
    """Each part of `main` that `other` leaves out, with the part that it drives in its place."""
    # Each edge is paired with its start node, so that a two-way edge does not match itself in the
    # other direction.
    steps = [list(zip(walk.nodes, walk.edges, strict=False)) for walk in (main, other)]
    changes = SequenceMatcher(None, steps[0], steps[1], autojunk=False).get_opcodes()
    return [
        (main.part(start, stop), other.part(other_start, other_stop))
        for change, start, stop, other_start, other_stop in changes
        if change != "equal"
    ]


def where_apart(walks: Sequence[Walk]) -> list[Walk]:
    """Walks between the same nodes, without the first and last edges that they all share."""
    for end, head, tail in ((0, 1, 0), (-1, 0, 1)):
        while all(len(w.edges) > 1 and w.edges[end] == walks[0].edges[end] for w in walks):
            walks = [walk.part(head, len(walk.edges) - tail) for walk in walks]
    return list(walks)


def _chained(network: Network, edges: Collection[str], routes: Sequence[Walk]) -> Walk | None:
    """Edges in any order as one simple path between nodes of the routes; None if they are none.

    A path that can be driven in both directions starts at the end that the routes come to first.
    """
    exits, touches = defaultdict(list), Counter[str]()
    for edge in map(network.by_id.__getitem__, edges):
        touches.update((edge.source, edge.target))
        exits[edge.source].append((edge.id, edge.target))
        if edge.two_way:
            exits[edge.target].append((edge.id, edge.source))
    ends = {node: _cut_at(node, routes) for node, count in touches.items() if count == 1}
    for start in sorted(ends, key=lambda node: len(ends[node].behind)):
        driven, nodes = [], [start]
        while onward := [(edge_id, to) for edge_id, to in exits[nodes[-1]] if to not in nodes]:
            driven.append(onward[0][0])
            nodes.append(onward[0][1])
        if len(driven) == len(edges):
            return Walk(tuple(driven), tuple(nodes), ends[start].behind, ends[nodes[-1]].ahead)
    return None


def pieces(network: Network, edges: Collection[str], routes: Sequence[Walk]) -> list[Walk]:
    """Edges as separate simple paths, in the routes' order; none if they are anything else."""
    groups: list[tuple[set[str], list[str]]] = []
    for edge in map(network.by_id.__getitem__, edges):
        nodes, members = {edge.source, edge.target}, [edge.id]
        for group in [group for group in groups if not nodes.isdisjoint(group[0])]:
            groups.remove(group)
            nodes, members = nodes | group[0], members + group[1]
        groups.append((nodes, members))
    walks = [walk for _, members in groups if (walk := _chained(network, members, routes))]
    return sorted(walks, key=lambda walk: len(walk.behind)) if len(walks) == len(groups) else []


def _cut_at(node: str, routes: Sequence[Walk]) -> Walk:
    """The empty walk at a node, on the first route that passes it."""
    for route in routes:
        if node in route.nodes:
            return route.part(*[route.nodes.index(node)] * 2)
    return Walk((), (node,))
