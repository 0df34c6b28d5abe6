"""The usual way that lies before a vehicle, with its signs, and how the vehicle comes onto it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from optrule.errors import FailedPrecondition
from optrule.model.legs import Leg
from optrule.model.problems.arcs import states_on
from optrule.model.problems.hub import Hub, no_way
from optrule.model.problems.network import Network, OnNetwork
from optrule.model.rule import Rule, signed_legs, signposts_of, usual_ways
from optrule.model.signs import Post, SignedLeg
from optrule.routing.positions import Where, place_on, places_on, state_at

_MOST_KEPT = 512


class Journey(NamedTuple):
    """One way to go on from a position.

    Attributes:
        legs: The usual way of the trip, or of every leg of the round.
        start: The position at which the vehicle is on the usual way of its leg, or rejoins it. It
            is None if the vehicle is off the rule's roads.
        post: The sign whose detour the vehicle is on, if any.
        along: Its position on that detour.
        key: What tells it from other journeys that start at the same position.
    """

    legs: Sequence[SignedLeg]
    start: int | None
    post: Post | None = None
    along: int = 0
    key: object = None


class Journeys:
    """Finds them for one rule of signs.

    Attributes:
        at: Gives the journeys from a position.
    """

    def __init__(self, rule: Rule) -> None:
        assert isinstance(rule.problem, OnNetwork)
        self._rule = rule
        self._problem = rule.problem
        self._legs = signed_legs(rule)
        self._junctions = frozenset(sign.junction for sign in rule.signs)
        self._is_inward = isinstance(rule.problem, Hub) and not rule.problem.outward
        self._onward = lru_cache(maxsize=_MOST_KEPT)(self._onward_from)
        self.at = lru_cache(maxsize=_MOST_KEPT)(self._at)

    def after_approach(self, where: Where) -> tuple[list[str], Journey] | None:
        """Towards a place: the edges up to the first sign, and the journey from there.

        There are thousands of origins but few signs, so their answers share all but those edges.
        It is None wherever the vehicle's position needs a closer look.
        """
        network = self._problem.network
        if not self._is_inward or (where.came_by and (network.bans or self._on_detours(where))):
            return None
        edges, item = usual_ways(self._rule).approach(where.at, self._junctions)
        if not edges:
            return None
        state = states_on(network, where.at, edges)[-1] if network.bans else None
        return edges, self._onward(item, state)

    def _onward_from(self, item: int, state: int | None) -> Journey:
        way = usual_ways(self._rule).way_from(item, state)
        return Journey([signposts_of(self._rule).on(way)], 0, key=(item, state))

    def _at(self, where: Where) -> list[Journey]:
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
