"""Surrogate losses: sums or maxima over scenarios that are close to the goal near one rule.

Unlike the goal, they separate by leaf, so that one sweep can screen all cuts of a feature.
"""

import numpy as np

from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.criteria.measure import Surrogate
from optrule_service.engine.util.arrays import Floats, Ints


def surrogates(pool: Pool, current: Floats, in_use: Ints) -> list[tuple[Surrogate, Floats]]:
    """Each surrogate loss, with what a leaf pays for preparing each solution.

    Violations and preparation tie the leaves together, so each is tried at several prices.
    """
    goal, preparation = pool.goal, pool.goal.instance.preparation
    charges = [np.zeros(len(pool))]
    if preparation:
        ready = pool.solutions[in_use]
        charges.append(preparation.cost_with(ready, pool.solutions) - preparation.cost(ready))
    found = []
    for losses in goal.measure.surrogates(pool.outcomes, current):
        for penalty in _penalties(pool, losses):
            penalised = Surrogate(losses.table + penalty * pool.broken, losses.largest)
            found += [(penalised, charge) for charge in charges]
    return found


def _penalties(pool: Pool, losses: Surrogate) -> list[float]:
    """Prices for a unit of infeasible weight, from prohibitive to none."""
    if not pool.broken.any():
        return [0.0]
    weights = pool.goal.instance.weights
    prohibitive = 2 * (losses.table.max(axis=0).sum() or 1.0) / weights.min()
    moderate = float(np.median(np.ptp(losses.table, axis=0) / weights))
    return [prohibitive, moderate, 0.0] if pool.goal.allowed else [prohibitive]
