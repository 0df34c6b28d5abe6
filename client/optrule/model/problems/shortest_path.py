"""Routes through a graph."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Self, TypeVar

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
from optrule.model.problems.turns import UTurns
from optrule.model.problems.two_way import by_direction
from optrule.model.scenarios import Scenarios
from optrule.util.checks import quoted, set_fields
from optrule.util.frozen import FrozenDict

if TYPE_CHECKING:
    import networkx as nx

Node = TypeVar("Node", bound=Hashable)


@dataclass(frozen=True, repr=False)
class ShortestPath(OnNetwork):
    """The cheapest simple path from `source` to `target`.

    A route passes a junction twice only where turn bans tell the two passes apart.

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
    def from_file(
        cls,
        path: str | PathLike[str],
        *,
        source: str | tuple[float, float],
        target: str | tuple[float, float],
        undirected: bool = False,
        default_cost: str | None = None,
        nodes: str | PathLike[str] | None = None,
        turn_bans: str | PathLike[str] | None = None,
        u_turns: UTurns | None = None,
        preparation_costs: Mapping[str, float] | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        max_file_mb: int | None = None,
        max_cells: int | None = None,
    ) -> Self:
        """Read the graph from OpenStreetMap, a table, GraphML, GeoJSON, GMNS, TNTP or SUMO.

        Args:
            path: The file, or a folder or zip archive that holds it.
            source: The node where a route starts, or the longitude and latitude of a place near it.
            target: The same for where it ends.
            undirected: Whether edges are two-way, unless the file says that they are one-way.
            default_cost: The column or attribute with the cost of edges that have no readings.
            nodes: A file with the nodes' coordinates, if the graph's own has none.
            turn_bans: A table of banned turns, with the columns `from_edge` and `to_edge`.
            u_turns: Where a vehicle may turn round. By default that is only at dead ends in
                OpenStreetMap, and anywhere in other formats.
            preparation_costs: By edge, a cost that is paid once if any leaf uses the edge.
            encoding: The code page of a text file that is not Unicode.
            delimiter: The character between the cells of a text file.
            decimal: The decimal mark, "." or ",".
            sheet: The name of the sheet, in a workbook with several.
            max_file_mb: The limit on a file's unpacked size; by default 2,000 MB.
            max_cells: The limit on a table's rows times columns; by default 150 million.

        Returns:
            The trip. Other trips can share its `edges`.

        Raises:
            InvalidInput: The file cannot be read, or the graph has no such nodes.
        """
        from optrule.files.graphs.places import NodeFinder
        from optrule.files.graphs.reader import read_graph
        from optrule.files.tables.table import Notation

        notation = Notation(
            encoding=encoding,
            delimiter=delimiter,
            decimal=decimal,
            sheet=sheet,
            max_file_mb=max_file_mb,
            max_cells=max_cells,
        )
        graph = read_graph(path, notation, nodes, turn_bans)
        network = graph.network(undirected=undirected, default_cost=default_cost, u_turns=u_turns)
        finder = NodeFinder(network)
        start, end = finder.ends(source, target)
        finder.report([start, end])
        return cls(network, start.node, end.node, preparation_costs=preparation_costs or {})

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[Node],
        *,
        source: Hashable,
        target: Hashable,
        default_cost: str | None = None,
        preparation_costs: Mapping[str, float] | None = None,
    ) -> Self:
        """Take any networkx graph. Its nodes become text, and keep their `x` and `y`.

        Args:
            graph: An edge's id is its attribute `edge` or `id`, or else `SOURCE-TARGET`, with
                `-KEY` added for a parallel edge. Its label is its attribute `label` or `name`.
            source: The node where a route starts.
            target: The node where it ends.
            default_cost: The attribute with the cost of edges that have no readings.
            preparation_costs: By edge, a cost that is paid once if any leaf uses the edge.

        Returns:
            The trip.

        Raises:
            InvalidInput: The graph has no such nodes, or two nodes or edges with one name.
        """
        from optrule.files.graphs.attributed import convert_networkx

        network = convert_networkx(graph).network(default_cost=default_cost)
        return cls(network, str(source), str(target), preparation_costs=preparation_costs or {})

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

    def cheapest(self, costs: NDArray[np.float64]) -> Solution | None:
        route = cheapest_route(self.network, self.source, self.target, costs)
        return None if route is None else Solution(route)
