"""The best order of a few stops, by Held and Karp's recursion over sets of stops.

Matrices are stops by stops by rows. The rows lie side by side, which the compiler turns into vector
instructions. Every order starts at stop 0, the depot.

Under turn bans a stop has several places in the matrix, and an order takes one of them. `stops`
then has each place's stop, in rising order.
"""

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled


def tour_lengths(matrices: Floats, stops: Ints | None = None) -> Floats:
    """For each row, the length of the shortest tour."""
    return _table(matrices, _bits(matrices, stops))[0, 0].copy()


def best_orders(matrices: Floats, stops: Ints | None = None) -> Ints:
    """For each row, the places in the order of a shortest tour. Of equal ones, the first."""
    size = len(matrices) if stops is None else int(stops[-1]) + 1
    return _orders(matrices, _bits(matrices, stops), size)


def _bits(matrices: Floats, stops: Ints | None) -> Ints:
    """Each place's bit in a set of stops. The depot has none."""
    return 1 << (np.arange(len(matrices)) if stops is None else stops) >> 1


@compiled
def _orders(matrices: Floats, bits: Ints, size: int) -> Ints:
    count, _, lanes = matrices.shape
    rest = _table(matrices, bits)
    orders = np.zeros((lanes, size), dtype=np.int64)
    for lane in range(lanes):
        seen, here = 0, 0
        for place in range(1, size):
            for stop in range(1, count):
                then = seen | bits[stop]
                leg = matrices[here, stop, lane]
                if then > seen and leg + rest[then, stop, lane] == rest[seen, here, lane]:
                    orders[lane, place], seen, here = stop, then, stop
                    break
    return orders


@compiled
def _table(matrices: Floats, bits: Ints) -> Floats:
    """By the set of stops seen and the last place: the shortest way past the others and home."""
    count, _, lanes = matrices.shape
    everything = 2 * bits[-1] - 1
    rest = np.empty((everything + 1, count, lanes), dtype=matrices.dtype)
    for here in range(count):
        for lane in range(lanes):
            rest[everything, here, lane] = matrices[here, 0, lane]
    for seen in range(everything - 1, -1, -1):
        for here in range(count):
            if seen & bits[here] or seen == here == 0:
                for lane in range(lanes):
                    rest[seen, here, lane] = np.inf
                for stop in range(1, count):
                    then = seen | bits[stop]
                    for lane in range(lanes if then > seen else 0):
                        via = matrices[here, stop, lane] + rest[then, stop, lane]
                        rest[seen, here, lane] = min(rest[seen, here, lane], via)
    return rest
