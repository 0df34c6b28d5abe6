"""The best cut of each feature when the leaves choose from a pool, which needs no solver."""

import numpy as np

from optrule_service.engine.util.arrays import Ints
from optrule_service.engine.util.compiled import compiled


@compiled
def best_cuts(
    regrets: Ints, ranks: Ints, orders: Ints, features: Ints, if_no: Ints, if_yes: Ints
) -> tuple[Ints, Ints]:
    """For each feature, the least total regret of a cut, and that cut; 0 if none lowers it.

    `regrets` is scenarios by solutions, in whole numbers so that ties are exact. A scenario lands
    in leaf `if_no` or `if_yes` by its answer, and takes no part where those are negative.
    """
    start = np.zeros((max(if_no.max(), if_yes.max()) + 1, regrets.shape[1]), dtype=np.int64)
    for row in np.flatnonzero(if_yes >= 0):
        for solution in range(regrets.shape[1]):
            start[if_yes[row], solution] += regrets[row, solution]
    totals, cuts = np.empty(len(features), np.int64), np.empty(len(features), np.int64)
    for at, feature in enumerate(features):
        totals[at], cuts[at] = _sweep(
            regrets, ranks[feature], orders[feature], if_no, if_yes, start
        )
    return totals, cuts


@compiled
def _sweep(
    regrets: Ints, ranks: Ints, order: Ints, if_no: Ints, if_yes: Ints, start: Ints
) -> tuple[int, int]:
    sums = start.copy()
    least = np.array([leaf.min() for leaf in sums])
    total = least.sum()
    best, best_cut, last_rank = total, 0, -1
    for row in order:
        no, yes = if_no[row], if_yes[row]
        if yes < 0:
            continue
        if ranks[row] > last_rank and total < best:
            best, best_cut = total, ranks[row]
        last_rank = ranks[row]
        least_no = least_yes = np.iinfo(np.int64).max
        for solution in range(regrets.shape[1]):
            sums[no, solution] += regrets[row, solution]
            least_no = min(least_no, sums[no, solution])
        for solution in range(regrets.shape[1]):
            sums[yes, solution] -= regrets[row, solution]
            least_yes = min(least_yes, sums[yes, solution])
        total += least_no - least[no] + least_yes - least[yes]
        least[no], least[yes] = least_no, least_yes
    return best, best_cut
