"""Costs in a form that suits solvers, whose tolerances are absolute."""

import numpy as np

from optrule_service.engine.solvers.milp.program import Program, Rows
from optrule_service.engine.util.arrays import Floats

_MOST_CELLS = 4_000_000
_WORTH_SHIFTING = 1e-3
_WIDEST_RANGE = 1e12


class Shifter:
    """Takes out of costs what every solution pays, such as an offset common to all items."""

    def __init__(self, region: Program) -> None:
        rows = Rows.joined(region.blocks)
        small = len(rows.lower) * len(region) <= _MOST_CELLS
        equal = (rows.lower == rows.upper) & small
        self._matrix = rows.dense(len(region))[equal] if small else np.empty((0, len(region)))
        self._sides = rows.lower[equal]
        self._free = region.lower < region.upper
        self._settled = np.where(self._free, 0.0, region.lower)
        self._inverse = np.linalg.pinv(self._matrix[:, self._free])

    def shifted(self, costs: Floats) -> tuple[Floats, Floats]:
        """Coefficients for all of the region's variables, and a constant for each row of costs."""
        padded = np.pad(costs, [(0, 0), (0, len(self._free) - costs.shape[1])])
        prices = padded[:, self._free] @ self._inverse
        rest = (padded - prices @ self._matrix) * self._free
        # Shifted costs are dense and no longer round, so they serve only where the gain is large.
        prices[np.abs(rest).max(axis=1) > _WORTH_SHIFTING * np.abs(padded).max(axis=1)] = 0
        rest = padded - prices @ self._matrix
        rounding = 64 * np.finfo(float).eps * np.abs(prices @ self._matrix)
        constants = prices @ self._sides + rest @ self._settled
        return np.where(self._free & (np.abs(rest) > rounding), rest, 0.0), constants


def unit_of(values: Floats) -> float:
    """A power of two near the typical size, so that dividing by it loses no digit."""
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return 1.0
    # Solvers take coefficients far above the unit for infinite.
    return float(2 ** np.floor(np.log2(max(np.median(sizes), sizes.max() / _WIDEST_RANGE))))
