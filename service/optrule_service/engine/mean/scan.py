"""The best of all thresholds on all features, without solving for each.

The least regret R(S) of one solution on a set S of scenarios never falls as S grows. So no cut
between the cuts a and b can beat R(below a) + R(from b on). The scan solves at a few cuts, drops
the ranges between them that cannot beat the best so far, and divides the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.arrays import Floats, Ints, Mask
from optrule_service.engine.budget import Budget
from optrule_service.engine.compiled import in_parallel, spans
from optrule_service.engine.instance import Instance
from optrule_service.engine.mean.sides import side_regrets
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split

# Each round costs a pass over the scenarios, which pays only with many quick solves to share it.
_CUTS_A_RANGE = {True: 23, False: 1}
_CUTS_A_TASK = {True: 8 * 23, False: 1}


@dataclass(frozen=True)
class _Ranges:
    """The cuts strictly between `low` and `high`, with the regrets below low and from high on."""

    feature: Ints
    low: Ints
    high: Ints
    below: Floats
    above: Floats

    def __getitem__(self, kept: Mask) -> _Ranges:
        return _Ranges(*(column[kept] for column in vars(self).values()))

    def spread(self, most: int) -> tuple[Ints, Ints]:
        """Up to `most` evenly spaced cuts in each range: each one's range, and the cut."""
        counts = np.minimum(self.high - self.low - 1, most)
        owner = np.repeat(np.arange(len(counts)), counts)
        step = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
        return owner, self.low[owner] + (self.high - self.low)[owner] * step // (counts[owner] + 1)

    def divided(self, owner: Ints, cuts: Ints, regrets: Floats) -> _Ranges:
        firsts = np.searchsorted(owner, np.arange(len(self.low)), side="left")
        ends = np.searchsorted(owner, np.arange(len(self.low)), side="right")
        return _Ranges(
            np.insert(self.feature[owner], firsts, self.feature),
            np.insert(cuts, firsts, self.low),
            np.insert(cuts, ends, self.high),
            np.insert(regrets[0], firsts, self.below),
            np.insert(regrets[1], ends, self.above),
        )


def least_regrets(instance: Instance, groups: Sequence[Ints]) -> Floats:
    """For each group of rows, the least weighted regret of one solution."""
    form = instance.regret_form
    instance.solves += len(groups)
    return form.regret(np.array([form.terms[rows].sum(axis=0) for rows in groups]))


def best_split(
    instance: Instance,
    candidates: Candidates,
    allowed: Mask,
    groups: Sequence[Ints],
    budget: Budget,
) -> Split | None:
    """The split of all groups at once that leaves the least regret; None if none lowers it.

    Of equal splits it is the first feature's lowest. When time is up, it is the best so far.
    """
    before = least_regrets(instance, groups)
    best, winner = float(before.sum()), (-1, 0)
    tolerance = instance.tolerance(best)
    groups = [rows for rows, regret in zip(groups, before, strict=True) if regret > 0]
    chosen = np.flatnonzero(allowed & (candidates.sizes > 1) & (best > tolerance))
    nothing = np.zeros(len(chosen))
    ranges = _Ranges(chosen, np.zeros_like(chosen), candidates.sizes[chosen], nothing, nothing)
    while len(ranges.feature) and not budget.spent():
        owner, cuts = ranges.spread(_CUTS_A_RANGE[instance.solver.fast])
        features = ranges.feature[owner]
        regrets = _solve_at(instance, candidates, groups, features, cuts, budget)
        totals = regrets.sum(axis=0)
        first = int(np.argmax(totals <= totals.min() + tolerance))
        found = (int(features[first]), int(cuts[first]))
        if totals[first] < best + (tolerance if found < winner else -tolerance):
            best, winner = float(totals[first]), found
        ranges = ranges.divided(owner, cuts, regrets)
        earlier = (ranges.feature < winner[0]) | (ranges.feature == winner[0]) & (
            ranges.low < winner[1]
        )
        hopeful = ranges.below + ranges.above < best + np.where(earlier, tolerance, -tolerance)
        ranges = ranges[hopeful & (ranges.high - ranges.low > 1)]
    return candidates.split(*winner) if winner[0] >= 0 else None


def _solve_at(
    instance: Instance,
    candidates: Candidates,
    groups: Sequence[Ints],
    features: Ints,
    cuts: Ints,
    budget: Budget,
) -> Floats:
    """The regrets below and from each cut, summed over the groups. Infinite once time is up."""
    form, fast = instance.regret_form, instance.solver.fast
    regrets = np.zeros((2, len(cuts)))

    def solve(part: slice) -> int:
        solves = 0
        for rows in groups:
            if budget.spent():
                regrets[:, part] = np.inf
                break
            found, count = side_regrets(form, candidates.ranks, rows, features[part], cuts[part])
            regrets[:, part] += found
            solves += count
        return solves

    parts = spans(len(cuts), _CUTS_A_TASK[fast])
    instance.solves += sum(in_parallel(solve, parts) if fast else map(solve, parts))
    return regrets
