"""The best of a pool's solutions for given groups of rows, by branch and bound.

The leaves are chosen together, since variance, CVaR, preparation costs and a share of allowed
violations all tie them to each other.
"""

from collections.abc import Sequence

import numpy as np

from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import SUM_ERROR


class LeafSearch:
    """Picks one of the pool's solutions for each group. A row in no group counts at its best.

    Args:
        options: For each group, the numbers of the solutions that it may take; by default all.
        steps: The most nodes to visit.
        lenient: Whether to make do with the fewest violations, if they are more than allowed.

    Attributes:
        finished: Whether neither the steps nor the time ran out.
    """

    def __init__(
        self,
        pool: Pool,
        groups: Sequence[Ints],
        budget: Budget,
        *,
        options: Sequence[Ints] | None = None,
        steps: float = np.inf,
        lenient: bool = False,
    ) -> None:
        self.finished = True
        self._pool, self._goal, self._groups = pool, pool.goal, groups
        self._budget, self._steps = budget, steps
        self._options = options or [np.arange(len(pool))] * len(groups)
        cells = [np.ix_(o, rows) for o, rows in zip(self._options, groups, strict=True)]
        self._outcomes = [pool.outcomes[own] for own in cells]
        self._broken = [pool.broken[own].sum(axis=1) for own in cells]
        fewest = sum(broken.min() for broken in self._broken)
        forced = fewest + SUM_ERROR if lenient and fewest > self._goal.allowed else 0.0
        self._allowed = max(self._goal.allowed, forced)

    def best(self, ceiling: float = np.inf, *, by_mean: bool = False) -> Ints | None:
        """Of the choices whose value is within the ceiling, the best, or the best on average."""
        self._ceiling, self._by_mean, self._steps_left = ceiling, by_mean, self._steps
        self._cutoff = np.inf
        self._best: list[int] | None = None
        self._kept: list[Mask] = [broken <= self._allowed for broken in self._broken]
        outcomes, unknown = self._goal.floors.copy(), self._goal.everyone < 0
        self._least = -np.inf
        # Each leaf is tried by itself first. A solution that fails there is ruled out, which
        # tightens the lower bounds of all leaves.
        for group, rows in enumerate(self._groups):
            places, keys = self._ranked(group, outcomes, unknown, [], 0.0)
            if not len(places):
                return None
            self._kept[group] = np.bincount(places, minlength=len(self._kept[group])) > 0
            outcomes[rows] = self._outcomes[group][places].min(axis=0)
            self._least = max(self._least, keys[0])
        fewest = [broken[kept].min() for broken, kept in zip(self._broken, self._kept, strict=True)]
        self._still_to_break = np.cumsum([0.0, *fewest[:0:-1]])[::-1]
        self._descend(outcomes, unknown, [], 0.0)
        return None if self._best is None else np.array(self._best)

    def _descend(self, outcomes: Floats, known: Mask, chosen: list[int], broken: float) -> None:
        group = len(chosen)
        rows, options = self._groups[group], self._options[group]
        unavoidable = broken + self._still_to_break[group]
        places, keys = self._ranked(group, outcomes, known, chosen, unavoidable)
        outcomes, known = outcomes.copy(), known.copy()
        known[rows] = True
        for place, key in zip(places, keys, strict=True):
            if max(key, self._least) >= self._cutoff:
                return
            if group + 1 == len(self._groups):
                self._best = [*chosen, options[place]]
                self._cutoff = key - (
                    self._goal.noise if self._by_mean else self._goal.tolerance(key)
                )
                return
            self._steps_left -= 1
            if self._steps_left < 0 or self._budget.spent():
                self.finished = False
                return
            outcomes[rows] = self._outcomes[group][place]
            now_broken = broken + self._broken[group][place]
            self._descend(outcomes, known, [*chosen, options[place]], now_broken)

    def _ranked(
        self, group: int, outcomes: Floats, known: Mask, chosen: list[int], broken: float
    ) -> tuple[Ints, Floats]:
        """The places of a group's options that may do, best first, each with a bound."""
        goal, rows = self._goal, self._groups[group]
        places = np.flatnonzero(self._kept[group] & (broken + self._broken[group] <= self._allowed))
        table, known = np.tile(outcomes, (len(places), 1)), known.copy()
        table[:, rows], known[rows] = self._outcomes[group][places], True
        values = goal.measure.floor(table, known)
        if preparation := goal.instance.preparation:
            solutions = self._pool.solutions
            values += preparation.cost_with(
                solutions[chosen], solutions[self._options[group][places]]
            )
        keys = (table - goal.floors) @ goal.instance.weights if self._by_mean else values
        order = np.argsort(keys, kind="stable")
        order = order[(values[order] <= self._ceiling) & (values[order] < np.inf)]
        return places[order], keys[order]
