"""Road networks, and what all problems on one have in common."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.problems.arcs import Arcs, states_on
from optrule.model.problems.base import Problem, Solution
from optrule.model.problems.course import Course
from optrule.model.problems.from_graph import FromGraph, network_in
from optrule.model.problems.searching import Run, run_here
from optrule.model.problems.turns import Ban, banned_runs
from optrule.util.checks import check_finite, check_ids, natural_order, quoted
from optrule.util.frozen import FrozenDict


@dataclass(frozen=True)
class Edge:
    """A piece of road between two nodes.

    Attributes:
        id: Unique in the network, and the name of the edge's cost column.
        source: The node where it starts.
        target: The node where it ends.
        label: A street name to print.
        two_way: Whether it can also be driven from `target` to `source`, at the same cost.
        default_cost: Its cost where the scenarios have no column for it. No rule asks about such
            an edge.
        course: Its shape and its names on a map, by which places and feeds are matched to it.
    """

    id: str
    source: str
    target: str
    _: KW_ONLY
    label: str = ""
    two_way: bool = False
    default_cost: float | None = None
    course: Course | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.default_cost is not None and not (
            type(self.default_cost) is float and math.isfinite(self.default_cost)
        ):
            check_finite(self.default_cost, f"the default cost of {self.id!r}", "default_cost")


class Network(tuple[Edge, ...]):
    """A tuple of edges that any number of trips can share, so that it is checked and indexed once.

    Args:
        edges: The edges. Loops and parallel edges are allowed.
        places: By node, its longitude and latitude, or its distances east and north.
        zones: Nodes where a route may start or end, but which it may not pass through.
        bans: The turns that no route may make.

    Raises:
        InvalidInput: A place is not finite, or a ban's edges do not follow each other.
    """

    places: Mapping[str, tuple[float, float]]
    zones: frozenset[str]
    bans: Sequence[Ban]
    #: The unit of the default costs, if their file tells. Only the readers of files use it.
    cost_unit = ""

    def __new__(
        cls,
        edges: Iterable[Edge] = (),
        *,
        places: Mapping[str, tuple[float, float]] | None = None,
        zones: Iterable[str] = (),
        bans: Iterable[Ban] = (),
    ) -> Self:
        network = super().__new__(cls, edges)
        for kind in set(map(type, network)):
            if not issubclass(kind, Edge):
                raise InvalidInput(
                    f"edges must be `Edge`s, not {kind.__name__}; see a problem's from_file, "
                    "from_frame and from_networkx",
                    "edges",
                )
        network.places, network.zones = FrozenDict(places or {}), frozenset(zones)
        for node, (x, y) in network.places.items():
            if not math.isfinite(x + y):
                raise InvalidInput(f"node {quoted(node)} cannot lie at {x}, {y}", "places")
        network.bans = _checked_bans(network, list(bans))
        return network

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if isinstance(other, Network) and self.__getstate__() != other.__getstate__():
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __getstate__(self) -> dict[str, Any]:
        # The indexes are quicker built than sent.
        return {"places": self.places, "zones": self.zones, "bans": self.bans}

    @cached_property
    def ids(self) -> Sequence[str]:
        """The edges' ids, in order."""
        ids = tuple(edge.id for edge in self)
        check_ids(ids, "edge", "edges")
        return ids

    @cached_property
    def sorted_ids(self) -> Sequence[str]:
        """The edges' ids, with `e2` before `e10`."""
        return sorted(self.ids, key=natural_order)

    @cached_property
    def by_id(self) -> Mapping[str, Edge]:
        """Each edge under its id."""
        return dict(zip(self.ids, self, strict=True))

    @cached_property
    def nodes(self) -> frozenset[str]:
        """The nodes at the ends of the edges."""
        for edge in self:
            if not all(isinstance(node, str) and node for node in (edge.source, edge.target)):
                raise InvalidInput(f"edge {quoted(edge.id)} needs two node ids as text", "edges")
        return frozenset(node for edge in self for node in (edge.source, edge.target))

    @cached_property
    def exits(self) -> Mapping[str, Sequence[tuple[Edge, str]]]:
        """For each node that can be left, the edges that leave it and the node each leads to."""
        found = defaultdict(list)
        for edge in self:
            found[edge.source].append((edge, edge.target))
            if edge.two_way:
                found[edge.target].append((edge, edge.source))
        return dict(found)

    @cached_property
    def positions(self) -> Mapping[str, int]:
        """Each edge's position, by its id."""
        return {edge: position for position, edge in enumerate(self.ids)}

    @cached_property
    def default_costs(self) -> NDArray[np.float64]:
        """Each edge's default cost in turn, or NaN."""
        return np.array([edge.default_cost for edge in self], dtype=float)

    @cached_property
    def arcs(self) -> Arcs:
        """The network as a graph of arrays, in which every path obeys the bans."""
        return Arcs.of(self)

    @cached_property
    def has_cycle(self) -> bool:
        """Whether some way leads from a node back to it."""
        ends = set()
        for edge in self:  # on roads, one of the first few edges has a way back
            ends.add((edge.source, edge.target))
            if edge.two_way or (edge.target, edge.source) in ends:
                return True
        graph = {node: [head for _, head in ways] for node, ways in self.exits.items()}
        try:
            TopologicalSorter(graph).prepare()
        except CycleError:
            return True
        return False


class OnNetwork(FromGraph, Problem):
    """A problem whose items are edges, and whose solutions lead from node to node."""

    edges: Sequence[Edge]

    @property
    def network(self) -> Network:
        """The edges, with their indexes."""
        assert isinstance(self.edges, Network)
        return self.edges

    @property
    def item_ids(self) -> Sequence[str]:
        return self.network.ids

    @property
    def positions(self) -> Mapping[str, int]:
        return self.network.positions

    @property
    def default_costs(self) -> NDArray[np.float64]:
        return self.network.default_costs

    @property
    def landmark_names(self) -> Mapping[str, str]:
        """What to call the landmarks that have a name of their own."""
        return {}

    def stop_positions(self, nodes: Sequence[str]) -> list[int]:
        """Find where a way serves the stops.

        Args:
            nodes: The nodes that it passes from the start on. It may end early.

        Returns:
            The position in `nodes` of each stop that it serves, in the order of service.
        """
        return []

    def usable_edges(self) -> set[str]:
        """Find the edges that may need a cost.

        Returns:
            The ids of those that lie on some way from the start to the end.
        """
        start, *stops, end = self.landmarks
        arcs = self.network.arcs
        tails, heads = arcs.nodes[arcs.tails], arcs.nodes[arcs.heads]
        own = [arcs.numbers[node] for node in (start, *stops)]
        usable = (~arcs.from_zone | np.isin(tails, own)) & (arcs.tails != arcs.heads)
        if not stops:
            usable &= (tails != arcs.numbers[end]) & (heads != arcs.numbers[start])
        usable &= np.isin(arcs.tails, arcs.reached(arcs.states_at(start)[:1], usable))
        usable &= np.isin(arcs.heads, arcs.reached(arcs.states_at(end), usable, back=True))
        return {self.item_ids[edge] for edge in arcs.edges[usable].tolist()}

    @property
    @abstractmethod
    def landmarks(self) -> Sequence[str]:
        """The nodes that a map marks: first where a solution starts, and last where it ends."""

    def nodes_on(self, solution: Solution) -> list[str]:
        """List the nodes that a solution passes.

        Args:
            solution: Edges in travel order.

        Returns:
            The nodes from the start on, one more than the edges.

        Raises:
            InvalidInput: An edge does not start where the one before it ends.
        """
        nodes = [self.landmarks[0]]
        for edge in map(self.network.by_id.__getitem__, solution.items):
            if edge.source == nodes[-1]:
                nodes.append(edge.target)
            elif edge.two_way and edge.target == nodes[-1]:
                nodes.append(edge.source)
            else:
                raise InvalidInput(
                    f"edge {quoted(edge.id)} does not start at {quoted(nodes[-1])}", "items"
                )
        return nodes

    def states_on(self, solution: Solution) -> list[int]:
        """List the states of `network.arcs` that a solution passes.

        Args:
            solution: Edges in travel order.

        Returns:
            The states from the start on, one more than the edges.

        Raises:
            InvalidInput: An edge does not follow the one before it, or a turn is banned.
        """
        return states_on(self.network, self.landmarks[0], solution.items)

    def cheapest(self, costs: NDArray[np.float64], run_large: Run = run_here) -> Solution | None:
        """Solve the problem without a solver, as a rule's fallback does.

        Args:
            costs: For each edge in turn its cost, which is infinite if it is closed.
            run_large: Runs each long search, for example in another process.

        Returns:
            The best solution, or None if none was found.

        Raises:
            InvalidInput: The problem cannot have such costs, such as negative ones on a cycle.
        """
        return None


def _checked_bans(network: Network, bans: Sequence[Ban]) -> tuple[Ban, ...]:
    edges = network.by_id if bans else {}
    for ban in bans:
        if not isinstance(ban, Ban):
            raise InvalidInput(f"a turn ban must be a Ban, not {type(ban).__name__}", "bans")
        try:
            first, second, *others = map(edges.__getitem__, ban.edges)
        except KeyError as error:
            message = f"a turn ban names {quoted(error.args[0])}, which is no edge"
            raise InvalidInput(message, "bans") from None
        is_plain = not others and first.target == ban.node == second.source
        if not is_plain and not banned_runs(ban, lambda id_: [edges[id_]]):
            raise InvalidInput(f"no turn leads {ban}, so it cannot be banned", "bans")
    by_content = {(ban.edges, ban.node): ban for ban in bans}
    return tuple(by_content[key] for key in sorted(by_content))


def as_network(edges: Iterable[Edge]) -> Network:
    return edges if isinstance(edges, Network) else network_in(edges) or Network(edges)


def with_costs(network: Network, columns: Collection[str]) -> Network:
    """The network without the edges that have neither one of these columns nor a default cost."""
    edges = [edge for edge in network if edge.id in columns or edge.default_cost is not None]
    if len(edges) == len(network):
        return network
    return Network(edges, places=network.places, zones=network.zones, bans=bans_on(network, edges))


def bans_on(network: Network, edges: Iterable[Edge]) -> list[Ban]:
    """The network's bans that a route over these of its edges could break."""
    ids = {edge.id for edge in edges}
    return [ban for ban in network.bans if ids.issuperset(ban.edges)]


def check_node(network: Network, node: object, role: str) -> None:
    if node not in network.nodes:
        as_text = f" as a number; node ids are text, so write {str(node)!r}"
        hint = "" if isinstance(node, str) else as_text
        raise InvalidInput(f"the graph has no node {quoted(str(node))}{hint}", role)
