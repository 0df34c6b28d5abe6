"""Coordinate descent: each split in turn becomes the best one while the others stay as they are.

Leaves choose from a pool of solutions, so a step needs no solver. Under the mean, one sweep gives
the exact loss of every cut, where the search for other criteria must screen and then check.
"""

from collections.abc import Iterator

import numpy as np

from optrule import Options
from optrule_service.engine.search.cuts import best_cuts
from optrule_service.engine.search.mean.relevance import penalised
from optrule_service.engine.search.tuning import Tuning
from optrule_service.engine.splits.candidates import Candidates, Cut, Cuts
from optrule_service.engine.tree.layout import Layout, answers_of, has_small_leaf
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import SUM_ERROR

# Regrets are counted in whole numbers, so that ties are exact. This is the regret without a rule.
_SCALE = 2.0**44


class Descent:
    """Lowers a tree's score: its regret, with the penalties of its features."""

    def __init__(
        self,
        layout: Layout,
        candidates: Candidates,
        penalties: Floats,
        regrets: Floats,
        options: Options,
        tuning: Tuning,
        budget: Budget,
    ) -> None:
        """`regrets` is weighted, scenarios by solutions, and its first solution has some."""
        self._layout, self._candidates, self._penalties = layout, candidates, penalties
        self._options, self._tuning, self._budget = options, tuning, budget
        # A solution that loses more in one scenario than the first does in all is never chosen.
        shares = np.clip(regrets / regrets[:, 0].sum(), 0, 2)
        self._regrets = np.ascontiguousarray(shares * _SCALE, dtype=np.int64)
        self._steps: dict[tuple[int, Cuts], tuple[Floats, Ints]] = {}

    def openings(self, count: int) -> Iterator[Cuts]:
        """Trees with one split each: the best cuts of the most promising features."""
        blank: Cuts = ((),) * self._layout.slot_count
        scores, cuts = self._moves(blank, 0)
        seen: set[bytes] = set()
        for feature in np.argsort(scores, kind="stable"):
            yes = self._candidates.ranks[feature] >= cuts[feature]
            if len(seen) < count and np.isfinite(scores[feature]) and yes.tobytes() not in seen:
                seen.add(yes.tobytes())
                yield _with_cut(blank, 0, (int(feature), int(cuts[feature])))

    def grown(self) -> Cuts:
        """The tree in which each slot in turn has got its best split."""
        tree: Cuts = ((),) * self._layout.slot_count
        for slot in range(len(tree)):
            scores, cuts = self._moves(tree, slot)
            if np.isfinite(scores[feature := int(scores.argmin())]):
                tree = _with_cut(tree, slot, (feature, int(cuts[feature])))
        return tree

    def descend(self, tree: Cuts) -> tuple[float, Cuts]:
        """A tree that no change of one split improves, and its score."""
        score, slot, unchanged = self.score(tree), 0, 0
        while unchanged < len(tree) and not self._budget.spent():
            slot = (slot + 1) % len(tree)
            scores, cuts = self._moves(tree, slot)
            feature = int(scores.argmin())
            without = _with_cut(tree, slot, ())
            tried = min(
                (self.score(without), without),
                (scores[feature], _with_cut(tree, slot, (feature, int(cuts[feature])))),
            )
            if tried[0] < score * (1 - SUM_ERROR):
                (score, tree), unchanged = tried, 0
            unchanged += 1
        return score, tree

    def score(self, tree: Cuts) -> float:
        leaves = self._layout.leaves(self._answers(tree))
        if has_small_leaf(leaves, self._options.min_leaf):
            return np.inf
        return penalised(self._regret(leaves), self._penalty(tree), _SCALE, self._tuning)

    def _moves(self, tree: Cuts, slot: int) -> tuple[Floats, Ints]:
        """For each feature, the score with its best cut in this slot, and that cut.

        The score is infinite where no cut lowers the regret.
        """
        others = _with_cut(tree, slot, ())
        if (slot, others) not in self._steps:
            self._steps[slot, others] = self._scan(others, slot)
        return self._steps[slot, others]

    def _scan(self, others: Cuts, slot: int) -> tuple[Floats, Ints]:
        candidates = self._candidates
        leaves = self._layout.leaves_either_way(self._answers(others), slot)
        reaching = leaves[0] != leaves[1]
        asked = {name for cut in others if cut for name in candidates.features[cut[0]].readings}
        allowed = np.flatnonzero(candidates.affordable(asked, self._options.max_readings))
        regrets, cuts = np.full(len(candidates), np.inf), np.zeros(len(candidates), dtype=int)
        regrets[allowed], cuts[allowed] = best_cuts(
            self._regrets,
            candidates.ranks,
            candidates.orders,
            allowed,
            leaves,
            self._budget,
            min_leaf=self._options.min_leaf,
        )
        regrets[regrets >= self._regret(np.where(reaching, leaves[0], -1))] = np.inf
        rest = np.where(reaching, -1, leaves[0])
        regrets += np.inf if has_small_leaf(rest, self._options.min_leaf) else self._regret(rest)
        penalties = self._penalty(others) + self._penalties
        return penalised(regrets, penalties, _SCALE, self._tuning), cuts

    def _answers(self, tree: Cuts) -> Mask:
        return answers_of(self._candidates.slots(tree), len(self._regrets))

    def _regret(self, leaves: Ints) -> int:
        """With the pool's best solution in each leaf. Rows with leaf -1 do not count."""
        numbers = np.unique(leaves[leaves >= 0])
        return sum(int(self._regrets[leaves == leaf].sum(axis=0).min()) for leaf in numbers)

    def _penalty(self, tree: Cuts) -> float:
        return float(sum(self._penalties[cut[0]] for cut in tree if cut))


def _with_cut(tree: Cuts, slot: int, cut: Cut) -> Cuts:
    return (*tree[:slot], cut, *tree[slot + 1 :])
