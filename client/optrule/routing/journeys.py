"""The usual way that lies before a vehicle, with its signs, and how the vehicle comes onto it."""

from collections.abc import Sequence
from typing import NamedTuple

from optrule.errors import FailedPrecondition
from optrule.model.legs import Leg
from optrule.model.problems.hub import Hub, no_way
from optrule.model.problems.network import Network, OnNetwork
from optrule.model.rule import Rule, signed_legs, signposts_of, usual_ways
from optrule.model.signs import Post, SignedLeg
from optrule.routing.positions import Where, place_on, places_on, state_at


class Journey(NamedTuple):
    """One way to go on from a position.

    Attributes:
        legs: The usual way of the trip, or of every leg of the round.
        start: The position at which the vehicle is on the usual way of its leg, or rejoins it. It
            is None if the vehicle is off the rule's roads.
        post: The sign whose detour the vehicle is on, if any.
        along: Its position on that detour.
    """

    legs: Sequence[SignedLeg]
    start: int | None
    post: Post | None = None
    along: int = 0


class Journeys:
    """Finds them for one rule of signs."""

    def __init__(self, rule: Rule) -> None:
        assert isinstance(rule.problem, OnNetwork)
        self._rule = rule
        self._problem = rule.problem
        self._legs = signed_legs(rule)

    def at(self, where: Where) -> list[Journey]:
        """There are several only for a vehicle on a road that several detours share."""
        network = self._problem.network
        if not isinstance(self._problem, Hub):
            return _along(network, self._legs, where)
        if self._problem.outward:
            return _along(network, [self._way(where.to, None, "to")], where)
        return self._on_detours(where) or [
            Journey([self._way(where.at, state_at(network, where), "at")], 0)
        ]

    def _way(self, end: str, state: int | None, field: str) -> SignedLeg:
        ways = usual_ways(self._rule)
        if (way := ways.way(end, state)) is None:
            raise FailedPrecondition(no_way(ways.hub, end), field)
        return signposts_of(self._rule).on(way)

    def _on_detours(self, where: Where) -> list[Journey]:
        """Towards a place, every node has a usual way of its own, which may lead back to a sign.

        So a vehicle goes on along a detour if it came by one of its edges that no usual way has.
        """
        if not where.came_by:
            return []
        found = []
        for post in (post for leg in self._legs for post in leg.posts):
            detour = post.detour
            for along in detour.positions.get(where.at, ()):
                if along and detour.edges[along - 1] == where.came_by:
                    if along == len(detour.edges) or self._is_usual(detour, along):
                        return []
                    rest = self._way(detour.nodes[-1], detour.states[-1], "at")
                    found.append(Journey([rest], 0, post, along))
        return found

    def _is_usual(self, way: Leg, position: int) -> bool:
        """Whether some usual way drives the edge by which this way comes to a position."""
        move = way.edges[position - 1], *way.nodes[position - 1 : position + 1]
        return usual_ways(self._rule).has_move(*move)


def _along(network: Network, legs: Sequence[SignedLeg], where: Where) -> list[Journey]:
    leg = legs[where.stops_done]
    if (start := place_on(network, leg.usual, where)) is not None:
        return [Journey(legs, start)]
    on_detours = [
        Journey(legs, post.end, post, along)
        for post in leg.posts
        for along in places_on(network, post.detour, where)
        if 0 < along < len(post.detour.edges)
    ]
    return on_detours or [Journey(legs, None)]
