"""Signs: each stands at one junction of the usual route, and is read on arrival there.

A sign compares the usual way on with a detour, up to where the two meet again. Signs may overlap,
because a sign that a detour passes by is never read. Every detour rejoins the usual route further
on, so following signs always ends at the destination.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import combinations, groupby
from typing import NamedTuple

from optrule.errors import InvalidInput
from optrule.model.legs import Leg, leg_along
from optrule.model.options import MAX_SIGNS
from optrule.model.problems.hub import Hub
from optrule.model.problems.network import Network, OnNetwork
from optrule.model.questions import Linear, Sides
from optrule.model.stretches import Stretch, difference
from optrule.model.usual_ways import UsualWays
from optrule.util.checks import check_finite, check_whole, quoted


@dataclass(frozen=True)
class Sign:
    """A detour to take if it reads enough faster than the usual way.

    Of several signs that hold at one junction, the one that passes its margin by most wins, and of
    equals the first.

    Attributes:
        junction: The node where it stands.
        usual: The name of the stretch that the usual route drives from there.
        detour: The name of the stretch that may replace it.
        margin: The sign holds if the readings of `usual`, less those of `detour`, are over this.
            The costs of edges without readings are folded into it, so it can be negative.
        leg: On a round, how many stops are done when the vehicle comes to it.
        weight: The share of the training weight that takes the detour.
        saving: How much those vehicles save, on average.
    """

    junction: str
    usual: str
    detour: str
    _: KW_ONLY
    margin: float = 0.0
    leg: int = 0
    weight: float = 0.0
    saving: float = 0.0

    def __post_init__(self) -> None:
        check_whole(self.leg, "leg", 0)
        for name in ("margin", "weight", "saving"):
            check_finite(getattr(self, name), f"a sign's {name}", name)


@dataclass(frozen=True)
class Post:
    """A sign in its place on one leg.

    Attributes:
        number: Its position in the rule's signs.
        start: The position of its junction in the leg's nodes.
        end: The position of the node where its detour rejoins the leg.
        question: Whether the sign holds.
    """

    number: int
    start: int
    end: int
    detour: Leg
    question: Linear


@dataclass(frozen=True)
class SignedLeg:
    """The usual way of a trip, or of one leg of a round, with its signs in travel order."""

    usual: Leg
    posts: tuple[Post, ...] = ()

    @cached_property
    def junctions(self) -> list[tuple[int, list[Post]]]:
        """The positions at which signs stand, each with its signs."""
        return [(at, list(posts)) for at, posts in groupby(self.posts, lambda post: post.start)]

    def driven(self, taken: Iterable[Post], start: int = 0) -> Leg:
        """The way from a position on with these detours, which are in travel order."""
        way = self.usual.part(start, start)
        for post in taken:
            way += self.usual.part(start, post.start) + post.detour
            start = post.end
        return way + self.usual.part(start)


class Bypass(NamedTuple):
    """Where a sign stands and leads, without what it reads."""

    leg: int
    junction: str
    usual: Sequence[str]
    detour: Sequence[str]


class Bypasses:
    """Finds the detours that leave a given way.

    Args:
        suits: For a hub, whether a way may have a detour. One that needs a banned turn on some
            way is then left off that way, where on a trip or a round it is an error.
    """

    def __init__(
        self,
        network: Network,
        bypasses: Sequence[Bypass],
        suits: Callable[[Leg, Leg], bool] | None = None,
    ) -> None:
        self._network = network
        self._bypasses = bypasses
        self._suits = suits
        self._detours: dict[tuple[int, int], Leg | None] = {}
        self._at: dict[int, dict[str, list[int]]] = {}
        for number, bypass in enumerate(bypasses):
            self._at.setdefault(bypass.leg, {}).setdefault(bypass.junction, []).append(number)

    def on(self, way: Leg, leg: int = 0) -> Iterator[tuple[int, int, int, Leg]]:
        """In travel order: each one's number, its two positions on the way, and its detour."""
        at = self._at.get(leg, {})
        for start in [start for start, node in enumerate(way.nodes) if node in at]:
            for number in at[way.nodes[start]]:
                usual = self._bypasses[number].usual
                end = start + len(usual)
                if way.edges[start:end] == usual and (detour := self._detour(number, way, start)):
                    suits = self._suits
                    if not suits or (way.is_rejoined_by(detour, end) and suits(way, detour)):
                        yield number, start, end, detour

    def _detour(self, number: int, way: Leg, start: int) -> Leg | None:
        key = number, way.states[start]
        if key not in self._detours:
            _, junction, _, edges = self._bypasses[number]
            try:
                self._detours[key] = leg_along(self._network, junction, edges, way.states[start])
            except InvalidInput:
                if self._suits is None:
                    raise
                self._detours[key] = None
        return self._detours[key]


class Signposts:
    """A rule's signs, ready to be put on any of its legs.

    Attributes:
        questions: For each sign, whether it holds.
        bypasses: For each sign, where it stands and leads.
    """

    def __init__(
        self, problem: OnNetwork, signs: Sequence[Sign], stretches: Iterable[Stretch]
    ) -> None:
        named = {stretch.name: stretch for stretch in stretches}
        self.questions = [_question(sign, named) for sign in signs]
        self.bypasses = [
            Bypass(sign.leg, sign.junction, named[sign.usual].items, named[sign.detour].items)
            for sign in signs
        ]
        self._bypasses = Bypasses(problem.network, self.bypasses, _suits(problem))

    def on(self, usual: Leg, leg: int = 0) -> SignedLeg:
        """A way, with each sign whose usual stretch it drives."""
        found = self._bypasses.on(usual, leg)
        return SignedLeg(usual, tuple([Post(*at, self.questions[at[0]]) for at in found]))


def _suits(problem: OnNetwork) -> Callable[[Leg, Leg], bool] | None:
    """Which of a hub's ways a detour is for.

    A vehicle on its way to the place is not asked where it came from, so a sign is for all who
    pass it. A vehicle from the place has a known way, and skips a detour that would cross it.
    """
    if not isinstance(problem, Hub):
        return None
    return Leg.is_avoided_by if problem.outward else lambda way, detour: True


def sample_ways(ways: UsualWays, signposts: Signposts) -> Iterator[SignedLeg]:
    """For each sign of a hub, one way that passes it, with that sign alone."""
    for number, bypass in enumerate(signposts.bypasses):
        stretch = leg_along(ways.hub.network, bypass.junction, bypass.usual)
        found = [
            SignedLeg(way, (post,))
            for way in ways.over(stretch)
            for post in signposts.on(way).posts
            if post.number == number
        ]
        found.sort(key=lambda leg: not leg.usual.is_avoided_by(leg.posts[0].detour))
        yield from found[:1]


def check_signs(network: Network, legs: Sequence[SignedLeg], count: int) -> None:
    """Refuse signs that stand on no leg, or that could lead astray or round in a circle."""
    if count > MAX_SIGNS:
        raise InvalidInput(f"the rule has {count} signs; the limit is {MAX_SIGNS}", "signs")
    placed = {post.number for leg in legs for post in leg.posts}
    faults = [
        f"the usual stretch of sign {number + 1} is no part of the usual route from its junction"
        for number in range(count)
        if number not in placed
    ]
    faults += [fault for leg in legs for fault in _faults(network, leg)]
    if faults:
        raise InvalidInput(faults[0], "signs")


def _faults(network: Network, leg: SignedLeg) -> Iterator[str]:
    for post in leg.posts:
        name = f"the detour of sign {post.number + 1}"
        if post.end == post.start or not leg.usual.is_rejoined_by(post.detour, post.end):
            yield f"{name} does not end where its usual stretch does"
        if not leg.usual.is_avoided_by(post.detour):
            yield f"{name} passes a node of the usual route, or a node twice"
        if not network.zones.isdisjoint(post.detour.nodes[1:-1]):
            yield f"{name} passes through a zone"
    for one, other in combinations(leg.posts, 2):
        if one.end <= other.start and not one.detour.between.isdisjoint(other.detour.between):
            yield f"the detours of signs {one.number + 1} and {other.number + 1} make a circle"


def _question(sign: Sign, stretches: Mapping[str, Stretch]) -> Linear:
    for name in (sign.usual, sign.detour):
        if name not in stretches:
            raise InvalidInput(f"the rule has no stretch {quoted(name)}", "signs")
    usual = stretches[sign.usual]
    detour = stretches[sign.detour]
    if not (terms := difference(usual, detour)):
        raise InvalidInput(f"the sign at {quoted(sign.junction)} has nothing to read", "signs")
    # A stretch's total takes in its constant, so the margin between totals does too.
    between_totals = sign.margin + (usual.constant - detour.constant)
    return Linear(terms, sign.margin, sides=Sides(usual.name, detour.name, between_totals))
