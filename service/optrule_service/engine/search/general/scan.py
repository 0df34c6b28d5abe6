"""Screening all splits at once, on stand-ins for the goal that separate by leaf."""

import numpy as np

from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.criteria.measure import Losses
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import compiled, in_parallel, spans

_CELLS_A_TASK = 2**23


def stand_ins(pool: Pool, current: Floats, in_use: Ints) -> list[tuple[Losses, Floats]]:
    """Losses, each with a charge for a leaf that takes each solution.

    Violations and preparation tie the leaves together, so each is tried at several prices.
    """
    goal, preparation = pool.goal, pool.goal.instance.preparation
    charges = [np.zeros(len(pool))]
    if preparation:
        ready = pool.solutions[in_use]
        charges.append(preparation.cost_with(ready, pool.solutions) - preparation.cost(ready))
    found = []
    for losses in goal.measure.losses(pool.outcomes, current):
        for fine in _fines(pool, losses):
            fined = Losses(losses.table + fine * pool.broken, losses.largest)
            found += [(fined, charge) for charge in charges]
    return found


def _fines(pool: Pool, losses: Losses) -> list[float]:
    """Prices for a unit of infeasible weight, from prohibitive to none."""
    if not pool.broken.any():
        return [0.0]
    weights = pool.goal.instance.weights
    prohibitive = 2 * (losses.table.max(axis=0).sum() or 1.0) / weights.min()
    moderate = float(np.median(np.ptp(losses.table, axis=0) / weights))
    return [prohibitive, moderate, 0.0] if pool.goal.allowed else [prohibitive]


def best_cuts(
    losses: Losses, charges: Floats, ranks: Ints, leaves: Ints, budget: Budget
) -> tuple[Floats, Ints]:
    """For each feature, the least loss of any cut, and that cut.

    `leaves` holds each row's leaf if it answers no, and if it answers yes. Rows for which they
    are the same do not reach the split, and are left out. Once time is up, losses are infinite.
    """
    rows = np.flatnonzero(leaves[0] != leaves[1])
    table = np.ascontiguousarray(losses.table[:, rows].T)
    no, yes = (np.unique(side[rows], return_inverse=True)[1] for side in leaves)

    def scan(part: slice) -> tuple[Floats, Ints]:
        own = ranks[part][:, rows]
        if budget.spent():
            return np.full(len(own), np.inf), np.zeros(len(own), dtype=np.int64)
        orders = np.argsort(own, axis=1, kind="stable")
        return _best_cuts(table, charges, losses.largest, own, orders, no, yes)

    found = in_parallel(scan, spans(len(ranks), 1 + _CELLS_A_TASK // table.size))
    return np.concatenate([least for least, _ in found]), np.concatenate([cut for _, cut in found])


@compiled
def _best_cuts(
    table: Floats, charges: Floats, largest: bool, ranks: Ints, orders: Ints, no: Ints, yes: Ints
) -> tuple[Floats, Ints]:
    least, cuts = np.full(len(ranks), np.inf), np.zeros(len(ranks), dtype=np.int64)
    for f in range(len(ranks)):
        order = orders[f]
        below = _running(table, charges, largest, ranks[f], order, no)
        above = _running(table, charges, largest, ranks[f], order[::-1].copy(), yes)
        for place in range(len(order) - 1):
            low, high = below[place], above[len(order) - 2 - place]
            loss = max(low, high) if largest else low + high
            if loss < least[f]:
                least[f], cuts[f] = loss, ranks[f, order[place + 1]]
    return least, cuts


@compiled
def _running(
    table: Floats, charges: Floats, largest: bool, ranks: Ints, order: Ints, leaves: Ints
) -> Floats:
    """The least loss on the rows up to each place in the order; infinite within a tie."""
    totals = np.zeros((leaves.max() + 1, table.shape[1]))
    best, stale = np.zeros(len(totals)), np.zeros(len(totals), dtype=np.bool_)
    found = np.full(len(order), np.inf)
    for place in range(len(order) - 1):
        row = order[place]
        total, own = totals[leaves[row]], table[row]
        for s in range(len(total)):
            total[s] = max(total[s], own[s]) if largest else total[s] + own[s]
        stale[leaves[row]] = True
        if ranks[row] == ranks[order[place + 1]]:
            continue
        for leaf in range(len(totals)):
            if stale[leaf]:
                least = np.inf
                for s in range(len(charges)):
                    least = min(least, totals[leaf, s] + charges[s])
                best[leaf], stale[leaf] = least, False
        found[place] = best.max() if largest else best.sum()
    return found
