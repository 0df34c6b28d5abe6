"""The worst cost."""

import numpy as np

from optrule_service.engine.objective.criteria.measure import Measure, Surrogate
from optrule_service.engine.solvers.milp.program import Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints, Mask

_RUNNERS_UP = 16


class WorstCase(Measure):
    def value(self, outcomes: Floats) -> Floats:
        return outcomes.max(axis=-1)

    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        worst = program.variables(1, program.lower[outcomes].max(), program.upper[outcomes].max())
        program.require((worst, 1), (outcomes[:, None], -1), lower=0)
        return [(worst, 1)]

    def surrogates(self, table: Floats, current: Floats) -> list[Surrogate]:
        # Many splits tie in the worst case. The second loss finds the best on average of them.
        excess = (table - table.min(axis=0)) * self.weights
        no_worse = excess + (table > current.max()) * 2 * excess.max(axis=0).sum()
        return [Surrogate(table - table.min(), largest=True), Surrogate(no_worse)]

    def deciding(self, outcomes: Floats) -> Mask:
        # The next worst scenarios are added too, as later rounds of the search would soon need
        # them.
        return np.argsort(np.argsort(-outcomes, kind="stable")) <= _RUNNERS_UP
