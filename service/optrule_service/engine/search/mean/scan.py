"""The best of all thresholds on all features, without solving for each.

The least regret R(S) of one solution on a set S of scenarios never falls as S grows. So no cut
between the cuts a and b can beat R(below a) + R(from b on). The scan solves at a few cuts, drops
the ranges between them that cannot beat the best so far, and divides the others.

Those bounds hold only for exact solves, so the scan ends once the solver fails to prove one.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.ranges import Ranges
from optrule_service.engine.search.mean.sides import side_regrets
from optrule_service.engine.solvers.nominal import RegretForm
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import in_parallel, spans

# Each round of the scan passes over the scenarios once for each feature. With a quick solver, it
# pays to try many thresholds in that pass.
_MOST_CUTS_A_RANGE = 63
_CUTS_A_TASK = 512
# Later rounds are small, and full precision lets them rule out ties.
_ROUGH_ROUNDS = 3
_MANY, _ONE_IN = 100, 24


def least_regrets(instance: Instance, groups: Sequence[Ints]) -> Floats:
    """For each group of rows, the least weighted regret of one solution."""
    form = instance.regret_form
    instance.solves += len(groups)
    members = np.zeros((len(groups), len(instance)))
    for own, rows in zip(members, groups, strict=True):
        own[rows] = 1.0
    return form.regret(members @ form.terms)


def best_split(
    instance: Instance,
    candidates: Candidates,
    allowed: Mask,
    groups: Sequence[Ints],
    budget: Budget,
    min_leaf: int = 1,
) -> Split | None:
    """The split of all groups at once that leaves the least regret; None if none lowers it.

    Of equal splits it is the first feature's lowest. When time is up, it is the best so far.
    It leaves no leaf with fewer rows than `min_leaf`. Splits that would still serve as bounds.
    """
    return _Scan(instance, candidates, groups, budget, min_leaf).run(allowed)


class _Scan:
    def __init__(
        self,
        instance: Instance,
        candidates: Candidates,
        groups: Sequence[Ints],
        budget: Budget,
        min_leaf: int,
    ) -> None:
        self.fits = partial(candidates.leave_enough, groups=groups, fewest=min_leaf)
        self.instance, self.candidates, self.budget = instance, candidates, budget
        before = least_regrets(instance, groups)
        self.groups = [rows for rows, regret in zip(groups, before, strict=True) if regret > 0]
        self.best, self.winner = float(before.sum()), (-1, 0)
        self.tolerance = instance.tolerance(self.best)

    def run(self, allowed: Mask) -> Split | None:
        sizes = self.candidates.sizes
        chosen = np.flatnonzero(allowed & (sizes > 1) & (self.best > self.tolerance))
        unsplit, sampled = self.best, np.arange(len(chosen)) % _ONE_IN == _ONE_IN // 2
        # A sample of the features gives an incumbent, against which the rest need far fewer cuts.
        for features in (chosen[sampled], chosen[~sampled]) if len(chosen) > _MANY else (chosen,):
            self._search(Ranges.whole(features, sizes[features], unsplit))
        return self.candidates.split(*self.winner) if self.winner[0] >= 0 else None

    def _search(self, ranges: Ranges) -> None:
        most, rounds = _MOST_CUTS_A_RANGE if self.instance.solver.fast else 1, 0
        while len(ranges) and self.instance.solver.proven and not self.budget.spent():
            counts = ranges.cuts_needed(self.best, most)
            owner, cuts = ranges.spread(counts, self.candidates.ranks, self._shares)
            regrets = self._try(ranges.feature[owner], cuts, rough=rounds < _ROUGH_ROUNDS)
            if self.budget.cut_short:
                break
            ranges = ranges.divided(owner, cuts, regrets)
            ranges = ranges[self._could_win(ranges.bounds, ranges.feature, ranges.low + 1)]
            rounds += 1

    @cached_property
    def _shares(self) -> Floats:
        """Each row's share of the regret that is left with no split."""
        instance, shares = self.instance, np.zeros(len(self.instance))
        regrets = instance.regrets(instance.best_on_average(self.groups))
        for number, rows in enumerate(self.groups):
            shares[rows] = instance.weights[rows] * np.maximum(regrets[rows, number], 0)
        return shares / (shares.sum() or 1.0)

    def _could_win(self, regrets: Floats, features: Ints, cuts: Ints) -> Mask:
        feature, cut = self.winner
        earlier = (features < feature) | (features == feature) & (cuts < cut)
        return regrets < self.best + np.where(earlier, self.tolerance, -self.tolerance)

    def _try(self, features: Ints, cuts: Ints, *, rough: bool) -> Floats:
        """Make the best of these cuts the incumbent if it is better.

        Returns a lower bound on the regrets of each cut's two sides.
        """
        form = self.instance.regret_form
        if not rough or form.rough is None:
            regrets = self._solve(form, features, cuts)
            totals = np.where(self.fits(features, cuts), regrets.sum(axis=1), np.inf)
            best = int(np.argmax(totals <= totals.min() + self.tolerance))
            if self._could_win(totals, features, cuts)[best]:
                self.best, self.winner = totals[best], (int(features[best]), int(cuts[best]))
            return regrets
        regrets = self._solve(form.rough, features, cuts)
        fits = self.fits(features, cuts)
        first = [np.where(fits, regrets.sum(axis=1), np.inf).argmin()]
        regrets[first] = self._try(features[first], cuts[first], rough=False)
        if (close := fits & self._could_win(regrets.sum(axis=1), features, cuts)).any():
            regrets[close] = self._try(features[close], cuts[close], rough=False)
        return regrets

    def _solve(self, form: RegretForm, features: Ints, cuts: Ints) -> Floats:
        """The regrets below and from each cut, over all groups. Infinite once time is up."""
        regrets, ranks = np.zeros((len(cuts), 2)), self.candidates.ranks

        def solve(part: slice) -> int:
            solves = 0
            for rows in self.groups:
                if self.budget.spent():
                    regrets[part] = np.inf
                    break
                found, count = side_regrets(form, ranks, rows, features[part], cuts[part])
                regrets[part] += found
                solves += count
            return solves

        if self.instance.solver.fast:
            self.instance.solves += sum(in_parallel(solve, spans(len(cuts), _CUTS_A_TASK)))
        else:
            self.instance.solves += sum(map(solve, spans(len(cuts), 1)))
        return regrets
