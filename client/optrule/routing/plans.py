"""What the readers of trees and of signs have in common: how they ask, and what they find."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from optrule.model.decisions import Decision
from optrule.model.legs import Leg, leg_along, legs_of
from optrule.model.problems import Visit
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.round import visits_of
from optrule.model.questions import AnyQuestion
from optrule.model.rule import Rule
from optrule.routing.expected import Quote
from optrule.routing.feed import LiveReadings
from optrule.routing.positions import Where
from optrule.routing.sums import SumAnswer
from optrule.util.frozen import changed


@dataclass(eq=False)
class Plan:
    """The rule's own answer. A rule has few of them, so each is made once and kept.

    Attributes:
        legs: If the answer must keep to an order of stops, or starts on the way: the way to each
            stop that is left, and to the end.
        unknown: The places in `legs` for which the rule has no way, because the vehicle is off its
            roads or a sign could not be read.
    """

    rule: Rule
    decision: Decision
    legs: Sequence[Leg] = ()
    unknown: Sequence[int] = ()

    def cost(self, live: LiveReadings) -> float | None:
        """The expected cost for these readings."""
        return self.quote.cost(live)

    @cached_property
    def quote(self) -> Quote:
        leaf = self.decision.leaf
        return Quote(self.rule, self.decision.solution, [] if leaf is None else [leaf], self._stays)

    @property
    def _stays(self) -> list[tuple[int, Visit]]:
        """Each stop that is left, after the number of edges that lead to it."""
        problem = self.rule.problem
        solution = self.decision.solution
        if not (solution.stops and isinstance(problem, OnNetwork)):
            return []
        counts = accumulate(len(leg.edges) for leg in self.legs or legs_of(problem, solution))
        return list(zip(counts, visits_of(problem, solution), strict=False))

    @cached_property
    def items(self) -> frozenset[str]:
        return frozenset(self.decision.solution.items)


class Approach(Plan):
    """Some edges that lead from a vehicle's position to where another plan starts.

    It is made anew for each call, so it works out only what that call asks for.
    """

    def __init__(self, where: Where, edges: list[str], onward: Plan, ends_at_a_sign: bool) -> None:
        self.rule = onward.rule
        self._where = where
        self._edges = edges
        self._onward = onward
        rest = onward.decision
        self.decision = changed(
            rest,
            solution=changed(rest.solution, items=(*edges, *rest.solution.items)),
            settled=len(edges) + (0 if ends_at_a_sign else rest.settled),
            at=where.at,
        )

    @property
    def legs(self) -> Sequence[Leg]:  # type: ignore[override]
        assert isinstance(self.rule.problem, OnNetwork)
        return [leg_along(self.rule.problem.network, self._where.at, self.decision.solution.items)]

    def cost(self, live: LiveReadings) -> float | None:
        return self._onward.quote.cost_after(self._edges, live)


def unknown_leg(start: str, state: int, usual: Leg) -> Leg:
    """A leg that has only its two ends, for a fallback to fill in."""
    return Leg((), (start, usual.nodes[-1]), (state, usual.states[-1]))


class Reached(NamedTuple):
    """Where the readings lead.

    Attributes:
        sums: By the number of a step, the answers that have totals or estimates to report.
        unanswered: The first question that lacks readings, if any does.
        absent: The readings that are lacking.
    """

    plan: Plan
    sums: Mapping[int, SumAnswer]
    unanswered: AnyQuestion | None = None
    absent: Sequence[str] = ()


class Plans(dict[object, Plan]):
    """Plans by what led to them. Vehicles may ask from anywhere, so their number is bounded."""

    MOST = 2048

    def keep(self, key: object, plan: Plan) -> Plan:
        if len(self) >= self.MOST:
            self.clear()
        return self.setdefault(key, plan)  # another thread may have been quicker
