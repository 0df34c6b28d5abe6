"""The best solutions for given groups of rows: from a complete pool, or with a program's help."""

from collections.abc import Sequence

import numpy as np

from optrule_service.engine.leaves.by_program import (
    UNLIMITED,
    BestLeaves,
    Effort,
    leaves_by_program,
)
from optrule_service.engine.leaves.from_pool import LeafSearch
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget

# The limits on a solve under the methods that promise no proof.
MODEST = Effort(nodes=500, entries=150_000)
_STEPS_A_NODE = 20


def best_leaves(
    pool: Pool,
    groups: Sequence[Ints],
    start: Floats,
    budget: Budget,
    effort: Effort = UNLIMITED,
    *,
    ceiling: float = np.inf,
    by_mean: bool = False,
) -> BestLeaves:
    """Of the solutions whose value is at most the ceiling, the best, or else the best on average.

    `start` has one solution a group. The result is proven only if the pool is complete, or a
    program was solved to its end.
    """
    goal = pool.goal
    if not pool.complete and pool.formulation:
        form = pool.formulation
        return leaves_by_program(
            form, groups, start, budget, effort, ceiling=ceiling, by_mean=by_mean
        )
    choice = LeafSearch(pool, groups, budget, steps=_STEPS_A_NODE * (effort.nodes or np.inf))
    chosen = choice.best(ceiling, by_mean=by_mean)
    solutions = None if chosen is None else pool.solutions[chosen]
    if not pool.complete or not choice.finished:
        return BestLeaves(solutions, -np.inf, False)
    bound = ceiling if solutions is None else goal.merit(groups, solutions).value
    return BestLeaves(solutions, bound, True)


def with_ties_broken(
    pool: Pool, groups: Sequence[Ints], solutions: Floats, budget: Budget, effort: Effort
) -> Floats:
    """The best on average of the solutions that keep the value, and as few as ties allow."""
    goal = pool.goal
    merit = goal.merit(groups, solutions)
    # A continuous variable would use up any allowance for rounding, and come out less round.
    ceiling = merit.value + goal.tolerance(merit.value) * goal.instance.discrete
    found = best_leaves(
        pool, groups, solutions, budget, effort, ceiling=ceiling, by_mean=True
    ).solutions
    if found is not None and goal.better(reached := goal.merit(groups, found), merit):
        solutions, merit = found, reached
    numbers = pool.add(solutions)
    for leaf in range(len(groups)):
        others, uses = np.unique(np.delete(numbers, leaf), return_counts=True)
        for other in others[np.argsort(-uses, kind="stable")]:
            tried = np.where(np.arange(len(groups)) == leaf, other, numbers)
            if budget.spent() or other == numbers[leaf]:
                break
            if not goal.better(merit, goal.merit(groups, pool.solutions[tried])):
                numbers = tried
                break
    return pool.solutions[numbers]
