"""Routes through a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

from optrule.checks import check_ids, quoted, settle
from optrule.errors import InvalidInput
from optrule.problems.base import (
    Problem,
    Solution,
    check_plain_items,
    check_preparation_costs,
    preparation_costs_of,
)
from optrule.scenarios import Scenarios

if TYPE_CHECKING:
    import networkx as nx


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
                hint = (
                    ""
                    if isinstance(node, str)
                    else f" as a number; node ids are text, so write {str(node)!r}"
                )
                raise InvalidInput(f"the graph has no node {quoted(str(node))}{hint}", end)
        if self.source == self.target:
            raise InvalidInput(f"the trip starts and ends at {quoted(self.source)}", "target")

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str],
        *,
        source: str,
        target: str,
        undirected: bool = False,
        preparation_costs: Mapping[str, float] | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        sheet: str | None = None,
    ) -> Self:
        """Read a GraphML file, or a table with the columns `edge`, `source`, `target`, `label`.

        With `undirected`, every edge can be used both ways. `encoding`, `delimiter` and `sheet`
        are those of `Scenarios.from_file`.
        """
        from optrule.files import read_edges

        edges = read_edges(
            path, undirected=undirected, encoding=encoding, delimiter=delimiter, sheet=sheet
        )
        return cls(edges, source, target, preparation_costs=preparation_costs or {})

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Any],
        *,
        source: object,
        target: object,
        preparation_costs: Mapping[str, float] | None = None,
    ) -> Self:
        """Take any networkx graph. Its nodes become text.

        An edge's id is its attribute `edge` or `id`, or else `SOURCE-TARGET`, with `-KEY` added
        for a parallel edge. Its label is its attribute `label` or `name`.
        """
        from optrule.files.networks import edges_of

        costs = preparation_costs or {}
        return cls(edges_of(graph), str(source), str(target), preparation_costs=costs)

    def __repr__(self) -> str:
        return f"<ShortestPath: {self.source} to {self.target}, {len(self.edges)} edges>"

    @cached_property
    def item_ids(self) -> Sequence[str]:
        return tuple(edge.id for edge in self.edges)

    def limited_to(self, scenarios: Scenarios) -> Self:
        edges = [edge for edge in self.edges if edge.id in scenarios.features]
        if len(edges) == len(self.edges):
            return self
        costs = preparation_costs_of(self.preparation_costs, [edge.id for edge in edges])
        return replace(self, edges=edges, preparation_costs=costs)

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


def has_cycle(problem: ShortestPath) -> bool:
    graph = {node: [head for _, head in ways] for node, ways in exits(problem).items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return True
    return False
