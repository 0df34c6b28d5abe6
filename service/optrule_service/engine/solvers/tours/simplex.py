"""A small dual simplex method: minimise `costs @ x` with `matrix @ x + slacks = sides`.

It is for branch and cut on thousands of similar tours, where building one model for a library's
solver takes longer than a whole solve does here. The matrix holds only 0 and 1, and every variable
has two finite bounds. So any basis is dual feasible once each other variable lies at the bound that
its reduced cost prefers, and a solve can go on from any basis after costs, bounds or rows change.

No proof rests on the pivots' arithmetic. `bound` prices the rows afresh, which gives a valid bound
for any prices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

# These are absolute, as costs lie between 0 and about 1.
_ZERO, _FEASIBLE, _DUAL_SLACK = 1e-7, 1e-7, 1e-14
# The inverse holds ratios of small whole numbers. Rounding those that are this near to a multiple
# of 1/5040 keeps errors from growing, so that it never needs to be computed anew.
_DENOMINATOR, _NEAR = 5040.0, 1e-5


class Simplex(NamedTuple):
    """A linear program and its basis. Variables are the matrix's columns, then each row's slack.

    Attributes:
        ones, sizes: For each row, the columns where it has a 1, and how many those are.
        basis: The basic variables, one for each row of `inverse`.
        inverse: The inverse of the basic variables' columns.
        values: The variables' values.
        reduced: Their reduced costs.
        moves: 1 at the lower bound, -1 at the upper, and 0 if basic or fixed.
    """

    matrix: NDArray[np.uint8]
    ones: NDArray[np.uint16]
    sizes: Ints
    sides: Floats
    costs: Floats
    lower: Floats
    upper: Floats
    basis: Ints
    inverse: Floats
    values: Floats
    reduced: Floats
    moves: Floats

    @classmethod
    def empty(cls, rows: int, columns: int, longest: int) -> "Simplex":
        """Rows that say nothing and have room for `longest` ones, and variables fixed at 0."""
        costs, lower, upper, values, reduced, moves = (np.zeros(columns + rows) for _ in range(6))
        matrix, basis = np.zeros((rows, columns), dtype=np.uint8), columns + np.arange(rows)
        ones, sizes = np.zeros((rows, longest), dtype=np.uint16), np.zeros(rows, dtype=np.int64)
        program = matrix, ones, sizes, np.zeros(rows), costs, lower, upper
        return cls(*program, basis, np.eye(rows), values, reduced, moves)


@compiled
def set_row(lp: Simplex, place: int, entries: NDArray[np.uint8], low: float, high: float) -> None:
    """Put `low <= entries @ x <= high` for the row whose slack is at this place in the basis."""
    slack, columns = lp.basis[place], len(entries)
    row, own = slack - columns, lp.inverse[place]
    lp.sizes[row] = 0
    for column in range(columns):
        lp.matrix[row, column] = entries[column]
        if entries[column]:
            lp.ones[row, lp.sizes[row]] = column
            lp.sizes[row] += 1
    lp.sides[row], lp.lower[slack], lp.upper[slack] = high, 0.0, high - low
    own[:] = 0.0
    own[row] = 1.0
    for other, variable in enumerate(lp.basis):
        if variable < columns and entries[variable]:
            _add(own, -1.0, lp.inverse[other])


@compiled
def bound(lp: Simplex) -> float:
    """A lower bound from the basis's prices. It also renews the reduced costs."""
    prices = np.zeros(len(lp.sides))
    for place, variable in enumerate(lp.basis):
        if lp.costs[variable]:
            _add(prices, -lp.costs[variable], lp.inverse[place])
    _combine(lp, prices, lp.reduced)
    _add(lp.reduced, 1.0, lp.costs)
    return _least(lp, prices, lp.reduced, 1.0)


@compiled
def optimise(lp: Simplex, cutoff: float, most_pivots: int) -> tuple[float, int]:
    """Pivot until the values are optimal, the bound reaches the cutoff, or the pivots run out.

    Returns a lower bound, which is infinite if nothing is feasible, and the number of pivots.
    """
    objective, pivots = bound(lp), 0
    _place_at_bounds(lp)
    row = np.empty(len(lp.costs))
    while pivots < most_pivots and objective < cutoff:
        place, excess = _leaving(lp)
        if place < 0:
            break
        _combine(lp, lp.inverse[place], row)
        entering, excess, gain = _entering(lp, row, excess)
        if entering < 0:
            if _least(lp, lp.inverse[place], row, -np.sign(excess)) > _FEASIBLE / 2:
                return np.inf, pivots
            return bound(lp), most_pivots
        objective += gain
        _pivot(lp, place, entering, row, excess)
        pivots += 1
        if objective >= cutoff:
            objective = bound(lp)
    return bound(lp), pivots


@compiled
def _least(lp: Simplex, prices: Floats, reduced: Floats, sign: float) -> float:
    """The least of `sign * (reduced @ variables - prices @ sides)` within the bounds."""
    total = 0.0
    for row in range(len(prices)):
        total -= sign * prices[row] * lp.sides[row]
    for variable in range(len(reduced)):
        cost = sign * reduced[variable]
        total += min(cost * lp.lower[variable], cost * lp.upper[variable])
    return total


@compiled
def _place_at_bounds(lp: Simplex) -> None:
    """Put each variable outside the basis at its better bound, and solve for the basic ones."""
    rows, columns = lp.matrix.shape
    for variable in range(len(lp.costs)):
        low, high, cost = lp.lower[variable], lp.upper[variable], lp.reduced[variable]
        at_top = lp.moves[variable] < 0 if abs(cost) < 10 * _DUAL_SLACK else cost < 0
        lp.values[variable] = high if at_top else low
        lp.moves[variable] = 0.0 if low == high else -1.0 if at_top else 1.0
    for variable in lp.basis:
        lp.values[variable] = lp.moves[variable] = 0.0
    left = lp.sides.copy()
    _add(left, -1.0, lp.values[columns:])
    for column in range(columns):
        if lp.values[column]:
            for row in range(rows):
                left[row] -= lp.matrix[row, column] * lp.values[column]
    for place, variable in enumerate(lp.basis):
        lp.values[variable] = _dot(lp.inverse[place], left)


@compiled
def _leaving(lp: Simplex) -> tuple[int, float]:
    """The place of the steepest edge, or -1, and how far its variable lies beyond its bounds."""
    best, steepest, beyond = -1, 0.0, 0.0
    for place, variable in enumerate(lp.basis):
        value = lp.values[variable]
        excess = value - min(max(value, lp.lower[variable]), lp.upper[variable])
        if abs(excess) > _FEASIBLE:
            slope = excess * excess / _dot(lp.inverse[place], lp.inverse[place])
            if slope > steepest:
                best, steepest, beyond = place, slope, excess
    return best, beyond


@compiled
def _entering(lp: Simplex, row: Floats, excess: float) -> tuple[int, float, float]:
    """The long-step ratio test, which moves variables to their other bound while excess remains.

    Returns the variable to enter or -1, the excess that is left, and what the objective gains.
    """
    moves, sign, gain = lp.moves, np.sign(excess), 0.0
    candidates, count = np.empty(len(row), dtype=np.uint32), 0
    for variable in range(len(row)):
        candidates[count] = variable
        count += sign * row[variable] * moves[variable] > _ZERO
    for left in range(count, 0, -1):
        first = _least_ratio(lp.reduced, moves, row, candidates[:left])
        variable, candidates[first] = candidates[first], candidates[left - 1]
        step = moves[variable] * (lp.upper[variable] - lp.lower[variable])
        if left == 1 or sign * (excess - step * row[variable]) < _FEASIBLE:
            return variable, excess, gain + abs(excess * lp.reduced[variable] / row[variable])
        _move(lp, variable, step)
        excess, gain = excess - step * row[variable], gain + step * lp.reduced[variable]
        moves[variable] = -moves[variable]
    return -1, excess, gain


@compiled
def _least_ratio(reduced: Floats, moves: Floats, row: Floats, candidates: Ints) -> int:
    """Harris's rule: of the candidates that nearly tie, the place of the largest pivot."""
    best, largest, ratio = 0, 0.0, np.inf
    for at in candidates:
        ratio = min(ratio, (max(reduced[at] * moves[at], 0.0) + _DUAL_SLACK) / abs(row[at]))
    for place, at in enumerate(candidates):
        if reduced[at] * moves[at] <= ratio * abs(row[at]) and abs(row[at]) > largest:
            best, largest = place, abs(row[at])
    return best


@compiled
def _move(lp: Simplex, variable: int, step: float) -> Floats:
    """Change a variable outside the basis. Returns how each basic one falls as it rises by 1."""
    rows, columns = lp.matrix.shape
    column = np.zeros(rows)
    for at in range(rows):
        if lp.matrix[at, variable] if variable < columns else at == variable - columns:
            for place in range(rows):
                column[place] += lp.inverse[place, at]
    for place in range(rows):
        lp.values[lp.basis[place]] -= step * column[place]
    lp.values[variable] += step
    return column


@compiled
def _pivot(lp: Simplex, place: int, entering: int, row: Floats, excess: float) -> None:
    rows, column = len(lp.sides), _move(lp, entering, excess / row[entering])
    leaving, own = lp.basis[place], lp.inverse[place]
    inverse, filled, count = lp.inverse, np.empty(rows, dtype=np.uint32), 0
    for at in range(rows):
        if own[at]:
            own[at], filled[count] = _rounded(own[at] / column[place]), at
            count += 1
    for other in range(rows):
        if abs(column[other]) > _ZERO and other != place:
            for at in filled[:count]:
                inverse[other, at] = _rounded(inverse[other, at] - column[other] * own[at])
    _add(lp.reduced, -lp.reduced[entering] / row[entering], row)
    lp.basis[place], lp.moves[entering] = entering, 0.0
    lp.moves[leaving] = 0.0 if lp.lower[leaving] == lp.upper[leaving] else -np.sign(excess)


@compiled
def _combine(lp: Simplex, factors: Floats, total: Floats) -> None:
    """Write the sum of the rows, slacks included, each times its factor. Tiny factors become 0."""
    rows, columns = lp.matrix.shape
    total[:] = 0.0
    for row in range(rows):
        if abs(factors[row]) < 1e-15:
            factors[row] = 0.0
        else:
            factor = total[columns + row] = factors[row]
            for at in range(lp.sizes[row]):
                total[lp.ones[row, at]] += factor


@compiled
def _rounded(entry: float) -> float:
    whole = np.rint(entry * _DENOMINATOR)
    return whole / _DENOMINATOR if abs(entry * _DENOMINATOR - whole) < _NEAR else entry


@compiled
def _add(total: Floats, factor: float, terms: Floats) -> None:
    for at in range(len(total)):
        total[at] += factor * terms[at]


@compiled
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for at in range(len(one)):
        total += one[at] * other[at]
    return total
