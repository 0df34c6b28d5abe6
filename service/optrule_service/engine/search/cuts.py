"""The best cut of each feature when leaves choose from a pool of solutions, with no solver.

The rows are swept in the order of a feature's ranks, once upwards and once downwards. On the way,
each leaf keeps the loss of every solution on its rows so far, and takes the least.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import compiled, in_parallel, spans

_CELLS_A_TASK = 2**21

#: Floats, or whole numbers, with which ties are exact and the sweep is quicker.
Numbers = NDArray[Any]


def best_cuts(
    losses: Numbers,
    ranks: Ints,
    orders: Ints,
    features: Ints,
    leaves: Ints,
    budget: Budget,
    *,
    charges: Numbers | None = None,
    largest: bool = False,
    min_leaf: int = 1,
) -> tuple[Floats, Ints]:
    """For each of some features, the least loss of any cut, and the lowest cut that has it.

    The loss is infinite for a feature that has no cut, and for all once time is up.

    Args:
        losses: Scenarios by solutions. None is negative.
        ranks: Features by scenarios. A scenario answers yes if its rank is at least the cut.
        orders: For each feature, the scenarios by rising rank.
        leaves: Each scenario's leaf if it answers no, and if it answers yes. Scenarios for which
            they are the same do not reach the split, and are left out.
        charges: For each solution, what a leaf pays for taking it.
        largest: Whether a rule's loss is its scenarios' largest, and not their sum.
        min_leaf: A cut must leave each leaf with none of the scenarios, or with this many.
    """
    reaching = leaves[0] != leaves[1]
    numbered = np.full(leaves.shape, -1)
    for side, own in zip(numbered, leaves, strict=True):
        side[reaching] = np.unique(own[reaching], return_inverse=True)[1]
    paid = np.zeros(losses.shape[1], dtype=losses.dtype) if charges is None else charges
    least, cuts = np.full(len(features), np.inf), np.zeros(len(features), dtype=np.int64)

    def scan(part: slice) -> None:
        if not budget.spent():
            found = _best_cuts(
                losses, paid, largest, ranks, orders, features[part], numbered, min_leaf
            )
            least[part], cuts[part] = found

    in_parallel(scan, spans(len(features) * bool(reaching.any()), 1 + _CELLS_A_TASK // losses.size))
    return least, cuts


@compiled
def _best_cuts(
    losses: Numbers,
    charges: Numbers,
    largest: bool,
    ranks: Ints,
    orders: Ints,
    features: Ints,
    leaves: Ints,
    min_leaf: int,
) -> tuple[Floats, Ints]:
    least, cuts = np.full(len(features), np.inf), np.zeros(len(features), dtype=np.int64)
    order = np.empty(np.count_nonzero(leaves[0] >= 0) + 1, dtype=np.uint32)
    for at, feature in enumerate(features):
        count, own = 0, ranks[feature]
        for row in orders[feature]:
            order[count] = row
            count += leaves[0, row] >= 0
        below = _running(losses, charges, largest, order[:count], leaves[0])
        backwards = order[:count][::-1].copy()
        above = _running(losses, charges, largest, backwards, leaves[1])
        if min_leaf > 1:
            _bar_small_leaves(below, order[:count], leaves[0], min_leaf)
            _bar_small_leaves(above, backwards, leaves[1], min_leaf)
        for place in range(count - 1):
            low, high = below[place], above[count - 2 - place]
            loss = max(low, high) if largest else low + high
            if loss < least[at] and own[order[place]] < own[order[place + 1]]:
                least[at], cuts[at] = loss, own[order[place + 1]]
    return least, cuts


@compiled
def _running(losses: Numbers, charges: Numbers, largest: bool, order: Ints, leaves: Ints) -> Floats:
    """The least loss on the rows up to each place in the order."""
    totals = np.empty((leaves.max() + 1, len(charges)), dtype=losses.dtype)
    for number in range(len(totals)):
        for solution in range(len(charges)):
            totals[number, solution] = charges[solution]
    best, found, loss = np.zeros(len(totals)), np.empty(len(order)), 0.0
    for place, row in enumerate(order):
        leaf = np.uint32(leaves[row])  # unsigned, so that indexing need not look for negatives
        least = totals[leaf, 0] + losses[row, 0]
        if largest:
            for solution in range(len(charges)):
                charged = losses[row, solution] + charges[solution]
                totals[leaf, solution] = max(totals[leaf, solution], charged)
                least = min(least, totals[leaf, solution])
            loss = max(loss, least)
        else:
            for solution in range(len(charges)):
                totals[leaf, solution] += losses[row, solution]
                least = min(least, totals[leaf, solution])
            loss, best[leaf] = loss + (least - best[leaf]), least
        found[place] = loss
    return found


@compiled
def _bar_small_leaves(running: Floats, order: Ints, leaves: Ints, min_leaf: int) -> None:
    """Make the loss infinite wherever the rows so far give some leaf too few."""
    counts, small = np.zeros(leaves.max() + 1, dtype=np.int64), 0
    for place, row in enumerate(order):
        counts[leaves[row]] += 1
        small += (counts[leaves[row]] == 1) - (counts[leaves[row]] == min_leaf)
        if small:
            running[place] = np.inf
