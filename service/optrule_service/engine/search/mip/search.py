"""The method `mip`: the paper's model, tightened."""

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.formulation import Formulation, check_size
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.search.mip.assignment import AssignmentProgram
from optrule_service.engine.search.mip.splits import (
    Partitions,
    SingleSplits,
    leaves_under,
    sides_of,
)
from optrule_service.engine.search.mip.sums import MARGIN, ScaledReadings, SumSplit
from optrule_service.engine.search.proposals import DEFAULT_TERMS
from optrule_service.engine.splits.candidates import single_candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.tree.plan import Plan, SearchResult, SplitNode, sides
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget


class TreeProgram(AssignmentProgram):
    def __init__(self, formulation: Formulation, options: Options, depth: int) -> None:
        self.layout = layout = Layout(depth, options.shape == "shared")
        super().__init__(formulation, layout.leaf_count)
        instance = formulation.goal.instance
        candidates = single_candidates(instance, options)
        self.partitions = Partitions(candidates)
        self._single = SingleSplits(self, layout, self.partitions)
        self.fix(self.reaches[0, 0], 1)
        if options.min_leaf > 1:
            used = self.switches((layout.leaf_count, 1))
            self.require((self.reaches[..., None], 1), (used, -1), upper=0)
            self.require((self.reaches.T, 1), (used, -options.min_leaf), lower=0)
        self._sums: list[SumSplit] = []
        readings = (
            ScaledReadings(instance.table, candidates) if options.splits == "linear" else None
        )
        self.suits_cp_sat &= readings is None
        for slot in range(layout.slot_count):
            no, yes = sides_of(self, layout, slot)
            instead = []
            if readings:
                self._sums.append(
                    SumSplit(self, readings, options.max_terms or DEFAULT_TERMS, no, yes)
                )
                instead = [(self._sums[slot].used, -1)]
                self.require(
                    (self._single.up_to[slot, -1:], 1), (self._sums[slot].used, 1), upper=1
                )
            self.require((yes, 1), *self._single.yes(slot, -1), *instead, upper=0)
            self.require((no, 1), *self._single.yes(slot, 1), upper=1)

    def plan(self, values: Floats) -> Plan:
        """The rule in a solver's answer."""
        slots = [self._split(slot, values) for slot in range(self.layout.slot_count)]
        solutions, taken = self.solutions(values), self.leaves(values)

        def node(number: int, rows: Ints) -> Plan:
            if number >= self.layout.leaf_count:
                return solutions[number - self.layout.leaf_count]
            split = slots[self.layout.slot_of[number]]
            below = self.layout.depth - number.bit_length()
            parts = [side for side in (sides(split, rows) if split else [rows]) if len(side)]
            children = [node(2 * number + (int(taken[p[0]]) >> below & 1), p) for p in parts]
            return SplitNode(split, *children) if split and len(children) == 2 else children[0]

        return node(1, np.arange(len(taken)))

    def _split(self, slot: int, values: Floats) -> Split | None:
        if self._sums and values[self._sums[slot].used[0]] > 0.5:
            return self._sums[slot].chosen(values)
        return self._single.chosen(slot, values)


def check_mip(goal: Goal, options: Options, depth: int, budget: Budget) -> None:
    instance, layout = goal.instance, Layout(depth, options.shape == "shared")
    features = len(single_candidates(instance, options))
    a_leaf = len(instance.items) + sum(len(c.items) for c in instance.uncertain)
    entries = len(instance) * (layout.leaf_count * a_leaf + 8 * layout.slot_count * features)
    assignments = len(instance) * layout.leaf_count * bool(depth)
    check_size(entries, assignments, "use the method greedy or refined", "options.method", budget)


def search_mip(
    form: Formulation, options: Options, depth: int, start: Plan, budget: Budget
) -> SearchResult:
    goal, plan = form.goal, start
    budget.report("Solving the MIP")
    program = TreeProgram(form, options, depth)
    solver = program.solver(options.solver)
    leaves = leaves_under(start, program.layout, program.partitions, len(goal.instance))
    solutions = np.empty(goal.instance.costs.shape)
    for rows, solution in zip(*goal.parts(start), strict=True):
        solutions[rows] = solution
    answer = program.solve_from(leaves, solutions, solver, budget)
    if answer.values is not None:
        found = program.plan(answer.values)
        plan = found if goal.better(goal.merit_of(found), goal.merit_of(start)) else start
    bound, merit = program.bound(answer), goal.merit_of(plan)
    if answer.status == "stopped" and budget.remaining < np.inf:
        return SearchResult(plan, "time-limit", bound, solver=solver)
    if form.proves(bound, merit) or (merit.excess and bound == np.inf):
        note = f"The proof covers sums whose sides lie {MARGIN:g} of the readings' ranges apart."
        return SearchResult(
            plan, "optimal", note=note * (options.splits == "linear"), solver=solver
        )
    note = "The solver's bound does not match the rule's value, so nothing is proven."
    return SearchResult(plan, "heuristic", note=note, solver=solver)
