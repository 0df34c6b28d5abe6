"""Is a weighted sum of readings over a threshold?"""

from collections.abc import Sequence
from dataclasses import dataclass

from optrule import AnyQuestion, Linear, Term
from optrule.model.questions import weighted_sum
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature, gap
from optrule_service.engine.splits.round_numbers import shortest_decimal
from optrule_service.engine.util.arrays import Floats, Mask


@dataclass(frozen=True)
class WeightedSum(Feature):
    terms: tuple[Term, ...]

    @property
    def readings(self) -> Sequence[str]:
        return [term.feature for term in self.terms]

    def values(self, table: Table) -> Floats:
        return weighted_sum(self.terms, {name: table[name] for name in self.readings})

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        return Linear(self.terms, shortest_decimal(*gap(self.values(table), no, yes)))
