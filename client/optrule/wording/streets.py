"""What a driver calls edges and nodes: streets, wherever the network has their names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import groupby, pairwise
from operator import or_

import numpy as np

from optrule.model.problems.course import points_along
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.round import Round
from optrule.model.problems.segments import metres_along
from optrule.wording.values import plain
from optrule.wording.walks import Walk

UNNAMED = "an unnamed road"

# Such as `4355` or `n13`, and unlike `depot` or `Gate 3`.
_ID = re.compile(r"\S*\d\S*")


class Streets:
    """Names for the parts of a problem's network.

    Args:
        shuns_ids: Whether to tell a way by its nodes rather than by the ids of its edges.
        ends: The start and the end, if they are not those of the main route. A hub has only one.

    Attributes:
        routes: The routes or rounds from which places are seen, the main one first.
        are_named: Whether they run over named streets. If not, there are only ids to print.
        stops: The nodes of a round's stops.
        landmarks: Distinct names for the start, the stops and the end, by node.
    """

    def __init__(
        self,
        problem: OnNetwork,
        routes: Sequence[Walk],
        shuns_ids: bool = False,
        ends: tuple[str | None, str | None] | None = None,
    ) -> None:
        self._problem = problem
        self._shuns_ids = shuns_ids
        self.network = problem.network
        self.routes = routes
        self.start, self.end = ends or routes[0].ends
        self.are_named = any(self.of(edge) for route in routes for edge in route.edges)
        self.stops = frozenset(problem.landmarks[1:-1])
        self.keeps_order = isinstance(problem, Round) and problem.keep_order
        given = problem.landmark_names
        marked = filter(None, [self.start, *problem.landmarks[1:-1], self.end])
        names = {node: plain(given.get(node, "")) or self._at(node) for node in marked}
        # A stop that was given by its id keeps it, or else it would read like a street to drive.
        uses = Counter([*names.values(), *(names[stop] for stop in self.stops - given.keys())])
        self.landmarks = {
            node: f"{name} ({plain(node)})" if uses[name] > 1 and name != node else name
            for node, name in names.items()
        }

    def visits(self, nodes: Sequence[str]) -> list[str]:
        """The names of the stops that a round serves, which passes these nodes from its start."""
        positions = self._problem.stop_positions(nodes)
        if self.keeps_order:
            return self.in_order[: len(positions)]
        return [self.landmarks[nodes[at]] for at in positions]

    @cached_property
    def in_order(self) -> list[str]:
        """The stops' names as the problem lists them. Two visits to one node may differ in name."""
        visits = self._problem.visits if isinstance(self._problem, Round) else []
        uses = Counter(visit.node for visit in visits)
        return [
            plain(visit.name) if visit.name and uses[visit.node] > 1 else self.landmarks[visit.node]
            for visit in visits
        ]

    def legs(self, walk: Walk) -> list[Walk]:
        """A whole round, cut where it serves each stop."""
        cuts = [0, *self._problem.stop_positions(walk.nodes), len(walk.edges)]
        return [walk.part(*ends) for ends in pairwise(cuts)]

    def leg_in_words(self, leg: int) -> str:
        """Such as "from Bakery to School", for a round in a given order."""
        start, end = (self.landmarks[node] for node in self.routes[0].ends)
        names = [start, *self.in_order, end]
        return f"from {names[leg]} to {names[leg + 1]}"

    def of(self, edge_id: str) -> list[str]:
        """The streets that an edge runs over.

        Feeds label a link between two streets "A to B". That is read as two streets only where
        another label names one of them, which spares a "Road to Nowhere".
        """
        edge = self.network.by_id[edge_id]
        halves = edge.label.split(" to ")
        is_link = len(halves) == 2 and not edge.two_way
        if not (is_link and any(self._mentions[half] > 1 for half in halves)):
            halves = [edge.label] if edge.label else []
        halves = [half for half in halves if any(map(str.isalnum, half))]  # "?" names nothing
        # A road known by its number would look like an id.
        return [f"road {half}" if half.isdecimal() else plain(half) for half in halves]

    def over(self, edges: Iterable[str]) -> list[str]:
        """The street of each edge that has one."""
        return [street for edge in edges for street in self.of(edge)]

    def along(self, walk: Walk) -> list[str]:
        """A walk as its streets. Unnamed edges between them, such as ramps, need no mention."""
        if self.are_named:
            return _without_repeats(self.over(walk.edges)) or [UNNAMED]
        return list(map(plain, walk.nodes[1:-1] if self.by_nodes(walk) else walk.edges))

    def metres(self, edges: Iterable[str]) -> float:
        """The length of those of the edges whose shapes on the globe are known."""
        places = self.network.places
        lines = (
            np.array(points_along([edge], [edge.source, edge.target], places))
            for edge in map(self.network.by_id.__getitem__, edges)
            if edge.course and edge.source in places and edge.target in places
        )
        return sum(metres_along(line) for line in lines if (np.abs(line) <= (180, 90)).all())

    def by_nodes(self, walk: Walk) -> bool:
        """Whether a walk is told by its nodes, as its edges' ids only say each node twice."""
        steps = zip(walk.edges, walk.nodes, walk.nodes[1:], strict=False)
        return (
            not self.are_named
            and len(walk.edges) > 1
            and all(edge == f"{start}-{end}" or self.hides(edge) for edge, start, end in steps)
        )

    def hides(self, edge_id: str) -> bool:
        """Whether an edge's id is to be left out, as it is no word and its two ends say as much."""
        if not (self._shuns_ids and _ID.fullmatch(edge_id)):
            return False
        edge = self.network.by_id[edge_id]
        return sum(head == edge.target for _, head in self.network.exits[edge.source]) == 1

    def is_told_by_street(self, node: str) -> bool:
        """Whether a node has no name of its own, so that a street must stand for it."""
        return self.are_named and node not in self.stops and bool(_ID.fullmatch(node))

    def start_of(self, walk: Walk) -> str:
        """The place where one turns into a walk: the street on which one comes to it."""
        is_first = not walk.behind and walk.nodes[0] == self.start
        return self._place(walk.nodes[0], walk.behind[::-1], "the start" if is_first else "")

    def end_of(self, walk: Walk) -> str:
        """The place where a walk ends: the street on which one goes on."""
        is_last = not walk.ahead and walk.nodes[-1] == self.end
        return self._place(walk.nodes[-1], walk.ahead, "the end" if is_last else "", onward=True)

    def telling(
        self, edges: Sequence[str], rivals: Iterable[Iterable[str]], rest: Iterable[str] = ()
    ) -> list[str]:
        """The streets that tell some edges from each group of rivals, the clearest first.

        A street is clearer if no rival has it, then if the `rest` of the route has not, and then
        if it is more of the way.
        """
        elsewhere = set(self.over(rest))
        own = Counter(self.over(edges))
        theirs = reduce(or_, (Counter(self.over(rival)) for rival in rivals), Counter[str]())

        def rank(street: str) -> tuple[bool, bool, float, int]:
            metres = self.metres(edge for edge in edges if street in self.of(edge))
            return street in theirs, street in elsewhere, -metres, -own[street]

        return sorted(own - theirs, key=rank)

    def _place(self, node: str, edges: Sequence[str], end: str, *, onward: bool = False) -> str:
        if node in self.stops:
            return self.landmarks[node]
        if not self.are_named or not _ID.fullmatch(node):
            return plain(node)
        nearest = next(filter(None, map(self.of, edges)), [])
        return end or (nearest[0 if onward else -1] if nearest else self._at(node))

    def _at(self, node: str) -> str:
        """A node's name with no regard to a direction: a street that a route drives there."""
        for route in self.routes if _ID.fullmatch(node) else ():
            if node in route.nodes:
                at = route.nodes.index(node)
                near = self.over(route.edges[:at])[::-1] + self.over(route.edges[at:])
                return next(iter(near), plain(node))
        if self.are_named and _ID.fullmatch(node):
            ways_out = (edge.id for edge, _ in self.network.exits.get(node, ()))
            return next(iter(self.over(ways_out)), "an unnamed junction")
        return plain(node)

    @cached_property
    def _mentions(self) -> Counter[str]:
        """In how many labels each name stands. Only a label like a link's needs this whole pass."""
        labels = {edge.label for edge in self.network}
        return Counter(half for label in labels for half in set(label.split(" to ")))


def _without_repeats(streets: Sequence[str]) -> list[str]:
    """Each run of one street once. An edge "A / B", over two, says nothing new beside A or B."""
    runs = [street for street, _ in groupby(streets)]
    kept = [
        street
        for at, street in enumerate(runs)
        if " / " not in street or set(street.split(" / ")).isdisjoint(runs[max(at - 1, 0) : at + 2])
    ]
    return [street for street, _ in groupby(kept)]
