"""Splits on weighted sums of a few readings, as a slot's alternative to a single split."""

import numpy as np

from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.splits.linear import WeightedSum, terms_of
from optrule_service.engine.splits.single import Column
from optrule_service.engine.util.arrays import Floats, Ints, Mask

# The two sides lie this far apart, with readings scaled to [0, 1] and coefficients to [-1, 1].
MARGIN = 1e-4


class ScaledReadings:
    """The readings that a sum may use: numbers that vary, and are never empty."""

    def __init__(self, table: Table, candidates: Candidates) -> None:
        columns = [
            f for f in candidates.only(candidates.sizes > 1).features if isinstance(f, Column)
        ]
        self.table = table
        self.names = [f.name for f in columns if np.isfinite(table[f.name]).all()]
        values = np.array([table[name] for name in self.names]).reshape(-1, len(table)).T
        self.spans = np.ptp(values, axis=0)
        self.scaled = (values - values.min(axis=0)) / self.spans


class SumSplit:
    """One slot's sum. `used` is the switch that says whether the slot takes it."""

    def __init__(
        self, program: Program, readings: ScaledReadings, most_terms: int, no: Ints, yes: Ints
    ) -> None:
        self._readings, self._no, self._yes = readings, no, yes
        count, reach = len(readings.names), min(most_terms, len(readings.names))
        self.used, self._asked = program.switches(1), program.switches(count)
        weights, level = program.variables(count, -1, 1), program.variables(1, -reach, reach)
        program.require((self._asked, 1), (self.used, -reach), upper=0)
        for sign in (1, -1):
            program.require((weights[:, None], sign), (self._asked[:, None], -1), upper=0)
        # If the threshold lies within the range of the sums, no sum differs from it by more than
        # `reach`.
        big = reach + MARGIN
        over = (weights, readings.scaled), (level, -1)
        program.require(*over, (no, big), (self.used, big), upper=2 * big - MARGIN / 2)
        program.require(*over, (yes, -big), (self.used, -big), lower=MARGIN / 2 - 2 * big)
        # A sum and its negative part the rows alike, so the first row may as well answer no.
        program.require((weights, readings.scaled[0]), (level, -1), upper=0)

    def chosen(self, values: Floats) -> Split | None:
        """The split with the widest margin, and the shortest numbers that keep half of it."""
        no, yes = (values[side].sum(axis=1) > 0.5 for side in (self._no, self._yes))
        readings, asked = self._readings, np.flatnonzero(values[self._asked] > 0.5)
        if not no.any() or not yes.any() or not len(asked):
            return None
        weights = _widest(readings.scaled[:, asked], no, yes) / readings.spans[asked]
        weights /= np.abs(weights).max() or 1.0
        names = [readings.names[place] for place in asked]
        sums = [_rounded(readings.table, names, weights, digits) for digits in range(1, 18)]
        margins = [_margin(feature.sums(readings.table), no, yes) for feature in sums]
        feature = next(
            f
            for f, m in zip(sums, margins, strict=True)
            if m >= max(margins) / 2 or m == max(margins)
        )
        totals = feature.sums(readings.table)
        return Split(feature, totals > totals[no].max() / 2 + totals[yes].min() / 2)


def _widest(scaled: Floats, no: Mask, yes: Mask) -> Floats:
    program = Program()
    weights, ends = program.variables(scaled.shape[1], -1, 1), program.variables(2)
    program.require((weights, scaled[no]), (ends[:1], -1), upper=0)
    program.require((weights, scaled[yes]), (ends[1:], -1), lower=0)
    values = program.minimize([(ends, [1, -1])], "relaxed").values
    assert values is not None
    return values[weights]


def _rounded(table: Table, names: list[str], weights: Floats, digits: int) -> WeightedSum:
    terms = [(n, float(f"{w:.{digits}g}")) for n, w in zip(names, weights, strict=True) if w]
    return WeightedSum(terms_of(table, terms or [(names[0], 1.0)]))


def _margin(totals: Floats, no: Mask, yes: Mask) -> float:
    return float(totals[yes].min() - totals[no].max())
