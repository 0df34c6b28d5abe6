"""Routes through a graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.base import (
    Solution,
    Words,
    check_plain_items,
    check_preparation_costs,
    preparation_costs_of,
)
from optrule.model.problems.network import Edge, OnNetwork, as_network, check_node, with_costs
from optrule.model.problems.roads import cheapest_route
from optrule.model.scenarios import Scenarios
from optrule.util.checks import quoted, set_fields
from optrule.util.frozen import FrozenDict

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, repr=False)
class ShortestPath(OnNetwork):
    """The cheapest simple path from `source` to `target`.

    Attributes:
        edges: The graph. Trips that are given one `Network` share it.
        source: The node where a route starts.
        target: The node where it ends.
        preparation_costs: By edge, a cost that is paid once if any leaf of the rule uses the edge.
    """

    edges: Sequence[Edge]
    source: str
    target: str
    _: KW_ONLY
    preparation_costs: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        set_fields(
            self, edges=as_network(self.edges), preparation_costs=FrozenDict(self.preparation_costs)
        )
        check_preparation_costs(self.preparation_costs, self.item_ids)
        check_node(self.network, self.source, "source")
        check_node(self.network, self.target, "target")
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

    def limited_to(self, scenarios: Scenarios) -> Self:
        edges = with_costs(self.network, scenarios.features)
        if edges is self.edges:
            return self
        costs = preparation_costs_of(self.preparation_costs, edges.ids)
        return replace(self, edges=edges, preparation_costs=costs)

    def check(self, solution: Solution) -> None:
        check_plain_items(self.network.by_id, solution)
        nodes = self.nodes_on(solution)
        if nodes[-1] != self.target:
            raise InvalidInput(
                f"the route ends at {quoted(nodes[-1])}, not at {quoted(self.target)}", "items"
            )
        if len(set(nodes)) < len(nodes):
            raise InvalidInput("the route passes a node twice", "items")
        for zone in self.network.zones.intersection(nodes[1:-1]):
            raise InvalidInput(f"the route passes through the zone {quoted(zone)}", "items")

    @property
    def words(self) -> Words:
        return Words(
            noun="route",
            verb="take",
            more="slower",
            less="faster",
            item="edge",
            group="stretch",
            task=f"a route from {self.source} to {self.target}",
            summary=f"{self.source} to {self.target}",
            dead_end=f"no open route leads from {quoted(self.source)} to {quoted(self.target)}",
        )

    @property
    def landmarks(self) -> Sequence[str]:
        return self.source, self.target

    def cheapest(self, costs: NDArray[np.float64]) -> Solution | None:
        route = cheapest_route(self.network, self.source, self.target, costs)
        return None if route is None else Solution(route)
