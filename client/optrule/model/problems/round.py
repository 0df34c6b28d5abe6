"""Delivery rounds: from a depot past a list of stops."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from datetime import timedelta
from os import PathLike
from typing import Self

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput, LimitExceeded
from optrule.model.problems.base import Solution, Words
from optrule.model.problems.network import (
    Edge,
    Network,
    OnNetwork,
    as_network,
    check_node,
    with_costs,
)
from optrule.model.problems.round_fallback import cheapest_round
from optrule.model.problems.searching import Run, run_here
from optrule.model.problems.two_way import by_direction
from optrule.model.problems.visits import Visit, has_window
from optrule.model.scenarios import Scenarios
from optrule.util.checks import check_ids, listed, quoted, set_fields

MAX_STOPS = 100
MAX_ORDERED_STOPS = 1000


@dataclass(frozen=True, repr=False)
class Round(OnNetwork):
    """The cheapest way from a depot past all stops: in any order, or in a given one.

    `from_file`, `from_frame` and `from_networkx` take these keywords:

    - `depot`: A node, a longitude and latitude, or the name of a row of `stops`.
    - `stops`: A list of nodes or coordinates; or a file or a frame with a column `node`, or `lon`
      and `lat`, and perhaps `name`, `stop_time`, `tw_start` and `tw_end`.
    - `end`: By default the depot. With `keep_order`, "last" is the last stop.
    - `keep_order`: Whether the stops are served in the given order.
    - `stop_time`: The time at each stop that has none of its own: seconds, or such as "5min".

    Attributes:
        edges: The graph. An edge may be driven, and a stop passed, more than once.
        depot: The node where the round starts.
        stops: From 1 to 100 stops, each a `Visit` or just its node. The depot and the end are none.
            With `keep_order` there may be 1,000, any node may be one, and a node may come again.
        end: The node where the round ends; by default the depot.
        direct: Whether it goes from stop to stop over one edge each, and so passes each just once.
        keep_order: Whether the stops are served in the given order, so that only the roads vary.
            Only then may they have time windows. To end at the last stop, give its node as `end`.
    """

    edges: Sequence[Edge]
    depot: str
    stops: Sequence[Visit | str]
    _: KW_ONLY
    end: str | None = None
    direct: bool = False
    keep_order: bool = False

    _ONE_PLACE = ("depot", "end")
    _MANY_PLACES = ("stops",)

    def __post_init__(self) -> None:
        if isinstance(self.stops, str):
            raise InvalidInput(f"stops must be a list, not the text {quoted(self.stops)}", "stops")
        for name in ("direct", "keep_order"):
            if not isinstance(value := getattr(self, name), bool):
                raise InvalidInput(f"{name} must be True or False, not {value!r}", name)
        stops = tuple(stop if isinstance(stop, Visit) else Visit(stop) for stop in self.stops)
        end = None if self.end == self.depot else self.end
        set_fields(self, edges=as_network(self.edges), stops=stops, end=end)
        check_node(self.network, self.depot, "depot")
        if end is not None:
            check_node(self.network, end, "end")
        self._check_stops()
        if self.direct and self.network.bans:
            raise InvalidInput("a direct round has no junctions, and so no turn bans", "direct")

    @classmethod
    def _placed(
        cls,
        network: Network,
        encoding: str | None,
        /,
        *,
        depot: str | tuple[float, float],
        stops: Sequence[Visit | str | tuple[float, float]] | str | PathLike[str],
        end: str | tuple[float, float] | None = None,
        keep_order: bool = False,
        stop_time: float | str | timedelta = 0.0,
    ) -> "Round":
        from optrule.files.rounds import Rounds
        from optrule.files.stops import stops_of
        from optrule.files.tables.table import Notation

        found = stops_of(stops, Notation(encoding=encoding))
        return Rounds(keep_order, stop_time).on(network, depot, found, end)

    @staticmethod
    def from_stops(
        depot: str,
        stops: Sequence[Visit | str] | str | PathLike[str],
        *,
        end: str | None = None,
        undirected: bool = False,
        keep_order: bool = False,
        stop_time: float | str | timedelta = 0.0,
    ) -> "Round":
        """Make a direct round, for travel times from stop to stop. It needs no roads.

        Args:
            depot: Where the round starts.
            stops: The stops as the travel times name them; or a file of them, as for `from_file`.
            end: Where the round ends; by default the depot.
            undirected: Whether a travel time that is given one way holds for the other way too.
            keep_order: Whether the stops are served in the given order.
            stop_time: The time at each stop that has none of its own: seconds, or such as "5min".

        Returns:
            A round with an edge `A-B` between any two of its places. `Scenarios.from_file` reads
            their costs from a table of origin, destination and time.

        Raises:
            InvalidInput: The file cannot be read, or a stop is repeated.
            LimitExceeded: There are too many stops.
        """
        from optrule.files.rounds import Rounds
        from optrule.files.stops import stops_of
        from optrule.files.tables.table import Notation

        found = stops_of(stops, Notation())
        return Rounds(keep_order, stop_time).direct(depot, found, end, undirected)

    def _check_stops(self) -> None:
        if not self.stops:
            raise InvalidInput("the list of stops is empty; a round needs at least one", "stops")
        check_stop_count(len(self.stops), self.keep_order)
        for stop in self.visits:
            if not isinstance(stop.name, str):
                raise InvalidInput(f"the name of stop {stop.node!r} must be text", "stops")
            try:
                check_node(self.network, stop.node, "stops")
            except InvalidInput as error:
                which = f" {quoted(stop.name)}" if stop.name else ""
                raise InvalidInput(f"unknown stop{which}: {error.message}", "stops") from None
        if not self.keep_order:
            self._check_free_stops()

    def _check_free_stops(self) -> None:
        for stop in self.visits:
            name = stop_in_words(self, stop.node)
            if stop.node in (self.depot, self.end):
                role = "starts" if stop.node == self.depot else "ends"
                raise InvalidInput(f"the round {role} at stop {name}; leave it out", "stops")
            if has_window(stop):
                message = f"stop {name} has a time window, which only a round with keep_order obeys"
                raise InvalidInput(message, "stops")
        check_ids([stop.node for stop in self.visits], "stop", "stops")

    def __repr__(self) -> str:
        return f"<Round: {self.words.summary}, {len(self.edges)} edges>"

    @property
    def visits(self) -> Sequence[Visit]:
        """The stops, each as a `Visit`."""
        return [stop for stop in self.stops if isinstance(stop, Visit)]

    @property
    def landmarks(self) -> Sequence[str]:
        return self.depot, *(stop.node for stop in self.visits), self.end or self.depot

    @property
    def landmark_names(self) -> Mapping[str, str]:
        return {stop.node: stop.name for stop in reversed(self.visits) if stop.name}

    @property
    def words(self) -> Words:
        stops = f"{len(self.stops)} stop{'s' * (len(self.stops) > 1)}"
        way = f"from {self.depot} past {stops}" + (f" to {self.end}" if self.end else "")
        return Words(
            noun="round",
            verb="drive",
            more="slower",
            less="faster",
            item="edge",
            group="stretch",
            task=f"a round {way}",
            summary=way.removeprefix("from "),
            dead_end=f"no open round was found {way}",
        )

    def usable_edges(self) -> set[str]:
        if not self.direct:
            return super().usable_edges()
        starts, ends = self.landmarks[:-1], set(self.landmarks[1:])
        ways = ((node, *way) for node in starts for way in self.network.exits.get(node, ()))
        return {edge.id for tail, edge, head in ways if head in ends and head != tail}

    def stop_positions(self, nodes: Sequence[str]) -> list[int]:
        # A stop is served when it is first passed; in a given order, first after those before it.
        if not self.keep_order:
            return sorted(nodes.index(stop.node) for stop in self.visits if stop.node in nodes)
        found = [0]
        for stop in self.visits:
            try:
                found.append(nodes.index(stop.node, found[-1]))
            except ValueError:
                break
        return found[1:]

    def solution_of(self, items: Sequence[str]) -> Solution:
        nodes = self.nodes_on(Solution(items))
        return Solution(items, stops=[nodes[at] for at in self.stop_positions(nodes)])

    def check(self, solution: Solution) -> None:
        if unknown := [item for item in solution.items if item not in self.network.by_id]:
            raise InvalidInput(f"the problem has no item {listed(unknown)}", "items")
        if solution.values:
            raise InvalidInput("only a linear model's solutions have values", "values")
        _, *stops, end = self.landmarks
        nodes = self.nodes_on(solution)
        if nodes[-1] != end:
            message = f"the round ends at {quoted(nodes[-1])}, not at {quoted(end)}"
            raise InvalidInput(message, "items")
        if self.network.bans:
            self.states_on(solution)
        positions = self.stop_positions(nodes)
        served = [nodes[at] for at in positions]
        if len(served) < len(stops):
            missed = (
                stops[len(served)]
                if self.keep_order
                else min({*stops} - {*served}, key=stops.index)
            )
            when = " in its turn" * self.keep_order
            raise InvalidInput(
                f"the round misses stop {stop_in_words(self, missed)}{when}", "items"
            )
        barred = barred_nodes(self)
        for at in sorted(set(range(1, len(nodes) - 1)).difference(positions)) if barred else ():
            if nodes[at] in barred:
                why = "is direct" if self.direct else "may not pass through a zone"
                message = f"the round {why}, yet passes through {quoted(nodes[at])}"
                raise InvalidInput(message, "items")
        if solution.stops and solution.stops != tuple(served):
            message = f"the edges pass the stops in the order {', '.join(served)}"
            raise InvalidInput(message, "stops")

    def cheapest(self, costs: NDArray[np.float64], run_large: Run = run_here) -> Solution | None:
        """Find a round without a solver. With a free order of over 12 stops, it is only a good one.

        Args:
            costs: For each edge in turn its cost, which is infinite if it is closed.
            run_large: Runs each long search, for example in another process.

        Returns:
            The round, or None if none was found.

        Raises:
            InvalidInput: A cost is negative.
        """
        edges = cheapest_round(
            self.network,
            self.landmarks,
            costs,
            run_large,
            direct=self.direct,
            keep_order=self.keep_order,
        )
        return None if edges is None else self.solution_of(edges)

    def limited_to(self, scenarios: Scenarios) -> Self:
        if (split := by_direction(self, scenarios.features)) is not self:
            return split.limited_to(scenarios)
        edges = with_costs(self.network, scenarios.features)
        return self if edges is self.edges else replace(self, edges=edges)


def check_stop_count(count: int, keep_order: bool, spare: int = 0) -> None:
    """`spare` is how many of them may turn out to be the round's ends."""
    limit = MAX_ORDERED_STOPS if keep_order else MAX_STOPS
    if count > limit + spare:
        instead = (
            "" if keep_order else f", or {MAX_ORDERED_STOPS:,} in a given order (--keep-order)"
        )
        message = f"the round has {count:,} stops, and the limit is {limit:,}{instead}"
        raise LimitExceeded(message, "stops")


def visits_of(problem: OnNetwork, solution: Solution) -> Sequence[Visit]:
    """The stops that a solution serves, in its order. It may start on the way."""
    if not isinstance(problem, Round):
        return ()
    if problem.keep_order:
        return problem.visits[len(problem.visits) - len(solution.stops) :]
    by_node = {visit.node: visit for visit in problem.visits}
    return [by_node[node] for node in solution.stops]


def in_order_of(problem: Round, solution: Solution) -> Round:
    """The round that keeps to the order in which this solution serves the stops."""
    return replace(problem, stops=visits_of(problem, solution), keep_order=True)


def barred_nodes(problem: OnNetwork) -> frozenset[str]:
    """The nodes where a solution may start, stop or end, but which it may not pass through."""
    is_direct = isinstance(problem, Round) and problem.direct
    return problem.network.nodes if is_direct else problem.network.zones


def stop_in_words(problem: Round, node: str) -> str:
    """A stop for an error message: its name if it has one, and its node."""
    name = next((stop.name for stop in problem.visits if stop.node == node), "")
    return f"{quoted(name)} (node {quoted(node)})" if name not in ("", node) else quoted(node)
