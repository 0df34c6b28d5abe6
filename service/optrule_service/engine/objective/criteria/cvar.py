"""The conditional value at risk: the mean of the worst 1 - alpha of the weight.

It is the least of t + E[max(cost - t, 0)] / (1 - alpha) over all levels t (Rockafellar and
Uryasev). With t fixed, that is a sum over the scenarios.
"""

import numpy as np

from optrule_service.engine.objective.criteria.measure import Measure, Surrogate
from optrule_service.engine.solvers.milp.program import Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.tolerances import SCORE_TIE

_MEAN_BREAKS_TIES = 1e-6


class Cvar(Measure):
    suits_cp_sat = False

    @property
    def tail(self) -> float:
        return 1 - (self.criterion.alpha or 0.0)

    def value(self, outcomes: Floats) -> Floats:
        order = np.argsort(-outcomes, axis=-1)
        weights = self.weights[order]
        counted = np.clip(self.tail - (weights.cumsum(axis=-1) - weights), 0, weights)
        worst_first = np.take_along_axis(outcomes, order, axis=-1)
        return (counted * worst_first).sum(axis=-1) / counted.sum(axis=-1)

    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        lowest, highest = program.lower[outcomes], program.upper[outcomes]
        least = self._level(lowest, self.tail * (1 + SCORE_TIE))
        level = program.variables(1, least, highest.max())
        excess = program.variables(len(outcomes), 0, np.maximum(highest - least, 0))
        program.require((excess[:, None], 1), (level, 1), (outcomes[:, None], -1), lower=0)
        return [(level, 1), (excess, self.weights / self.tail)]

    def surrogates(self, table: Floats, current: Floats) -> list[Surrogate]:
        # The value at risk of a better rule lies between the current rule's and that of each
        # scenario's best outcome.
        levels = {self._level(current, self.tail), self._level(table.min(axis=0), self.tail)}
        ties = _MEAN_BREAKS_TIES * (table - table.min(axis=0))
        return [
            Surrogate((np.maximum(table - level, 0) / self.tail + ties) * self.weights)
            for level in sorted(levels, reverse=True)
        ]

    def deciding(self, outcomes: Floats) -> Mask:
        return outcomes >= self._level(outcomes, 1.25 * self.tail)

    def _level(self, outcomes: Floats, share: float) -> float:
        """The least outcome among the worst `share` of the weight."""
        order = np.argsort(-outcomes)
        last = np.searchsorted(self.weights[order].cumsum()[:-1], share)
        return float(outcomes[order[last]])
