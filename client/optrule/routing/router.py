"""From one scenario's readings to a decision.

A path through the tree is a number: after a leading 1, two bits for each step, `empty` and `yes`.
It is cheap to find for one scenario and for whole columns, and a rule has few of them, so each
path's `Decision` is built once.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.decisions import Decision, OnMissing, Step
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import with_ways_back
from optrule.model.questions import Linear
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.model.tree import Branch, Leaf, Node, answer, leaves_of
from optrule.routing import doubts
from optrule.routing import readings as read
from optrule.routing.batch import ROOT, Batch
from optrule.routing.fallback import Fallback
from optrule.routing.feed import FeedReader, LiveReadings
from optrule.routing.speeds import check_speed_unit
from optrule.routing.sums import SumAnswer, answer_sum
from optrule.util.checks import check_choice, listed

_CHOICES = get_args(OnMissing)


class Routed(NamedTuple):
    """A decision without its totals, so that it can be one that the router keeps.

    Attributes:
        known: The readings that the questions looked at, as they compared them.
        totals: By the number of a step, the totals that it compared.
    """

    decision: Decision
    known: Mapping[str, Any]
    totals: Mapping[int, Sequence[float]]


class Router:
    """Applies one rule. It may be shared between threads."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self._reader = FeedReader(rule)
        self._doubts = doubts.Doubts(rule)
        self._stretches = {stretch.name: stretch for stretch in rule.stretches}
        self._decisions: dict[int, Decision] = {}
        self._fallback = Fallback(rule)

    def route(
        self,
        readings: Mapping[str, Any],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: str | None = None,
        nodes: bool = False,
    ) -> Decision:
        """The decision for one scenario, as `Rule.route` describes it."""
        check_choice(on_missing, _CHOICES, "on_missing")
        shut = read.closed_ids(closed)
        decision, _, totals = self.decide(dict(readings), on_missing, shut, speed_unit or "")
        if totals:
            steps = [
                replace(s, totals=tuple(totals.get(n, ()))) for n, s in enumerate(decision.steps)
            ]
            decision = replace(decision, steps=tuple(steps))
        return self.with_nodes(decision) if nodes else decision

    def route_batch(
        self,
        scenarios: Any,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: str | None = None,
        nodes: bool = False,
    ) -> Sequence[Decision]:
        """A decision for each row of `Scenarios` or of a pandas frame."""
        check_choice(on_missing, _CHOICES, "on_missing")
        if not isinstance(scenarios, Scenarios):
            given: dict[str, Any] = {"speed_unit": speed_unit}
            scenarios = Scenarios.from_frame(scenarios, rule=self.rule, gaps="keep", **given)
            speed_unit = None
        batch = self.batch(scenarios, speed_unit or "")
        decisions, indexes = self.decide_batch(batch, on_missing, read.closed_ids(closed))
        decisions = list(map(self.with_nodes, decisions)) if nodes else decisions
        return [decisions[index] for index in indexes.tolist()]

    def with_nodes(self, decision: Decision) -> Decision:
        if not isinstance(self.rule.problem, OnNetwork):
            raise InvalidInput("only a route or a round has nodes; leave out nodes", "nodes")
        return replace(decision, nodes=tuple(self.rule.problem.nodes_on(decision.solution)))

    def decide(
        self,
        readings: Mapping[str, Any],
        on_missing: str,
        closed: Sequence[str],
        speed_unit: str = "",
    ) -> Routed:
        if speed_unit:
            check_speed_unit(self.rule, speed_unit)
        return self._decide(LiveReadings(self._reader, readings, speed_unit), on_missing, closed)

    def batch(self, scenarios: Scenarios, speed_unit: str = "") -> Batch:
        return Batch(self.rule, self._reader, scenarios, speed_unit)

    def decide_batch(
        self,
        batch: Batch,
        on_missing: str,
        closed: Sequence[str],
        check: Callable[[], None] = lambda: None,
    ) -> tuple[list[Decision], NDArray[np.intp]]:
        """The distinct decisions, and for each row the position of its own.

        Fallbacks take long, so `check` is called before each, and may raise to stop.
        """
        shut = set(self._all_closed(closed))

        def by_path(path: int) -> Decision | None:
            decision = self._decision(path)
            return decision if shut.isdisjoint(decision.solution.items) else None

        def by_row(row: Mapping[str, Any], closures: Mapping[str, Any]) -> Decision:
            check()
            live = LiveReadings(
                self._reader, row, None, closures, may_be_speeds=batch.may_be_speeds, utc=batch.utc
            )
            return self._decide(live, on_missing, closed).decision

        return batch.decide(self._doubts, by_path, by_row)

    def _decide(self, live: LiveReadings, on_missing: str, closed: Sequence[str]) -> Routed:
        node, path = self.rule.tree, ROOT
        sums: dict[int, SumAnswer] = {}
        while type(node) is Branch:
            found = self._answer(node, live, lenient=on_missing == "fallback")
            if absent := found.absent:
                break
            if found.totals or found.estimated:
                sums[path.bit_length() // 2] = found
            node, path = node.yes if found.yes else node.no, path * 4 + found.empty * 2 + found.yes
        if shut := live.closed():
            closed = [*closed, *shut]
        if closed:
            closed = self._all_closed(closed)
        decision = self._decisions.get(path) or self._decision(path)
        if type(node) is Branch:
            if on_missing != "fallback":
                raise self._needs(node, absent)
            decision = self._fall_back(replace(decision, missing=tuple(absent)), live, closed)
        elif closed and not set(closed).isdisjoint(decision.solution.items):
            decision = self._fall_back(decision, live, closed)
        warnings = self._doubts.about(live)
        if warnings or (sums and any(found.estimated for found in sums.values())):
            decision = _with_warnings(decision, sums, warnings)
        totals = {step: found.totals for step, found in sums.items() if found.totals}
        return Routed(decision, live.known, totals)

    def _answer(self, branch: Branch, live: LiveReadings, *, lenient: bool) -> SumAnswer:
        question = branch.question
        if type(question) is Linear:
            found = answer_sum(question, self._stretches, live.get, lenient=lenient)
            return found._replace(yes=branch.empty_is_yes) if found.empty else found
        if live.get(question.features[0]) is None:
            return SumAnswer(absent=question.features)
        return SumAnswer(*answer(branch, live.known))

    def _needs(self, branch: Branch, absent: Sequence[str]) -> InvalidInput:
        sides = branch.question.sides if isinstance(branch.question, Linear) else None
        names = [sides.first, sides.second] if sides else []
        instead = (
            f", or the totals {listed(names)}" if set(names) - set(branch.question.features) else ""
        )
        return InvalidInput(f"the rule needs the reading {listed(absent)}{instead}", "readings")

    def _reachable(self, node: Node, first: int, live: LiveReadings) -> list[int]:
        """The numbers of the leaves that agree with the readings. `first` is the node's first."""
        if isinstance(node, Leaf):
            return [first]
        sides = [(node.no, first), (node.yes, first + len(leaves_of(node.no)))]
        if not (found := self._answer(node, live, lenient=True)).absent:
            sides = [sides[found.yes]]
        return [leaf for side in sides for leaf in self._reachable(*side, live)]

    def _decision(self, path: int) -> Decision:
        """The rule's own answer. A path that stops short of a leaf gets the first one below."""
        if path not in self._decisions:
            node, steps, leaf = self.rule.tree, [], 0
            for shift in range(path.bit_length() - 3, -1, -2):
                assert isinstance(node, Branch)
                empty, yes = map(bool, divmod(path >> shift & 3, 2))
                steps.append(Step(node.question, yes, empty))
                leaf += len(leaves_of(node.no)) if yes else 0
                node = node.yes if yes else node.no
            decision = Decision(
                leaves_of(node)[0].solution,
                steps=tuple(steps),
                rule=self.rule.name,
                version=self.rule.version,
                leaf=leaf if isinstance(node, Leaf) else None,
            )
            self._decisions.setdefault(path, decision)  # another thread may have been quicker
        return self._decisions[path]

    def _fall_back(self, decision: Decision, live: LiveReadings, closed: Sequence[str]) -> Decision:
        reachable = (
            self._reachable(self.rule.tree, 0, live) if decision.leaf is None else [decision.leaf]
        )
        leaves = self.rule.leaves
        used = {item for number in reachable for item in leaves[number].solution.items}
        known_open = with_ways_back(live.open(), self.rule.problem.positions)
        return replace(
            decision,
            solution=self._fallback.solve(reachable, live.costs(), set(closed), known_open),
            fallback=True,
            closed=tuple(sorted(used.intersection(closed))),
        )

    def _all_closed(self, closed: Sequence[str]) -> list[str]:
        items = self.rule.problem.positions
        if unknown := [item for item in closed if item not in items]:
            raise InvalidInput(f"cannot close {listed(unknown)}: no such edge or item", "closed")
        return with_ways_back(closed, items)


def _with_warnings(
    decision: Decision, sums: Mapping[int, SumAnswer], warnings: Sequence[str]
) -> Decision:
    steps = tuple(
        replace(step, estimated=tuple(sums[number].estimated)) if number in sums else step
        for number, step in enumerate(decision.steps)
    )
    estimated = dict.fromkeys(name for step in steps for name in step.estimated)
    return replace(decision, steps=steps, warnings=(*warnings, *map(doubts.estimated, estimated)))
