"""The best order of a few stops, by Held and Karp's recursion over sets of stops.

Matrices are stops by stops by rows. The rows lie side by side, which the compiler turns into vector
instructions. Every order starts at stop 0, the depot.
"""

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled


@compiled
def tour_lengths(matrices: Floats) -> Floats:
    """For each row, the length of the shortest tour."""
    return _table(matrices)[0, 0].copy()


@compiled
def best_orders(matrices: Floats) -> Ints:
    """For each row, the stops in the order of a shortest tour. Of equal ones, the first."""
    count, _, lanes = matrices.shape
    rest = _table(matrices)
    orders = np.zeros((lanes, count), dtype=np.int64)
    for lane in range(lanes):
        seen, here = 0, 0
        for place in range(1, count):
            for stop in range(1, count):
                then = seen | 1 << stop - 1
                leg = matrices[here, stop, lane]
                if then > seen and leg + rest[then, stop, lane] == rest[seen, here, lane]:
                    orders[lane, place], seen, here = stop, then, stop
                    break
    return orders


@compiled
def _table(matrices: Floats) -> Floats:
    """By the set of stops seen and the last of them: the shortest way past the others and home."""
    count, _, lanes = matrices.shape
    everything = (1 << count - 1) - 1
    rest = np.empty((everything + 1, count, lanes), dtype=matrices.dtype)
    for here in range(count):
        for lane in range(lanes):
            rest[everything, here, lane] = matrices[here, 0, lane]
    for seen in range(everything - 1, -1, -1):
        for here in range(count):
            if (seen << 1 >> here) & 1 or seen == here == 0:
                for lane in range(lanes):
                    rest[seen, here, lane] = np.inf
                for stop in range(1, count):
                    then = seen | 1 << stop - 1
                    for lane in range(lanes if then > seen else 0):
                        via = matrices[here, stop, lane] + rest[then, stop, lane]
                        rest[seen, here, lane] = min(rest[seen, here, lane], via)
    return rest
