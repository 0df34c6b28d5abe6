"""A few good solutions, among which a search can choose without a solver."""

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats, distinct_rows

_SEEDS = 192


def solution_pool(instance: Instance, size: int) -> Floats:
    """Up to `size` distinct solutions: the best on average, then whichever adds most, and so on.

    A solution adds what the scenarios would save if each took the best of the pool so far.
    """
    solutions = proposed_solutions(instance)
    regrets = np.ascontiguousarray((instance.regrets(solutions) * instance.weights[:, None]).T)
    if not instance.solver.proven:  # a solution may then beat a scenario's "optimum"
        regrets -= np.minimum(regrets.min(axis=0), 0)
    chosen, left = [0], regrets[0]
    tolerance = instance.tolerance(left.sum())
    while len(chosen) < size:
        totals = np.minimum(regrets, left).sum(axis=1)
        if totals.min() >= left.sum() - tolerance:
            break
        chosen.append(int(np.argmax(totals <= totals.min() + tolerance)))
        left = np.minimum(left, regrets[chosen[-1]])
    return solutions[chosen]


def proposed_solutions(instance: Instance) -> Floats:
    """Some hundreds of good solutions at most, of which the first is the fixed one."""
    if instance.good_solutions is None:
        instance.good_solutions = _proposed(instance)
    return instance.good_solutions


def _proposed(instance: Instance) -> Floats:
    """The fixed solution, the commonest optima, and for each the best where it beats the fixed."""
    fixed = instance.best_on_average([np.arange(len(instance))])
    own, which = distinct_rows(instance.own_solutions)
    # Spread over the rows, so that a tie in frequency does not favour the first days.
    spread = np.arange(len(own)) * 0.618 % 1
    seeds = own[np.lexsort([spread, -np.bincount(which)])[:_SEEDS]]
    # One scenario's optimum is fitted to that scenario's noise. So each is also replaced by the
    # best solution for all the scenarios in which it beats the fixed one.
    suited = (instance.costs @ (fixed - seeds).T > instance.noise[:, None]).T * instance.weights
    suited = suited[suited.any(axis=1)]
    if not len(suited):
        return fixed
    averaged = instance.solve(suited / suited.sum(axis=1, keepdims=True) @ instance.costs)
    return distinct_rows(np.concatenate([fixed, averaged, seeds]))[0]
