"""Is a weighted sum of readings over a threshold?"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from optrule import AnyQuestion, Linear, Term
from optrule.model.questions import weighted_sum
from optrule_service.engine.problems.table import Table
from optrule_service.engine.splits.feature import Feature, gap
from optrule_service.engine.splits.round_numbers import shortest_decimal
from optrule_service.engine.util.arrays import Floats, Mask

# Sums that agree in this many digits differ only by the order of their additions.
_DIGITS = 12


@dataclass(frozen=True)
class WeightedSum(Feature):
    terms: tuple[Term, ...]

    @property
    def readings(self) -> Sequence[str]:
        return [term.feature for term in self.terms]

    def values(self, table: Table) -> Floats:
        sums = self.sums(table)
        size = sum(abs(term.coefficient * (term.estimate or 0.0)) for term in self.terms)
        if not 1e-100 < size < 1e100:
            return sums
        return np.round(sums, _DIGITS - math.ceil(math.log10(size)))

    def sums(self, table: Table) -> Floats:
        """Its values to the last bit, as the router adds them up."""
        return weighted_sum(self.terms, table.columns(self.readings))

    def question(self, table: Table, no: Mask, yes: Mask) -> AnyQuestion:
        return Linear(self.terms, shortest_decimal(*gap(self.sums(table), no, yes)))


def terms_of(table: Table, coefficients: Iterable[tuple[str, float]]) -> tuple[Term, ...]:
    """Terms for these readings, each of which counts as its median where it is empty."""
    known: dict[tuple[str, float], Term] = table.shared.setdefault("terms", {})
    return tuple(
        known.get((name, by))
        or known.setdefault((name, by), Term(name, float(by), estimate=table.usual(name)))
        for name, by in coefficients
    )
