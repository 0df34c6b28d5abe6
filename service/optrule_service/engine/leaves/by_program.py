"""The best solutions for given groups of rows, by one program for all groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.leaves.formulation import MOST_ENTRIES, Formulation
from optrule_service.engine.leaves.leaf_program import LeafProgram
from optrule_service.engine.objective.goal import Merit
from optrule_service.engine.solvers.milp.program import Terms
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.budget import Budget


@dataclass(frozen=True)
class Effort:
    """Limits on a solve. Unlike a time limit, they give the same answer on every machine."""

    nodes: int | None = None
    entries: int = 4 * MOST_ENTRIES


UNLIMITED = Effort()


@dataclass(frozen=True)
class BestLeaves:
    """Feasible solutions, one a group, if any were found. No solutions can beat `bound`."""

    solutions: Floats | None
    bound: float
    proven: bool


def leaves_by_program(
    form: Formulation,
    groups: Sequence[Ints],
    start: Floats,
    budget: Budget,
    effort: Effort = UNLIMITED,
    *,
    ceiling: float = np.inf,
    by_mean: bool = False,
) -> BestLeaves:
    """Among the solutions whose value is at most the ceiling, the best, or the best on average.

    The program holds only the scenarios that have decided the criterion so far, beginning with
    those under `start`, which are one solution a group.
    """
    if form.region.hard and effort.nodes:
        return BestLeaves(None, -np.inf, False)
    goal, best = form.goal, None
    active = goal.measure.deciding(goal.assigned(groups, start))
    bound, merit = -np.inf, Merit(np.inf, np.inf, np.inf)
    while active.sum() * len(form.region) <= effort.entries and not budget.spent():
        program = _program(form, groups, active, ceiling)
        objective = _mean_cost(program, groups) if by_mean else program.objective
        answer = program.minimize(objective, "scip", seconds=budget.remaining, nodes=effort.nodes)
        if not by_mean:
            bound = max(bound, min(ceiling, program.bound(answer)))
        if answer.values is None:
            return BestLeaves(best, bound, answer.status == "infeasible")
        solutions = program.solutions(answer.values)
        reached = goal.merit(groups, solutions)
        if not reached.excess and reached.value < merit.value:
            best, merit = solutions, reached
        deciding = goal.measure.deciding(goal.assigned(groups, solutions))
        within = reached.value <= ceiling + goal.tolerance(ceiling)
        done = within if by_mean else form.proves(bound, merit)
        if done or not (deciding & ~active).any():
            return BestLeaves(best, bound, done and answer.status == "optimal")
        active |= deciding
    return BestLeaves(best, bound, False)


def _program(
    form: Formulation, groups: Sequence[Ints], active: Mask, ceiling: float
) -> LeafProgram:
    program = LeafProgram(form, len(groups))
    for leaf, rows in enumerate(groups):
        program.serve(leaf, rows[active[rows]])
        program.keep(leaf, rows)
    if np.isfinite(ceiling):
        program.require(*program.objective, upper=form.scaled(ceiling))
    return program


def _mean_cost(program: LeafProgram, groups: Sequence[Ints]) -> list[Terms]:
    form = program.formulation
    weights = form.goal.instance.weights
    return [(x, weights[r] @ form.costs[r]) for x, r in zip(program.points, groups, strict=True)]
