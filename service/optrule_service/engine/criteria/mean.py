"""The weighted mean."""

from optrule_service.engine.arrays import Floats, Ints
from optrule_service.engine.criteria.measure import Losses, Measure
from optrule_service.engine.mip.program import Program, Terms


class Mean(Measure):
    def value(self, outcomes: Floats) -> Floats:
        return outcomes @ self.weights

    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        return [(outcomes, self.weights)]

    def losses(self, table: Floats, current: Floats) -> list[Losses]:
        return [Losses((table - table.min(axis=0)) * self.weights)]
