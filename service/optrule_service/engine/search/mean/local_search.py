"""Local search: each split in turn becomes the best one while the others stay as they are.

Leaves choose from a pool of solutions, so a step needs no solver.
"""

from collections.abc import Iterator

import numpy as np

from optrule import Options
from optrule_service.engine.search.mean.pool_scan import best_cuts
from optrule_service.engine.search.mean.relevance import with_surcharge
from optrule_service.engine.search.mean.states import NO_SPLIT, State, answers_in, with_cut
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.tree.layout import Layout
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import in_parallel, spans

_WHOLE_NUMBER_SCALE = 2.0**44
_ROWS_A_TASK = 100_000


class Descent:
    """Lowers a state's score: its regret, with the surcharges of its features."""

    def __init__(
        self,
        layout: Layout,
        candidates: Candidates,
        surcharges: Floats,
        regrets: Floats,
        options: Options,
    ) -> None:
        """`regrets` is weighted, scenarios by solutions, and its first solution has some."""
        self.layout, self.candidates, self.surcharges = layout, candidates, surcharges
        self.max_readings = options.max_readings
        # A solution that loses more in one scenario than the first does in all is never chosen.
        shares = np.clip(regrets / regrets[:, 0].sum(), 0, 2)
        self.regrets = np.ascontiguousarray(shares * _WHOLE_NUMBER_SCALE, dtype=np.int64)
        self.orders = np.argsort(candidates.ranks, axis=1).astype(np.int32)
        self._steps: dict[tuple[int, State], tuple[Floats, Ints]] = {}

    def openings(self, count: int) -> Iterator[State]:
        """States with one split each: the best cuts of the most promising features."""
        blank = (NO_SPLIT,) * self.layout.slot_count
        scores, cuts = self._options(blank, 0)
        seen: set[bytes] = set()
        for feature in np.argsort(scores, kind="stable"):
            yes = self.candidates.ranks[feature] >= cuts[feature]
            if len(seen) < count and np.isfinite(scores[feature]) and yes.tobytes() not in seen:
                seen.add(yes.tobytes())
                yield with_cut(blank, 0, (int(feature), int(cuts[feature])))

    def descend(self, state: State, budget: Budget) -> tuple[float, State]:
        """A state that no change of one split improves, and its score."""
        score, slot, unchanged = self.score(state), 0, 0
        while unchanged < len(state) and not budget.spent():
            slot = (slot + 1) % len(state)
            scores, cuts = self._options(state, slot)
            feature = int(scores.argmin())
            without = with_cut(state, slot, NO_SPLIT)
            tried = min(
                (self.score(without), without),
                (scores[feature], with_cut(state, slot, (feature, int(cuts[feature])))),
            )
            if tried[0] < score * (1 - 1e-12):
                (score, state), unchanged = tried, 0
            unchanged += 1
        return score, state

    def score(self, state: State) -> float:
        landing = self.layout.leaves(answers_in(state, self.candidates.ranks))
        regret = self._regret(landing, landing >= 0)
        return with_surcharge(regret, self._surcharge(state), _WHOLE_NUMBER_SCALE)

    def _options(self, state: State, slot: int) -> tuple[Floats, Ints]:
        """For each feature, its best cut in this slot, and the score with it."""
        others = with_cut(state, slot, NO_SPLIT)
        if (slot, others) not in self._steps:
            self._steps[slot, others] = self._scan(others, slot)
        return self._steps[slot, others]

    def _scan(self, others: State, slot: int) -> tuple[Floats, Ints]:
        ranks = self.candidates.ranks
        answers = answers_in(others, ranks)
        if_yes = self.layout.leaves(answers)
        answers[slot] = False
        if_no = self.layout.leaves(answers)
        elsewhere = if_no == if_yes
        rest = self._regret(if_no, elsewhere)
        if_no[elsewhere] = if_yes[elsewhere] = -1
        asked = {name for f, cut in others if cut for name in self.candidates.features[f].readings}
        allowed = self.candidates.affordable(asked, self.max_readings) & ~elsewhere.all()
        scores, cuts = np.full(len(ranks), np.inf), np.zeros(len(ranks), dtype=np.int64)

        def scan(features: Ints) -> None:
            found = best_cuts(self.regrets, ranks, self.orders, features, if_no, if_yes)
            scores[features], cuts[features] = found

        chosen = np.flatnonzero(allowed)
        in_parallel(scan, [chosen[at] for at in spans(len(chosen), 1 + _ROWS_A_TASK // len(if_no))])
        surcharges = self._surcharge(others) + self.surcharges
        scores = with_surcharge(scores + rest, surcharges, _WHOLE_NUMBER_SCALE)
        return np.where(cuts > 0, scores, np.inf), cuts

    def _regret(self, landing: Ints, counted: Mask) -> int:
        leaves = np.unique(landing[counted])
        return sum(int(self.regrets[landing == leaf].sum(axis=0).min()) for leaf in leaves)

    def _surcharge(self, state: State) -> float:
        return float(sum(self.surcharges[feature] for feature, cut in state if cut))
