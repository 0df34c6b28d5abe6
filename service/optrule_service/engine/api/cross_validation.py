"""Choosing the depth, and estimating the gap closed, on held-out blocks of time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optrule import Options, Rule
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import BLOCKS, NO_BLOCKS, BlockScores, folds
from optrule_service.engine.compatibility import AUTO_DEPTHS, check_problem
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import SCORE_TIE

# A rule beats the fixed solution reliably when it does so by this many standard errors.
_RELIABLE = 1.5


def fit_validated(instance: Instance, options: Options, budget: Budget) -> Rule:
    """Train on all scenarios, after trials that each leave out one block of them."""
    check_problem(instance, options)
    depths = AUTO_DEPTHS if options.depth == "auto" else (options.depth,)
    trials = _Trials(instance, options, depths, budget)
    depth = _best_depth(trials.against_final) if options.depth == "auto" else options.depth
    budget.report("Training on all scenarios", BLOCKS / (BLOCKS + 1))
    rule = fit(instance, options, depth, budget)
    assert rule.training is not None
    search = rule.training.search
    notes = [_choice_in_words(depth)] if options.depth == "auto" else []
    if trials.hurried:
        notes.append("The time limit cut the trials on held-out blocks short.")
        search = replace(search, stop="time-limit")
    search = replace(search, note=" ".join(filter(None, [*notes, search.note])))
    estimate = trials.unseen[depth].estimate() if options.estimate else None
    return replace(rule, training=replace(rule.training, search=search, estimate=estimate))


class _Trials:
    """A rule of each depth for each held-out block, and how it did there.

    Attributes:
        unseen: By depth, against the fixed solution that was trained along with each rule.
        against_final: By depth, against the fixed solution of all scenarios, which is what a rule
            has to beat. Of two equally good solutions, the one that wins without a block tends to
            lose in it, so beating that one proves little.
        hurried: Whether the time limit cut any trial short.
    """

    def __init__(
        self, instance: Instance, options: Options, depths: Sequence[int], budget: Budget
    ) -> None:
        final = instance.best_on_average([np.arange(len(instance))])[0]
        self.unseen = dict.fromkeys(depths, NO_BLOCKS)
        self.against_final = dict(self.unseen)
        self.hurried = False
        planned, done = (BLOCKS + 1) * len(depths), 0
        for known, block in folds(instance):
            for depth in depths:
                budget.report("Validating on held-out blocks of time", done / planned)
                rule = fit(known, options, depth, budget.share(1 / (planned - done)))
                assert rule.training is not None
                self.hurried |= rule.training.search.stop == "time-limit"
                self.unseen[depth] += BlockScores.of_rule(block, rule)
                self.against_final[depth] += BlockScores.of_rule(block, rule, final)
                done += 1
            instance.solves += known.solves + block.solves


def _best_depth(by_depth: dict[int, BlockScores]) -> int:
    """The least depth that is reliable, and within a standard error of the best such."""
    reliable = {
        d: scores for d, scores in by_depth.items() if scores.closed > _RELIABLE * scores.error
    }
    if not reliable:
        return 0
    best = max(reliable.values(), key=lambda scores: scores.closed)
    shortfalls = {depth: best.less(scores) for depth, scores in reliable.items()}
    return min(
        depth for depth, short in shortfalls.items() if short.closed <= short.error + SCORE_TIE
    )


def _choice_in_words(depth: int) -> str:
    if depth:
        return f"Depth {depth} was chosen on held-out blocks of time."
    return "No rule reliably beat the fixed solution on held-out blocks of time."
