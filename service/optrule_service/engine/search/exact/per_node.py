"""The best per-node rule for the plain mean, where the two subtrees of a node are independent.

Let R(S, d) be the least regret of a rule of depth d on the rows S. It never falls as S grows, so
no cut between a and b beats R(below a, d - 1) + R(from b on, d - 1).
"""

import numpy as np

from optrule_service.engine.leaves.nominal import UNSOLVED
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.scan import best_split, least_regrets
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.tree.plan import Plan, SplitNode, sides
from optrule_service.engine.util.arrays import Ints
from optrule_service.engine.util.budget import Budget

_MOST_REMEMBERED = 100_000


class Subtrees:
    """Finds and remembers the best subtree for each set of rows.

    `done` is the share of the features that it has been through at the root.
    """

    def __init__(self, instance: Instance, candidates: Candidates, budget: Budget) -> None:
        self._instance, self._candidates, self._budget = instance, candidates, budget
        self._known: dict[tuple[bytes, int], tuple[float, Plan]] = {}
        self.done = 0.0

    def better_than(self, regret: float, depth: int) -> Plan | None:
        """The best plan for all rows, with unsolved leaves, if it has less regret than this."""
        return self._search(np.arange(len(self._instance)), depth, regret, is_root=True)[1]

    def _best(self, rows: Ints, depth: int) -> tuple[float, Plan]:
        if len(rows) < 2:
            return 0.0, UNSOLVED
        key = (np.packbits(np.bincount(rows) > 0).tobytes(), depth)
        if key not in self._known:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._stump(rows) if depth == 1 else self._deeper(rows, depth)
        return self._known[key]

    def _stump(self, rows: Ints) -> tuple[float, Plan]:
        every = np.ones(len(self._candidates), dtype=bool)
        split = best_split(self._instance, self._candidates, every, [rows], self._budget)
        groups = sides(split, rows) if split else [rows]
        regret = float(least_regrets(self._instance, groups).sum())
        return regret, SplitNode(split, UNSOLVED, UNSOLVED) if split else UNSOLVED

    def _deeper(self, rows: Ints, depth: int) -> tuple[float, Plan]:
        regret, shallower = self._best(rows, depth - 1)
        regret, plan = self._search(rows, depth, regret)
        return regret, shallower if plan is None else plan

    def _search(
        self, rows: Ints, depth: int, best: float, *, is_root: bool = False
    ) -> tuple[float, Plan | None]:
        plan, tolerance = None, self._instance.tolerance(best)
        for feature, ranks in enumerate(self._candidates.ranks[:, rows]):
            if is_root:
                self.done = feature / len(self._candidates)
                self._budget.report("Ruling out other rules", self.done)
            cuts = np.unique(ranks)
            # The cuts strictly between two places, with the regrets below one and from the other.
            ranges = [(0, len(cuts), 0.0, 0.0)]
            while ranges:
                low, high, below, above = ranges.pop()
                if high - low < 2 or below + above >= best - tolerance:
                    continue
                if self._budget.spent():
                    return best, plan
                middle = (low + high) // 2
                split = self._candidates.split(feature, cuts[middle])
                (left, no), (right, yes) = (self._best(s, depth - 1) for s in sides(split, rows))
                if left + right < best - tolerance:
                    best, plan = left + right, SplitNode(split, no, yes)
                ranges += [(middle, high, left, above), (low, middle, below, right)]
        return best, plan
