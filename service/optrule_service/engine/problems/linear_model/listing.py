"""All solutions of a small integer model."""

import numpy as np

from optrule_service.engine.solvers.milp.program import Program, Rows
from optrule_service.engine.solvers.nominal import NominalSolver
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.compiled import spans
from optrule_service.engine.util.tolerances import INTEGRALITY, SUM_ERROR

_MOST_VARIABLES = 64
_MOST_ROWS = 256
_CELLS_A_STEP = 2**20
_PARTIAL_A_POINT = 8  # how many more partial points than the limit are worth following


class ListSolver(NominalSolver):
    """Picks from all solutions, which is far quicker than starting a solver."""

    fast = True

    def __init__(self, solutions: Floats) -> None:
        self._solutions = solutions
        self._differences = (solutions - solutions[0]).T  # in which a common offset cancels

    def solve(self, costs: Floats) -> Floats:
        parts = spans(len(costs), 1 + _CELLS_A_STEP // len(self._solutions))
        best = [(costs[part] @ self._differences).argmin(axis=1) for part in parts]
        return self._solutions[np.concatenate(best)]


def integer_points(region: Program, limit: int) -> Floats | None:
    """Sets one variable after another, and drops the points that no later values can save."""
    low, high = np.ceil(region.lower - INTEGRALITY), np.floor(region.upper + INTEGRALITY)
    rows = Rows.joined(region.blocks)
    small = len(region) <= _MOST_VARIABLES and len(rows.lower) <= _MOST_ROWS
    if not small or not region.integer.all() or not (high - low < limit).all():
        return None
    matrix = rows.dense(len(region))
    least, most = np.minimum(matrix * low, matrix * high), np.maximum(matrix * low, matrix * high)
    slack = SUM_ERROR * np.maximum(-least, most).sum(axis=1)
    points = np.empty((1, 0))
    for done in range(1, len(region) + 1):
        values = np.arange(low[done - 1], high[done - 1] + 1)
        if len(points) * len(values) > _PARTIAL_A_POINT * limit:
            return None
        points = np.column_stack([points.repeat(len(values), 0), np.tile(values, len(points))])
        sums = points @ matrix[:, :done].T
        fits = sums + least[:, done:].sum(axis=1) <= rows.upper + slack
        fits &= sums + most[:, done:].sum(axis=1) >= rows.lower - slack
        points = points[fits.all(axis=1)]
    return points + 0.0 if 0 < len(points) <= limit else None
