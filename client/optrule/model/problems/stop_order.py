"""A short order of stops, with numpy alone. An order starts at place 0, and then returns to it."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

_Matrix = NDArray[np.float64]
_Order = NDArray[np.intp]

_MOST_EXACT = 12  # stops; the recursion's time doubles with each one more
_RESTARTS = 12


def short_order(matrix: _Matrix, stops: _Order | None = None) -> list[int] | None:
    """The shortest order of a few stops, or a short one of many, with no infinite leg.

    None if there is no such order, or with many stops, if none was found. Under turn bans a stop
    has several places, of which the order takes one. `stops` then has each place's stop, in rising
    order, and only place 0 belongs to stop 0.
    """
    stops = np.arange(len(matrix)) if stops is None else stops
    known = np.isfinite(matrix)
    finite = np.where(known, matrix, 1 + 2 * len(matrix) * matrix[known].max(initial=0))
    if stops[-1] <= _MOST_EXACT:
        order = _held_karp(finite, stops)
    else:
        firsts = np.flatnonzero(np.diff(stops, prepend=-1))
        least = np.minimum.reduceat(np.minimum.reduceat(finite, firsts), firsts, axis=1)
        order = _settled(finite, stops, _iterated_search(least))
    return order.tolist() if np.isfinite(_length(matrix, order)) else None


def _settled(matrix: _Matrix, stops: _Order, sequence: _Order) -> _Order:
    """From a sequence of stops, choose their places and improve their order in turn."""
    while True:
        order = best_places(matrix, stops, sequence)
        better = order[_improved(matrix[np.ix_(order, order)], np.arange(len(order)))]
        if _length(matrix, better) >= _length(matrix, order):
            return order
        sequence = stops[better]


def best_places(matrix: _Matrix, stops: _Order, sequence: _Order) -> _Order:
    """The places that make a given sequence of stops shortest, by recursion along it."""
    layers = [np.flatnonzero(stops == stop) for stop in (*sequence, 0)]
    reach, choices = np.zeros(1), []
    for here, there in pairwise(layers):
        ways = reach[:, None] + matrix[np.ix_(here, there)]
        reach = ways.min(axis=0)
        choices.append(ways.argmin(axis=0))
    order, chosen = [], 0
    for layer, choice in zip(layers[-2::-1], choices[::-1], strict=True):
        chosen = choice[chosen]
        order.append(layer[chosen])
    return np.array(order[::-1])


def _held_karp(matrix: _Matrix, stops: _Order) -> _Order:
    """Recursion over the sets of stops that are left to visit, all sets of one size at a time."""
    bits = 1 << stops >> 1  # place 0 is in no set
    sets = np.arange(1 << stops[-1])
    rest = np.full((len(sets), len(matrix)), np.inf)
    rest[0] = matrix[:, 0]

    def onward(left: _Order) -> _Matrix:
        """By set and next stop, the shortest way from that stop past the others and home."""
        found = rest[left[:, None] & ~bits, np.arange(len(matrix))]
        return np.where(left[:, None] & bits, found, np.inf)

    for size in range(1, stops[-1]):
        chosen = sets[np.bitwise_count(sets) == size]
        rest[chosen] = (onward(chosen)[:, None] + matrix).min(axis=2)
    order, left = [0], sets[-1:]
    while left[0]:
        order.append(int(np.argmin(matrix[order[-1]] + onward(left)[0])))
        left = left & ~bits[order[-1]]
    return np.array(order)


def _iterated_search(matrix: _Matrix) -> _Order:
    """Local search from the nearest neighbours' order, and again after each of a few shakes."""
    nearest = [0]
    while len(nearest) < len(matrix):
        ahead = matrix[nearest[-1]].copy()
        ahead[nearest] = np.inf
        nearest.append(int(ahead.argmin()))
    best, rng = _improved(matrix, np.array(nearest)), np.random.default_rng(0)
    for _ in range(_RESTARTS):
        cuts = np.sort(rng.choice(np.arange(1, len(best)), 3, replace=False))
        first, *others = np.split(best, cuts)
        tried = _improved(matrix, np.concatenate([first, *others[::-1]]))
        best = min(best, tried, key=lambda order: _length(matrix, order))
    return best


def _improved(matrix: _Matrix, order: _Order) -> _Order:
    while True:
        options = _best_reversal(matrix, order), _best_swap(matrix, order)
        tried = min(options, key=lambda option: _length(matrix, option))
        if _length(matrix, tried) >= _length(matrix, order):
            return order
        order = tried


def _best_reversal(matrix: _Matrix, order: _Order) -> _Order:
    """Cut the legs after places i and j, and turn the run between them round."""
    heads = np.roll(order, -1)
    legs = matrix[order, heads]
    turned = np.append(0.0, np.cumsum(matrix[heads, order] - legs))
    change = matrix[np.ix_(order, order)] + matrix[np.ix_(heads, heads)] - legs[:, None] - legs
    change += turned[:-1] - turned[1:, None]
    i, j = np.unravel_index(np.triu(change, 2).argmin(), change.shape)
    return np.concatenate([order[: i + 1], order[j:i:-1], order[j + 1 :]])


def _best_swap(matrix: _Matrix, order: _Order) -> _Order:
    """Cut the legs after places i, j and k, and swap the two runs between them."""
    heads = np.roll(order, -1)
    extra = matrix[np.ix_(order, heads)] - matrix[order, heads][:, None]
    forward = np.where(np.tri(len(order), dtype=bool), np.inf, extra)
    change = forward[:, :, None] + forward + extra.T[:, None]
    i, j, k = (at + 1 for at in np.unravel_index(change.argmin(), change.shape))
    return np.concatenate([order[:i], order[j:k], order[i:j], order[k:]])


def _length(matrix: _Matrix, order: _Order) -> float:
    return float(matrix[order, np.roll(order, -1)].sum())
