"""What a driver calls edges and nodes: streets, wherever the network has their names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

from optrule.model.problems.network import Network
from optrule.wording.values import plain
from optrule.wording.ways import Way

UNNAMED = "an unnamed road"

# Such as `4355` or `n13`, and unlike `depot` or `Gate 3`.
_ID = re.compile(r"\S*\d\S*")


class Streets:
    """Names for the parts of a network, as seen from some routes through it, the main one first."""

    def __init__(self, network: Network, routes: Sequence[Way]) -> None:
        self._network = network
        self._routes = routes
        #: Whether the routes run over named streets. If not, ids are all that there is to print.
        self.are_named = any(self.of(edge) for route in routes for edge in route.edges)

    def label(self, edge_id: str) -> str:
        """An edge's whole label; "" if it has none."""
        return " to ".join(self.of(edge_id))

    def of(self, edge_id: str) -> list[str]:
        """The streets that an edge runs over.

        Feeds label a link between two streets "A to B". That is read as two streets only where
        another label names one of them, which spares a "Road to Nowhere".
        """
        edge = self._network.by_id[edge_id]
        halves = edge.label.split(" to ")
        is_link = len(halves) == 2 and not edge.two_way
        if not (is_link and any(self._mentions[half] > 1 for half in halves)):
            halves = [edge.label] if edge.label else []
        # A road known by its number would look like an id.
        return [f"road {half}" if half.isdecimal() else plain(half) for half in halves]

    def along(self, way: Way) -> list[str]:
        """A way as its streets. Unnamed edges between them, such as ramps, need no mention."""
        if self.are_named:
            return [street for street, _ in groupby(self._all_of(way.edges))] or [UNNAMED]
        steps = zip(way.edges, way.nodes, way.nodes[1:], strict=False)
        if len(way.edges) > 1 and all(edge == f"{start}-{end}" for edge, start, end in steps):
            return list(map(plain, way.nodes[1:-1]))  # such ids only say each node twice
        return list(map(plain, way.edges))

    def before(self, node: str) -> str:
        """A node as the place where one turns off: the street on which one comes to it."""
        return self._place(node, arriving=True)

    def after(self, node: str) -> str:
        """A node as the place where one rejoins: the street on which one leaves it."""
        return self._place(node, arriving=False)

    def landmarks(self, nodes: Sequence[str]) -> dict[str, str]:
        """Distinct names for nodes. Two on one street also keep their ids."""
        names = {node: self.before(node) for node in nodes}
        uses = Counter(names.values())
        return {
            node: f"{name} ({plain(node)})" if uses[name] > 1 and name != node else name
            for node, name in names.items()
        }

    def telling(self, edges: Iterable[str], rivals: Iterable[str]) -> str:
        """The street that best tells some edges from their rivals; "" if none does."""
        own, theirs = Counter(self._all_of(edges)), Counter(self._all_of(rivals))
        return max(own - theirs, key=lambda street: (street not in theirs, own[street]), default="")

    def _place(self, node: str, *, arriving: bool) -> str:
        route = next((route for route in self._routes if node in route.nodes), None)
        if route is None or not _ID.fullmatch(node):
            return plain(node)
        at = route.nodes.index(node)
        behind, ahead = self._all_of(route.edges[:at])[::-1], self._all_of(route.edges[at:])
        return next(iter(behind + ahead if arriving else ahead + behind), plain(node))

    def _all_of(self, edges: Iterable[str]) -> list[str]:
        return [street for edge in edges for street in self.of(edge)]

    @cached_property
    def _mentions(self) -> Counter[str]:
        """In how many labels each name stands. Only a label like a link's needs this whole pass."""
        labels = {edge.label for edge in self._network}
        return Counter(half for label in labels for half in set(label.split(" to ")))
