"""Reading a tree, or a card, which is applied as one.

A path through the tree is a number: after a leading 1, two bits for each step, `empty` and `yes`.
It is cheap to find for one scenario and for whole columns.
"""

from dataclasses import replace

from optrule.model.decisions import Decision, Step
from optrule.model.legs import joined_up, legs_of
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.round import Round
from optrule.model.questions import Linear
from optrule.model.rule import Rule
from optrule.model.tree import Branch, Leaf, Node, answer, leaves_of
from optrule.routing.feed import LiveReadings
from optrule.routing.plans import Plan, Plans, Reached, unknown_leg
from optrule.routing.positions import AT_THE_START, Where, place_on, state_at
from optrule.routing.sums import SumAnswer, answer_sum

#: The path of no steps.
ROOT = 1


class TreeReader:
    """Answers one tree's questions. It may be shared between threads."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._stretches = {stretch.name: stretch for stretch in rule.stretches}
        self._plans = Plans()

    def read(self, live: LiveReadings, where: Where, lenient: bool) -> Reached:
        """Go down as far as the readings allow. `lenient` is that of `answer_sum`."""
        node = self._rule.tree
        path = ROOT
        sums: dict[int, SumAnswer] = {}
        while type(node) is Branch:
            found = self._answer(node, live, lenient)
            if found.absent:
                return Reached(self.plan(path, where), sums, node.question, found.absent)
            if found.totals or found.estimated:
                sums[path.bit_length() // 2] = found
            node = node.yes if found.yes else node.no
            path = path * 4 + found.empty * 2 + found.yes
        return Reached(self.plan(path, where), sums)

    def plan(self, path: int, where: Where = AT_THE_START) -> Plan:
        """The rule's own answer. A path that stops short of a leaf gets the first one below."""
        if plan := self._plans.get((path, where)):
            return plan
        plan = Plan(self._rule, self._decision(path))
        keeps_order = isinstance(problem := self._rule.problem, Round) and problem.keep_order
        by_legs = keeps_order or where != AT_THE_START
        return self._plans.keep((path, where), _cut(plan, where) if by_legs else plan)

    def reachable(self, live: LiveReadings) -> list[int]:
        """The numbers of the leaves that agree with the readings."""
        return self._reachable(self._rule.tree, 0, live)

    def _reachable(self, node: Node, first: int, live: LiveReadings) -> list[int]:
        if isinstance(node, Leaf):
            return [first]
        sides = [(node.no, first), (node.yes, first + len(leaves_of(node.no)))]
        if not (found := self._answer(node, live, True)).absent:
            sides = [sides[found.yes]]
        return [leaf for side in sides for leaf in self._reachable(*side, live)]

    def _answer(self, branch: Branch, live: LiveReadings, lenient: bool) -> SumAnswer:
        question = branch.question
        if type(question) is Linear:
            found = answer_sum(question, self._stretches, live, lenient=lenient)
            return found._replace(yes=branch.empty_is_yes) if found.empty else found
        if live.get(question.features[0]) is None:
            return SumAnswer(absent=question.features)
        return SumAnswer(*answer(branch, live.known))

    def _decision(self, path: int) -> Decision:
        node = self._rule.tree
        steps = []
        leaf = 0
        for shift in range(path.bit_length() - 3, -1, -2):
            assert isinstance(node, Branch)
            empty, yes = map(bool, divmod(path >> shift & 3, 2))
            steps.append(Step(node.question, yes, empty))
            leaf += len(leaves_of(node.no)) if yes else 0
            node = node.yes if yes else node.no
        solution = leaves_of(node)[0].solution
        return Decision(
            solution,
            steps=tuple(steps),
            rule=self._rule.name,
            version=self._rule.version,
            leaf=leaf if isinstance(node, Leaf) else None,
            settled=len(solution.items),
        )


def _cut(plan: Plan, where: Where) -> Plan:
    """The rest of an answer from a position on. It is unknown if the answer does not pass there."""
    problem = plan.rule.problem
    assert isinstance(problem, OnNetwork)
    first, *later = legs_of(problem, plan.decision.solution)[where.stops_done :]
    start = place_on(problem.network, first, where)
    if start is None:
        legs = [unknown_leg(where.at, state_at(problem.network, where), first), *later]
    else:
        legs = [first.part(start), *later]
    solution = joined_up(legs)
    settled = len(solution.items)
    at = "" if where == AT_THE_START else legs[0].nodes[0]
    decision = replace(plan.decision, solution=solution, settled=settled, at=at)
    if decision.leaf is None:
        return Plan(plan.rule, decision, legs, range(len(legs)))
    return Plan(plan.rule, decision, legs, [0] if start is None else [])
