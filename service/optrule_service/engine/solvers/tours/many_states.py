"""The order of many stops where turn bans give a stop several places, one for each way in.

The best order for the least distances between stops gives a lower bound. The best places for that
order give a round, which local search improves. Only a round that meets its bound is proven.
"""

import numpy as np

from optrule_service.engine.solvers.tours.local_search import improve, length
from optrule_service.engine.solvers.tours.many_stops import Effort, ManyStops
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import compiled

_PRECISION = 1e-12  # tours that differ by less, as a share of their length, count as equal
_SHAKES = 300  # of the usual round, from which every other search starts
# Any other round gets this many, divided by the square of its stops, which is what a shake costs.
_SHAKES_A_ROW = 4000


class ManyStates:
    """As `ManyStops`, for orders that take one place of each stop."""

    def __init__(self, typical: Floats, stops: Ints, effort: Effort, budget: Budget) -> None:
        self._stops = stops
        self._first = np.searchsorted(stops, np.arange(stops[-1] + 2))
        least = self._least(typical)
        self._relaxed = ManyStops(least, effort, budget)
        order = self._settled(typical, self._relaxed.usual)
        bound = length(least, self._relaxed.usual) * (1 + _PRECISION)
        self.proven = self._relaxed.proven and length(typical, order) <= bound
        self.usual = order if self.proven else self._shaken(typical, order, _SHAKES, budget)

    def orders(self, matrices: Floats, budget: Budget) -> Ints:
        """An order for each matrix. Once one has missed its bound, no more bounds are sought."""
        found = [self._settled(matrix, self._stops[self.usual]) for matrix in matrices]
        if self.proven:
            least = self._least(matrices)
            for row, relaxed in enumerate(self._relaxed.orders(least, budget)):
                matrix = matrices[row]
                found[row] = _shorter(matrix, found[row], self._settled(matrix, relaxed))
                bound = length(least[row], relaxed) * (1 + _PRECISION)
                self.proven &= self._relaxed.proven and length(matrix, found[row]) <= bound
        if not self.proven:
            shakes = _SHAKES_A_ROW // len(self.usual) ** 2
            pairs = zip(matrices, found, strict=True)
            found = [self._shaken(matrix, order, shakes, budget) for matrix, order in pairs]
        return np.array(found)

    def _least(self, matrices: Floats) -> Floats:
        rows = np.minimum.reduceat(matrices, self._first[:-1], axis=-2)
        return np.ascontiguousarray(np.minimum.reduceat(rows, self._first[:-1], axis=-1))

    def _settled(self, matrix: Floats, sequence: Ints) -> Ints:
        """From a sequence of stops, choose their places and improve their order in turn."""
        known = np.isfinite(matrix)
        if not known.all():
            matrix = np.where(known, matrix, 1 + 2 * len(matrix) * matrix[known].max())
        order = _best_places(matrix, self._first, sequence)
        while True:
            before = length(matrix, order)
            improve(matrix, order)
            _move_stops(matrix, self._first, self._stops, order)
            order = _best_places(matrix, self._first, self._stops[order])
            if length(matrix, order) >= before * (1 - _PRECISION):
                return order

    def _shaken(self, matrix: Floats, order: Ints, shakes: int, budget: Budget) -> Ints:
        """Swap or reverse two runs of stops, settle, and keep the result if it is shorter."""
        rng = np.random.default_rng(0)
        for shake in range(shakes if len(order) > 3 else 0):
            if budget.spent():
                break
            cuts = np.sort(rng.choice(np.arange(1, len(order)), 3, replace=False))
            a, b, c, d = np.split(self._stops[order], cuts)
            sequence = np.concatenate([a, c, b, d] if shake % 2 else [a, c[::-1], b[::-1], d])
            order = _shorter(matrix, order, self._settled(matrix, sequence))
        return order


def _shorter(matrix: Floats, known: Ints, found: Ints) -> Ints:
    return found if length(matrix, found) < length(matrix, known) else known


@compiled
def _best_places(matrix: Floats, first: Ints, sequence: Ints) -> Ints:
    """The places that make a sequence of stops shortest. Those of stop s start at `first[s]`."""
    rest, onward = np.full(len(matrix), np.inf), np.zeros(len(matrix), dtype=np.int64)
    following = 0
    for stop in sequence[::-1]:
        for here in range(first[stop], first[stop + 1]):
            for there in range(first[following], first[following + 1]):
                way = matrix[here, there] + (rest[there] if following else 0.0)
                if way < rest[here]:
                    rest[here], onward[here] = way, there
        following = stop
    order = np.zeros(len(sequence), dtype=np.int64)
    for at in range(1, len(order)):
        order[at] = onward[order[at - 1]]
    return order


@compiled
def _move_stops(matrix: Floats, first: Ints, stops: Ints, order: Ints) -> None:
    """Take each stop out in turn, and put it back where one of its places adds least."""
    count = len(order)
    for at in range(1, count):
        best, gap = order[at], at - 1
        before, after = order[gap], order[(at + 1) % count]
        least = matrix[before, best] + matrix[best, after] - matrix[before, after]
        for later in range(at, count - 1):
            order[later] = order[later + 1]
        stop = stops[best]
        for slot in range(count - 1):
            before, after = order[slot], order[(slot + 1) % (count - 1)]
            for place in range(first[stop], first[stop + 1]):
                extra = matrix[before, place] + matrix[place, after] - matrix[before, after]
                if extra < least:
                    least, best, gap = extra, place, slot
        for later in range(count - 1, gap + 1, -1):
            order[later] = order[later - 1]
        order[gap + 1] = best
