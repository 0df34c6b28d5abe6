"""Good tours without a proof. An order lists the stops from stop 0, and then returns to it."""

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

_LEAST_GAIN = 1e-12  # of the tour's length, so that rounding cannot lead in a circle


@compiled
def length(matrix: Floats, order: Ints) -> float:
    total = 0.0
    for place in range(len(order)):
        total += matrix[order[place - 1], order[place]]
    return total


@compiled
def improve(matrix: Floats, order: Ints) -> None:
    """Turn a run of stops round, or swap two runs that follow each other, while that gains."""
    while True:
        least = _LEAST_GAIN * length(matrix, order)
        if not (_reverse_a_run(matrix, order, least) or _swap_two_runs(matrix, order, least)):
            return


@compiled
def _reverse_a_run(matrix: Floats, order: Ints, least: float) -> bool:
    count = len(order)
    for start in range(1, count - 1):
        before, first, inside = order[start - 1], order[start], 0.0
        for end in range(start + 1, count):
            last, after = order[end], order[(end + 1) % count]
            inside += matrix[order[end - 1], last] - matrix[last, order[end - 1]]
            old = matrix[before, first] + matrix[last, after]
            if inside + old - matrix[before, last] - matrix[first, after] > least:
                _reverse(order[start : end + 1])
                return True
    return False


@compiled
def _swap_two_runs(matrix: Floats, order: Ints, least: float) -> bool:
    count = len(order)
    for start in range(1, count - 1):
        a, b = order[start - 1], order[start]
        for middle in range(start + 1, count):
            c, d = order[middle - 1], order[middle]
            gain = matrix[a, b] + matrix[c, d] - matrix[a, d]
            for end in range(middle + 1, count + 1):
                e, f = order[end - 1], order[end if end < count else 0]
                if gain + matrix[e, f] - matrix[e, b] - matrix[c, f] > least:
                    _reverse(order[start:middle])
                    _reverse(order[middle:end])
                    _reverse(order[start:end])
                    return True
    return False


@compiled
def _reverse(run: Ints) -> None:
    for at in range(len(run) // 2):
        run[at], run[len(run) - 1 - at] = run[len(run) - 1 - at], run[at]


@compiled
def greedy_order(scores: Floats) -> Ints:
    """From stop 0, always on to the unseen stop with the least score."""
    order = np.arange(len(scores))
    for place in range(1, len(order)):
        for other in range(place + 1, len(order)):
            here = order[place - 1]
            if scores[here, order[other]] < scores[here, order[place]]:
                order[place], order[other] = order[other], order[place]
    return order
