"""The weighted mean."""

from optrule_service.engine.objective.criteria.measure import Measure, Surrogate
from optrule_service.engine.solvers.milp.program import Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints


class Mean(Measure):
    def value(self, outcomes: Floats) -> Floats:
        return outcomes @ self.weights

    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        return [(outcomes, self.weights)]

    def surrogates(self, table: Floats, current: Floats) -> list[Surrogate]:
        return [Surrogate((table - table.min(axis=0)) * self.weights)]
