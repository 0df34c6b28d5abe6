"""Reading signs: from a vehicle's position to the end, all by the present readings."""

from collections.abc import Iterator, Sequence

from optrule.model.decisions import Decision, Step
from optrule.model.legs import Leg, joined_up
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import Rule
from optrule.model.signs import Post, SignedLeg
from optrule.routing.feed import LiveReadings
from optrule.routing.journeys import Journey, Journeys
from optrule.routing.plans import Approach, Plan, Plans, Reached, unknown_leg
from optrule.routing.positions import AT_THE_START, Where, state_at
from optrule.routing.sums import SumAnswer, answer_sum


class _Trail:
    """What one pass along the signs has found. Each entry of `read` and `taken` has its leg."""

    __slots__ = ("absent", "read", "sums", "taken", "unanswered", "unread")

    def __init__(self) -> None:
        self.read: list[tuple[int, Post, bool, bool]] = []
        self.taken: list[tuple[int, Post]] = []
        self.sums: dict[int, SumAnswer] = {}
        self.unread: list[int] = []
        self.unanswered: Post | None = None
        self.absent: list[str] = []


class SignReader:
    """Follows one rule's signs. It may be shared between threads."""

    def __init__(self, rule: Rule) -> None:
        assert isinstance(rule.problem, OnNetwork)
        self._rule = rule
        self._network = rule.problem.network
        self._stretches = {stretch.name: stretch for stretch in rule.stretches}
        self._plans = Plans()
        self._journeys = Journeys(rule)

    def read(self, live: LiveReadings, where: Where, lenient: bool) -> list[Reached]:
        """Where the signs lead on each `Journey`. `lenient` is that of `answer_sum`."""
        if approach := self._journeys.after_approach(where):
            edges, journey = approach
            onward = self._followed(live, AT_THE_START, journey, lenient)
            if not onward.plan.unknown:
                is_at_a_sign = any(post.start == 0 for post in journey.legs[0].posts)
                plan = Approach(where, edges, onward.plan, is_at_a_sign)
                return [Reached(plan, onward.sums)]
        return [self._followed(live, where, own, lenient) for own in self._journeys.at(where)]

    def _followed(
        self, live: LiveReadings, where: Where, journey: Journey, lenient: bool
    ) -> Reached:
        trail = _Trail()
        for number in range(where.stops_done, len(journey.legs)):
            start = journey.start if number == where.stops_done else 0
            if start is not None and (leg := journey.legs[number]).posts:
                self._follow(number, leg, start, live, lenient, trail)
        key = (
            where,
            journey.key,
            journey.post and (journey.post.number, journey.along),
            tuple([(post.number, yes, empty) for _, post, yes, empty in trail.read]),
            tuple([post.number for _, post in trail.taken]),
            tuple(trail.unread),
        )
        plan = self._plans.get(key) or self._plans.keep(key, self._plan(where, journey, trail))
        question = trail.unanswered.question if trail.unanswered else None
        return Reached(plan, trail.sums, question, tuple(dict.fromkeys(trail.absent)))

    def _follow(
        self, leg: int, way: SignedLeg, start: int, live: LiveReadings, lenient: bool, trail: _Trail
    ) -> None:
        for junction, posts in way.junctions:
            if junction < start:
                continue
            winner = None
            most = 0.0
            for post in posts:
                found = answer_sum(post.question, self._stretches, live, lenient=lenient)
                if found.absent:
                    trail.unread.append(leg)
                    trail.unanswered = trail.unanswered or post
                    trail.absent += found.absent
                    return
                trail.sums[len(trail.read)] = found
                trail.read.append((leg, post, found.yes, found.empty))
                if found.yes and (winner is None or found.excess > most):
                    winner = post
                    most = found.excess
            if winner:
                trail.taken.append((leg, winner))
                start = winner.end

    def _plan(self, where: Where, journey: Journey, trail: _Trail) -> Plan:
        legs = list(self._ways(where, journey, trail))
        unknown = [at for at, leg in enumerate(legs) if len(leg.nodes) > len(leg.edges) + 1]
        solution = joined_up(legs)
        taken = [post.number for leg, post in trail.taken if leg not in trail.unread]
        decision = Decision(
            solution,
            steps=tuple(Step(post.question, yes, empty) for _, post, yes, empty in trail.read),
            rule=self._rule.name,
            version=self._rule.version,
            settled=self.settled(where, legs, journey),
            signs=tuple(taken),
            at="" if where == AT_THE_START else legs[0].nodes[0],
        )
        return Plan(self._rule, decision, legs, unknown)

    def _ways(self, where: Where, journey: Journey, trail: _Trail) -> Iterator[Leg]:
        """The way of each leg that is left."""
        for number, leg in enumerate(journey.legs[where.stops_done :], start=where.stops_done):
            _, start, post, along, _ = journey if number == where.stops_done else Journey((), 0)
            if start is None:
                yield unknown_leg(where.at, state_at(self._network, where), leg.usual)
                continue
            way = leg.driven([taken for on, taken in trail.taken if on == number], start)
            way = post.detour.part(along) + way if post else way
            yield unknown_leg(way.nodes[0], way.states[0], way) if number in trail.unread else way

    def settled(self, where: Where, ways: Sequence[Leg], journey: Journey | None = None) -> int:
        """How many edges of these ways lead to the next junction with a sign; all if there is none.

        Only a junction further along the usual way counts, so that asking again always makes
        progress, even after a fallback that had to turn back.
        """
        count = 0
        legs = (journey or self._journeys.at(where)[0]).legs
        for number, way in enumerate(ways, start=where.stops_done):
            if not (leg := legs[number]).posts:
                count += len(way.edges)
                continue
            here = leg.usual.positions.get(way.nodes[0], []) if number == where.stops_done else []
            behind = next((at for at in here if leg.usual.states[at] == way.states[0]), -1)
            ahead = {leg.usual.states[at] for at, _ in leg.junctions if at > behind}
            first = number == where.stops_done
            for step, state in enumerate(way.states if ahead else ()):
                if state in ahead and (step or not first):
                    return count + step
            count += len(way.edges)
        return count
