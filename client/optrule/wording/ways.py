"""Ways through a road network, and where one leaves another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from optrule.model.problems.base import Solution
from optrule.model.problems.network import Network, OnNetwork


@dataclass(frozen=True)
class Way:
    """Edges in travel order, and the nodes that they pass: one more than the edges."""

    edges: tuple[str, ...]
    nodes: tuple[str, ...]

    @staticmethod
    def of(problem: OnNetwork, solution: Solution) -> Way:
        return Way(tuple(solution.items), tuple(problem.nodes_on(solution)))

    @property
    def ends(self) -> tuple[str, str]:
        return self.nodes[0], self.nodes[-1]

    def part(self, start: int, stop: int) -> Way:
        return Way(self.edges[start:stop], self.nodes[start : stop + 1])


def departures(main: Way, other: Way) -> Iterator[tuple[Way, Way]]:
    """Each part of `main` that `other` leaves out, with the part that it drives in its place."""
    # With its start, so that a two-way edge driven the other way is no match.
    steps = [list(zip(way.nodes, way.edges, strict=False)) for way in (main, other)]
    for change, *at in SequenceMatcher(None, steps[0], steps[1], autojunk=False).get_opcodes():
        if change != "equal":
            yield main.part(at[0], at[1]), other.part(at[2], at[3])


def chained(network: Network, edges: Collection[str], order: Sequence[str] = ()) -> Way | None:
    """Edges in any order as one way, or None if they are no simple path.

    A way that can be driven in both directions starts at the end that comes first in `order`.
    """
    exits, touches = defaultdict(list), Counter[str]()
    for edge in map(network.by_id.__getitem__, edges):
        touches.update((edge.source, edge.target))
        exits[edge.source].append((edge.id, edge.target))
        if edge.two_way:
            exits[edge.target].append((edge.id, edge.source))
    ends = [node for node, count in touches.items() if count == 1]
    for start in sorted(ends, key=lambda node: order.index(node) if node in order else len(order)):
        driven, nodes = [], [start]
        while onward := [(edge_id, to) for edge_id, to in exits[nodes[-1]] if to not in nodes]:
            driven.append(onward[0][0])
            nodes.append(onward[0][1])
        if len(driven) == len(edges):
            return Way(tuple(driven), tuple(nodes))
    return None
