"""The weighted variance: the least mean squared distance from any one centre."""

import numpy as np

from optrule_service.engine.objective.criteria.measure import Measure, Surrogate
from optrule_service.engine.solvers.milp.program import Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints, Mask


class Variance(Measure):
    monotone = False
    degree = 2
    suits_cp_sat = False

    def value(self, outcomes: Floats) -> Floats:
        return _spread(outcomes, self.weights)

    def floor(self, outcomes: Floats, known: Mask) -> Floats:
        if not known.any():
            return np.zeros(outcomes.shape[:-1])
        return _spread(outcomes[..., known], self.weights[known])

    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        centre, distances = program.variables(1), program.variables(len(outcomes))
        terms = (distances[:, None], 1), (centre, 1), (outcomes[:, None], -1)
        program.require(*terms, lower=0, upper=0)
        program.require((distances, self.weights), lower=0, upper=0)
        return [(program.squares_of(distances), self.weights)]

    def surrogates(self, table: Floats, current: Floats) -> list[Surrogate]:
        centres = [current @ self.weights, *np.quantile(table @ self.weights, [0.1, 0.6])]
        return [Surrogate((table - centre) ** 2 * self.weights) for centre in centres]


def _spread(outcomes: Floats, weights: Floats) -> Floats:
    outcomes = outcomes - outcomes[..., :1]  # so that equal outcomes give exactly 0
    centre = outcomes @ weights / weights.sum()
    return (outcomes - centre[..., None]) ** 2 @ weights
