"""From one scenario's readings to a decision, for every kind of rule.

A reader follows the tree or the signs to the rule's own answer. The router then does what all rules
share: closures, fallbacks, warnings and the expected cost.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, get_args

from optrule.errors import InvalidInput
from optrule.model.decisions import (
    Decision,
    Decisions,
    Geometry,
    GeometryForm,
    OnMissing,
    with_costs,
)
from optrule.model.legs import Leg, joined_up, leg_along
from optrule.model.problems.hub import Hub
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.searching import Run, run_here
from optrule.model.problems.two_way import with_ways_back
from optrule.model.questions import AnyQuestion, Linear
from optrule.model.rule import Rule, is_signposted
from optrule.model.scenarios import Scenarios
from optrule.routing import doubts
from optrule.routing import readings as read
from optrule.routing.batch import Batch, Decided, Row
from optrule.routing.expected import reading_for
from optrule.routing.fallback import Fallback
from optrule.routing.feed import FeedReader, LiveReadings
from optrule.routing.geometry import geometry_of
from optrule.routing.plans import Plan, Reached
from optrule.routing.positions import (
    AT_THE_START,
    Where,
    each_row,
    for_rows,
    if_on_another_leg,
    located,
    where_of,
)
from optrule.routing.signs import SignReader
from optrule.routing.speeds import check_speed_unit
from optrule.routing.sums import SumAnswer
from optrule.routing.trees import TreeReader
from optrule.util.checks import check_choice, listed

_CHOICES = get_args(OnMissing)


class Routed(NamedTuple):
    """A decision without its totals and its expected cost, so that it can be one that is kept.

    Attributes:
        known: The readings that the questions looked at, as they compared them.
        totals: By the number of a step, the totals that it compared.
    """

    decision: Decision
    known: Mapping[str, Any]
    totals: Mapping[int, Sequence[float]]
    expected_cost: float | None


class Router:
    """Applies one rule. It may be shared between threads. `run_large` runs long searches."""

    def __init__(self, rule: Rule, run_large: Run = run_here) -> None:
        self.rule = rule
        self._reader = FeedReader(rule)
        self._doubts = doubts.Doubts(rule)
        self._tree = TreeReader(rule)
        self._signs = SignReader(rule) if is_signposted(rule) else None
        self._fallback = Fallback(rule, run_large)

    def route(
        self,
        readings: Mapping[str, Any],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: str | None = None,
        nodes: bool = False,
        geometry: str | None = None,
        **where: Any,
    ) -> Decision:
        """The decision for one scenario, as `Rule.route` describes it."""
        check_choice(on_missing, _CHOICES, "on_missing")
        shut = read.closed_ids(closed)
        position = where_of(**where)
        routed = self.decide(
            dict(readings), on_missing, shut, speed_unit or "", position, geometry or ""
        )
        steps = tuple(
            replace(step, totals=tuple(routed.totals[n])) if n in routed.totals else step
            for n, step in enumerate(routed.decision.steps)
        )
        decision = replace(routed.decision, steps=steps, expected_cost=routed.expected_cost)
        return self.with_nodes(decision) if nodes else decision

    def route_batch(
        self,
        scenarios: Any,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: str | None = None,
        nodes: bool = False,
        geometry: str | None = None,
        **where: Any,
    ) -> Decisions:
        """A decision for each row of `Scenarios` or of a pandas frame."""
        check_choice(on_missing, _CHOICES, "on_missing")
        if not isinstance(scenarios, Scenarios):
            given: dict[str, Any] = {"speed_unit": speed_unit}
            scenarios = Scenarios.from_frame(scenarios, rule=self.rule, gaps="keep", **given)
            speed_unit = None
        batch = self.batch(scenarios, speed_unit or "")
        places = each_row(len(batch), for_rows(len(batch), **where))
        found = self.decide_batch(
            batch, on_missing, read.closed_ids(closed), places, geometry or ""
        )
        decisions = list(map(self.with_nodes, found.decisions)) if nodes else found.decisions
        return with_costs(decisions, found.indexes.tolist(), found.costs.tolist())

    def with_nodes(self, decision: Decision) -> Decision:
        return replace(decision, nodes=self._way_of(decision, "nodes").nodes)

    def _way_of(self, decision: Decision, field: str) -> Leg:
        problem = self.rule.problem
        if not isinstance(problem, OnNetwork):
            raise InvalidInput(f"only a route or a round has {field}; leave out {field}", field)
        start = decision.at or problem.landmarks[0]
        return leg_along(problem.network, start, decision.solution.items)

    @cached_property
    def cost_readings(self) -> list[str]:
        """The readings beside the rule's own that can change the expected cost of its answers."""
        rule = self.rule
        if isinstance(rule.problem, Hub):
            return []  # They would be the whole network, and a batch with positions is sent whole.
        items = [item for leaf in rule.leaves for item in leaf.solution.items]
        items += [item for stretch in rule.stretches for item in stretch.items]
        names = {reading_for(rule, item) for item in items}
        return sorted(names - {reading.name for reading in rule.readings})

    def decide(
        self,
        readings: Mapping[str, Any],
        on_missing: str,
        closed: Sequence[str],
        speed_unit: str = "",
        where: Where = AT_THE_START,
        geometry: str = "",
        closures: Mapping[str, Any] | None = None,
    ) -> Routed:
        """`closures` are the `closed:EDGE` readings, if they are at hand without a search."""
        if speed_unit:
            check_speed_unit(self.rule, speed_unit)
        live = LiveReadings(self._reader, readings, speed_unit, closures)
        return self._decide(live, on_missing, closed, where, geometry)

    def batch(self, scenarios: Scenarios, speed_unit: str = "") -> Batch:
        return Batch(self.rule, self._reader, scenarios, speed_unit)

    def decide_batch(
        self,
        batch: Batch,
        on_missing: str,
        closed: Sequence[str],
        places: Sequence[Where] = (),
        geometry: str = "",
        check: Callable[[], None] = lambda: None,
    ) -> Decided:
        """Decide each row, at its place if there are any.

        Fallbacks take long, so `check` is called before each, and may raise to stop.
        """
        shut = set(self._all_closed(closed))

        def by_path(path: int) -> Plan | None:
            plan = self._tree.plan(path)
            return plan if shut.isdisjoint(plan.items) else None

        def by_row(number: int, row: Row, closures: Row) -> tuple[Decision, float | None]:
            check()
            live = LiveReadings(
                self._reader, row, None, closures, may_be_speeds=batch.may_be_speeds, utc=batch.utc
            )
            where = places[number] if places else AT_THE_START
            routed = self._decide(live, on_missing, closed, where, geometry)
            return routed.decision, routed.expected_cost

        is_plain = not (places or self._signs or geometry)
        return batch.decide(self._doubts, by_path if is_plain else None, by_row)

    def _decide(
        self,
        live: LiveReadings,
        on_missing: str,
        closed: Sequence[str],
        where: Where,
        geometry: str,
    ) -> Routed:
        where, warnings = located(self.rule, where)
        plan, sums, unanswered, absent = self._read(live, where, on_missing == "fallback")
        if shut := live.closed():
            closed = [*closed, *shut]
        if closed:
            closed = self._all_closed(closed)
        if unanswered and on_missing != "fallback":
            raise _needs(unanswered, absent)
        if plan.unknown:
            warnings += if_on_another_leg(self.rule, where)
        if unanswered or plan.unknown or (closed and not plan.items.isdisjoint(closed)):
            plan = self._fall_back(plan, live, where, absent, closed)
        decision = plan.decision
        warnings += self._doubts.about(live)
        if warnings or (sums and any(found.estimated for found in sums.values())):
            decision = _with_warnings(decision, sums, warnings)
        if geometry:
            decision = replace(decision, geometry=self._geometry(plan, live, where, geometry))
        totals = {step: found.totals for step, found in sums.items() if found.totals}
        return Routed(decision, live.known, totals, plan.cost(live))

    def _geometry(self, plan: Plan, live: LiveReadings, where: Where, form: str) -> Geometry:
        check_choice(form, get_args(GeometryForm), "geometry")
        way = self._way_of(plan.decision, "geometry")
        assert isinstance(self.rule.problem, OnNetwork)
        arrivals = plan.quote.arrivals(live, from_the_start=where == AT_THE_START)
        return geometry_of(self.rule.problem.network, way, form, arrivals)

    def _read(self, live: LiveReadings, where: Where, lenient: bool) -> Reached:
        if self._signs is None:
            return self._tree.read(live, where, lenient)
        choices = self._signs.read(live, where, lenient)
        if len(choices) == 1:
            return choices[0]
        return min(choices, key=lambda way: (bool(way.absent), way.plan.cost(live) or 0.0))

    def _fall_back(
        self,
        plan: Plan,
        live: LiveReadings,
        where: Where,
        absent: Sequence[str],
        closed: Sequence[str],
    ) -> Plan:
        leaf = plan.decision.leaf
        reachable = self._tree.reachable(live) if leaf is None else [leaf]
        legs: Sequence[Leg] = ()
        if plan.legs:
            legs = self._fallback.mended(plan, reachable, live.costs(), closed)
            solution = joined_up(legs)
            used: Iterable[str] = plan.items
        else:
            known_open = with_ways_back(live.open(), self.rule.problem.positions)
            solution = self._fallback.solve(reachable, live.costs(), set(closed), known_open)
            leaves = self.rule.leaves
            used = (item for number in reachable for item in leaves[number].solution.items)
        decision = replace(
            plan.decision,
            solution=solution,
            fallback=True,
            missing=tuple(absent),
            closed=tuple(sorted(set(closed).intersection(used))),
            settled=self._signs.settled(where, legs) if self._signs else len(solution.items),
            signs=(),
        )
        return Plan(self.rule, decision, legs)

    def _all_closed(self, closed: Sequence[str]) -> list[str]:
        items = self.rule.problem.positions
        if unknown := [item for item in closed if item not in items]:
            raise InvalidInput(f"cannot close {listed(unknown)}: no such edge or item", "closed")
        return with_ways_back(closed, items)


def _needs(question: AnyQuestion, absent: Sequence[str]) -> InvalidInput:
    sides = question.sides if isinstance(question, Linear) else None
    names = [sides.first, sides.second] if sides else []
    instead = f", or the totals {listed(names)}" if set(names) - set(question.features) else ""
    return InvalidInput(f"the rule needs the reading {listed(absent)}{instead}", "readings")


def _with_warnings(
    decision: Decision, sums: Mapping[int, SumAnswer], warnings: Sequence[str]
) -> Decision:
    steps = tuple(
        replace(step, estimated=tuple(sums[number].estimated)) if number in sums else step
        for number, step in enumerate(decision.steps)
    )
    estimated = dict.fromkeys(name for step in steps for name in step.estimated)
    return replace(decision, steps=steps, warnings=(*warnings, *map(doubts.estimated, estimated)))
