"""The best solutions for given groups of rows: from a complete pool, or with a program's help."""

from collections.abc import Sequence

import numpy as np

from optrule_service.engine.leaves.by_program import UNLIMITED, Effort, Found, best_leaves
from optrule_service.engine.leaves.from_pool import Choice
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget

# For the methods that promise no proof.
MODEST = Effort(nodes=500, entries=150_000)
_STEPS_A_NODE = 20


def settle(
    pool: Pool,
    groups: Sequence[Ints],
    start: Floats,
    budget: Budget,
    effort: Effort = UNLIMITED,
    *,
    ceiling: float = np.inf,
    by_mean: bool = False,
) -> Found:
    """As `best_leaves`, by the quickest means that the problem allows."""
    goal = pool.goal
    if not pool.complete and pool.formulation:
        form = pool.formulation
        return best_leaves(form, groups, start, budget, effort, ceiling=ceiling, by_mean=by_mean)
    choice = Choice(pool, groups, budget, steps=_STEPS_A_NODE * (effort.nodes or np.inf))
    chosen = choice.best(ceiling, by_mean=by_mean)
    solutions = None if chosen is None else pool.solutions[chosen]
    if not pool.complete or not choice.finished:
        return Found(solutions, -np.inf, False)
    bound = ceiling if solutions is None else goal.standing(groups, solutions).value
    return Found(solutions, bound, True)


def sensible(
    pool: Pool, groups: Sequence[Ints], solutions: Floats, budget: Budget, effort: Effort
) -> Floats:
    """The best on average of the solutions that keep the value, and as few as ties allow."""
    goal = pool.goal
    standing = goal.standing(groups, solutions)
    # A continuous variable would use up any allowance for rounding, and come out less round.
    ceiling = standing.value + goal.tolerance(standing.value) * goal.instance.discrete
    found = settle(pool, groups, solutions, budget, effort, ceiling=ceiling, by_mean=True).solutions
    if found is not None and goal.better(reached := goal.standing(groups, found), standing):
        solutions, standing = found, reached
    numbers = pool.add(solutions)
    for leaf in range(len(groups)):
        others, uses = np.unique(np.delete(numbers, leaf), return_counts=True)
        for other in others[np.argsort(-uses, kind="stable")]:
            tried = np.where(np.arange(len(groups)) == leaf, other, numbers)
            if budget.spent() or other == numbers[leaf]:
                break
            if not goal.better(standing, goal.standing(groups, pool.solutions[tried])):
                numbers = tried
                break
    return pool.solutions[numbers]
