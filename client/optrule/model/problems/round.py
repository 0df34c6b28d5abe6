"""Delivery rounds: from a depot past a list of stops."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from optrule.errors import InvalidInput
from optrule.model.problems.base import Solution
from optrule.model.problems.network import Edge, OnNetwork, as_network, check_node
from optrule.util.checks import check_ids, listed, set_fields


@dataclass(frozen=True)
class Visit:
    """A stop of a round.

    Attributes:
        node: The node to pass.
        name: What to call it; by default the node's id.
    """

    node: str
    name: str = ""


@dataclass(frozen=True, repr=False)
class Round(OnNetwork):
    """The cheapest way from a depot past all stops, in any order.

    Attributes:
        edges: The graph. An edge may be driven, and a stop passed, more than once.
        depot: The node where the round starts.
        stops: The stops, each a `Visit` or just its node.
        end: The node where the round ends; by default the depot.
        direct: Whether it goes from stop to stop over one edge each, and so passes each just once.
    """

    edges: Sequence[Edge]
    depot: str
    stops: Sequence[Visit | str]
    _: KW_ONLY
    end: str | None = None
    direct: bool = False

    def __post_init__(self) -> None:
        stops = tuple(stop if isinstance(stop, Visit) else Visit(stop) for stop in self.stops)
        set_fields(self, edges=as_network(self.edges), stops=stops)
        check_ids([stop.node for stop in stops], "stop", "stops")
        for node in self.landmarks:
            check_node(self.network, node, "stops")

    @property
    def visits(self) -> Sequence[Visit]:
        """The stops, each as a `Visit`."""
        return [stop for stop in self.stops if isinstance(stop, Visit)]

    @property
    def landmarks(self) -> Sequence[str]:
        return self.depot, *(stop.node for stop in self.visits), self.end or self.depot

    def solution_of(self, items: Sequence[str]) -> Solution:
        stops = set(self.landmarks[1:-1])
        passed = dict.fromkeys(self.nodes_on(Solution(items)))
        return Solution(items, stops=[node for node in passed if node in stops])

    def check(self, solution: Solution) -> None:
        if unknown := [item for item in solution.items if item not in self.network.by_id]:
            raise InvalidInput(f"the problem has no item {listed(unknown)}", "items")
        nodes = self.nodes_on(solution)
        if missed := set(self.landmarks) - set(nodes) or {self.landmarks[-1]} - {nodes[-1]}:
            raise InvalidInput(f"the round does not reach {listed(sorted(missed))}", "items")
