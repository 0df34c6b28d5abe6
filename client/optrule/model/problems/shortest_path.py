"""Routes through a graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Self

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
from optrule.model.problems.network import (
    Edge,
    Network,
    OnNetwork,
    as_network,
    check_node,
    with_costs,
)
from optrule.model.problems.roads import cheapest_route
from optrule.model.problems.searching import Run, run_here
from optrule.model.problems.two_way import by_direction
from optrule.model.scenarios import Scenarios
from optrule.util.checks import quoted, set_fields
from optrule.util.frozen import FrozenDict


@dataclass(frozen=True, repr=False)
class ShortestPath(OnNetwork):
    """The cheapest simple path from `source` to `target`.

    A route passes a junction twice only where turn bans tell the two passes apart.

    `from_file`, `from_frame` and `from_networkx` take `source`, `target` and `preparation_costs`.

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

    _ONE_PLACE = ("source", "target")

    def __post_init__(self) -> None:
        set_fields(
            self, edges=as_network(self.edges), preparation_costs=FrozenDict(self.preparation_costs)
        )
        check_preparation_costs(self.preparation_costs, self.item_ids)
        check_node(self.network, self.source, "source")
        check_node(self.network, self.target, "target")
        if self.source == self.target:
            raise InvalidInput(f"the trip starts and ends at {quoted(self.source)}", "target")
        if self.preparation_costs and self.network.bans:
            self._check_prepared_once()

    def _check_prepared_once(self) -> None:
        """The engine charges an edge's preparation as often as a route drives it."""
        arcs = self.network.arcs
        arrivals = np.bincount(np.unique(np.c_[arcs.edges, arcs.heads], axis=0)[:, 0])
        for edge in (self.item_ids[at] for at in np.flatnonzero(arrivals > 1).tolist()):
            if self.preparation_costs.get(edge):
                raise InvalidInput(
                    f"turn bans may lead a route over {quoted(edge)} twice, so it cannot have a "
                    "preparation cost; if it is two-way, make it two one-way edges",
                    "preparation_costs",
                )

    @classmethod
    def _placed(
        cls,
        network: Network,
        _: str | None,
        /,
        *,
        source: str | tuple[float, float],
        target: str | tuple[float, float],
        preparation_costs: Mapping[str, float] | None = None,
    ) -> Self:
        from optrule.files.graphs.places import NodeFinder

        finder = NodeFinder(network)
        start, end = finder.ends(source, target)
        finder.report([start, end])
        return cls(network, start.node, end.node, preparation_costs=preparation_costs or {})

    def __repr__(self) -> str:
        return f"<ShortestPath: {self.source} to {self.target}, {len(self.edges)} edges>"

    def limited_to(self, scenarios: Scenarios) -> Self:
        if (split := by_direction(self, scenarios.features)) is not self:
            return split.limited_to(scenarios)
        edges = with_costs(self.network, scenarios.features)
        if edges is self.edges:
            return self
        costs = preparation_costs_of(self.preparation_costs, edges.ids)
        return replace(self, edges=edges, preparation_costs=costs)

    def check(self, solution: Solution) -> None:
        # A ban may send a route back along an edge, so only its states must not repeat.
        once = replace(solution, items=list(dict.fromkeys(solution.items)))
        check_plain_items(self.network.by_id, once if self.network.bans else solution)
        nodes = self.nodes_on(solution)
        if nodes[-1] != self.target:
            raise InvalidInput(
                f"the route ends at {quoted(nodes[-1])}, not at {quoted(self.target)}", "items"
            )
        passed = self.states_on(solution) if self.network.bans else nodes
        if len(set(passed)) < len(nodes) or {self.source, self.target} & set(nodes[1:-1]):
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

    def cheapest(self, costs: NDArray[np.float64], run_large: Run = run_here) -> Solution | None:
        route = cheapest_route(self.network, self.source, self.target, costs, run_large)
        return None if route is None else Solution(route)
