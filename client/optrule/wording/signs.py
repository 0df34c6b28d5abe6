"""Signs in words. One sentence says where, what to compare and what to do; the streets follow."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from optrule.model.problems.hub import Hub
from optrule.model.rule import Rule
from optrule.model.signs import Post, Sign
from optrule.wording.conditions import instruction
from optrule.wording.detours import Detour, ShownDetours, ShownFork
from optrule.wording.streets import UNNAMED
from optrule.wording.stretches import Side, way_name
from optrule.wording.values import capital, joined
from optrule.wording.vocabulary import Vocabulary
from optrule.wording.walks import Walk, where_apart

# A street that begins further than this from a junction is not at that junction.
_NEAR_METRES = 60
_RIVALS = "At one junction, the sign furthest past its number wins."
_OUTWARD = (
    "Heed a sign only if your way goes on to where its detour ends, and meets it nowhere else."
)


class ShownSigns(ShownDetours):
    """A rule's signs with all their wording. Each is a fork of its own, with one detour."""

    def __init__(self, rule: Rule, names: Vocabulary) -> None:
        assert names.streets is not None
        self._streets = names.streets
        self._names = names
        self._called: dict[object, str] = {}
        forks = []
        for number, (leg, way) in enumerate(zip(names.legs, self._ways(), strict=False)):
            own = [self._fork(rule.signs[post.number], post, way, leg.posts) for post in leg.posts]
            if own and self._streets.stops:
                heading = f"{self._streets.leg_in_words(number)}: {self._by(way)}."
                own[0] = replace(own[0], heading=capital(heading))
            forks += own
        super().__init__(names.solutions[0], forks, names)

    @property
    def opening(self) -> str:
        problem = self._names.problem
        if not (isinstance(problem, Hub) and self._names.is_whole_hub):
            return super().opening
        flag = "--to" if problem.outward else "--at"
        return f"Go the usual way. For one {problem.end_noun}'s own way and signs, give {flag}."

    @property
    def notes(self) -> list[str]:
        walks = [fork.main.walk for fork in self.forks if fork.main.walk]
        places = [walk.nodes[0] if self._names.is_whole_hub else walk.behind for walk in walks]
        is_outward = self._names.is_whole_hub and self._streets.end is None and bool(walks)
        return (
            [_OUTWARD] * is_outward + [_RIVALS] * (len(set(places)) < len(places)) + super().notes
        )

    def _ways(self) -> Sequence[Walk]:
        """The usual way of each of `names.legs`."""
        streets = self._streets
        return streets.legs(streets.routes[0]) if streets.stops else streets.routes

    def _by(self, leg: Walk) -> str:
        over = self._streets.along(leg)
        is_straight = not self._streets.are_named and len(leg.edges) == 1
        return "go straight there" if is_straight else f"go by {joined(over)}"

    def numbered(self, numbers: Sequence[int]) -> list[Detour]:
        """The detours of these signs, which are given by their positions in the rule."""
        return [fork.detours[0] for fork in self.forks if fork.number - 1 in numbers]

    def _fork(self, sign: Sign, post: Post, way: Walk, posts: Sequence[Post]) -> ShownFork:
        usual = way.part(post.start, post.end)
        beside = [other for other in posts if other.start == post.start and other is not post]
        taken, *others = (usual.by(self._streets.network, p.detour.edges) for p in (post, *beside))
        usual, taken = where_apart([usual, taken])
        stretches = self._names.stretches
        main = Side(self._name(usual, taken, "the usual way"), stretches[sign.usual], [usual])
        side = Side(self._name(taken, usual, "the detour", others), stretches[sign.detour], [taken])
        text = instruction(main, side, sign.margin, self._names, "take {}", "over")
        place, crossing = self._junction(usual, taken)
        junction = self._junction_name(usual, place, crossing, side.name)
        detour = Detour(
            label=str(post.number + 1),
            side=side,
            beyond=[taken],
            entry="",
            directions=self._directions(usual, taken, [place, crossing]),
            figures=self._names.use(sign.weight, sign.saving),
        )
        sentence = capital(f"at {junction}: {text}.")
        return ShownFork(post.number + 1, sentence, main, "", [detour])

    def _junction_name(self, usual: Walk, place: str, crossing: str, detour: str) -> str:
        """All signs of one junction call it the same."""
        streets = self._streets
        node = usual.nodes[0]
        landmark = "" if crossing else self._landmark(usual, place)
        if self._names.is_whole_hub and streets.is_told_by_street(node):
            # Vehicles come by any of the junction's streets, so one street does not tell it.
            there = streets.over(edge.id for edge, _ in streets.network.exits[node])
            others = [street for street in there if street != place]
            crossing = crossing if crossing in others or not others else others[0]
        elif crossing == detour:
            crossing = ""  # The sign names that street anyway.
        name = f"{place}/{crossing}" if crossing else place + landmark
        return self._called.setdefault(
            (node, () if self._names.is_whole_hub else usual.behind), name
        )

    def _name(self, walk: Walk, rival: Walk, otherwise: str, others: Sequence[Walk] = ()) -> str:
        """A street that the rival drives too would leave the driver in doubt.

        So would one of the `others`, which are the junction's other detours, if there is a choice.
        """
        streets = self._streets
        if not streets.are_named and len(walk.edges) == 1 and streets.hides(walk.edges[0]):
            return "the direct road"
        used = set(streets.over(rival.edges))
        own = way_name(walk, [rival, *others], streets, used)
        return own or way_name(walk, [rival], streets, used) or otherwise

    def _junction(self, usual: Walk, taken: Walk) -> tuple[str, str]:
        """The street on which one comes, and the first that either way turns into there, if any."""
        streets = self._streets
        place = streets.start_of(usual)
        if not usual.behind or not streets.is_told_by_street(usual.nodes[0]):
            return place, ""
        turns = [turn for walk in (taken, usual) if (turn := self._turn(walk, place))]
        near = [(len(before), street) for before, street in turns if not self._is_far(before)]
        return place, min(near, key=lambda turn: turn[0])[1] if near else ""

    def _landmark(self, usual: Walk, place: str) -> str:
        """Where no named street turns off at a junction, how far it is to the next one."""
        if not usual.behind or not self._streets.is_told_by_street(usual.nodes[0]):
            return ""
        onward = replace(usual, edges=usual.edges + usual.ahead)
        turn = self._turn(onward, place)
        if not (turn and self._is_far(turn[0])):
            return ""
        return f", {round(self._streets.metres(turn[0]), -1):,.0f} m before {turn[1]}"

    def _turn(self, walk: Walk, street: str) -> tuple[Sequence[str], str] | None:
        """After which edges a way leaves a street, and for which other."""
        over = ((at, own) for at, edge in enumerate(walk.edges) for own in self._streets.of(edge))
        return next(((walk.edges[:at], own) for at, own in over if own != street), None)

    def _is_far(self, edges: Sequence[str]) -> bool:
        """A motorway's unnamed ramp belongs to its junction, however long it is."""
        streets = self._streets
        courses = {edge: streets.network.by_id[edge].course for edge in edges}
        ramps = {e for e, own in courses.items() if own and own.no_stopping and not streets.of(e)}
        return streets.metres(courses.keys() - ramps) > _NEAR_METRES

    def _directions(self, usual: Walk, taken: Walk, junction: list[str]) -> str:
        """The detour's streets from where it turns off, up to the one on which it rejoins."""
        streets = self._streets
        end = streets.end_of(usual)
        if not streets.are_named and len(taken.edges) == 1 and streets.hides(taken.edges[0]):
            return f"Straight to {end}"
        over = streets.along(taken)
        by = "By another way along" if over == streets.along(usual) else "By"
        over = over[1:] if over[:2] == junction and by == "By" else over
        unnamed = list(takewhile(lambda edge: not streets.of(edge), taken.edges))
        if streets.are_named and over != [UNNAMED] and self._is_far(unnamed):
            over = [UNNAMED, *over]
        if not streets.is_told_by_street(usual.nodes[-1]):
            return f"{by} {', '.join(over)} to {end}"
        rejoined = [end] if usual.ahead and over[-1] != end else []
        return f"{by} {', '.join([*over, *rejoined])}"
