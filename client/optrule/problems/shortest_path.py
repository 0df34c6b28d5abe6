"""Routes through a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from optrule.checks import check_ids, quoted, settle
from optrule.errors import InvalidInput
from optrule.problems.base import Problem, Solution, check_plain_items, check_preparation_costs


@dataclass(frozen=True)
class Edge:
    """A stretch of road. `id` names its cost column, and `label` is a street name to print."""

    id: str
    source: str
    target: str
    _: KW_ONLY
    label: str = ""
    two_way: bool = False


@dataclass(frozen=True, repr=False)
class ShortestPath(Problem):
    """The cheapest simple path from `source` to `target`.

    `preparation_costs` are paid once for each edge that any leaf of the rule uses.
    """

    edges: Sequence[Edge]
    source: str
    target: str
    _: KW_ONLY
    preparation_costs: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        settle(self, edges=tuple(self.edges), preparation_costs=dict(self.preparation_costs))
        check_ids(self.item_ids, "edge", "edges")
        check_preparation_costs(self.preparation_costs, self.item_ids)
        nodes = self._nodes()
        for end, node in (("source", self.source), ("target", self.target)):
            if node not in nodes:
                hint = "" if isinstance(node, str) else " (node ids are text)"
                raise InvalidInput(f"the graph has no node {quoted(str(node))}{hint}", end)
        if self.source == self.target:
            raise InvalidInput(f"the trip starts and ends at {quoted(self.source)}", "target")

    def __repr__(self) -> str:
        return f"<ShortestPath: {self.source} to {self.target}, {len(self.edges)} edges>"

    @cached_property
    def item_ids(self) -> Sequence[str]:
        return tuple(edge.id for edge in self.edges)

    def check(self, solution: Solution) -> None:
        check_plain_items(self, solution)
        nodes = nodes_on(self, solution)
        if nodes[-1] != self.target:
            raise InvalidInput(
                f"the route ends at {quoted(nodes[-1])}, not at {quoted(self.target)}", "items"
            )
        if len(set(nodes)) < len(nodes):
            raise InvalidInput("the route passes a node twice", "items")

    def _nodes(self) -> set[str]:
        for edge in self.edges:
            if not all(isinstance(node, str) and node for node in (edge.source, edge.target)):
                raise InvalidInput(f"edge {quoted(edge.id)} needs two node ids as text", "edges")
        return {node for edge in self.edges for node in (edge.source, edge.target)}


def exits(problem: ShortestPath) -> Mapping[str, list[tuple[Edge, str]]]:
    """For each node, the edges that leave it, each with the node it leads to."""
    found = defaultdict(list)
    for edge in problem.edges:
        found[edge.source].append((edge, edge.target))
        if edge.two_way:
            found[edge.target].append((edge, edge.source))
    return found


def nodes_on(problem: ShortestPath, route: Solution) -> list[str]:
    """The nodes that a route passes, from the source on."""
    edges = dict(zip(problem.item_ids, problem.edges, strict=True))
    nodes = [problem.source]
    for edge in (edges[item] for item in route.items):
        if edge.source == nodes[-1]:
            nodes.append(edge.target)
        elif edge.two_way and edge.target == nodes[-1]:
            nodes.append(edge.source)
        else:
            raise InvalidInput(
                f"edge {quoted(edge.id)} does not start at {quoted(nodes[-1])}", "items"
            )
    return nodes
