"""Choosing the depth, and estimating the gap closed, on held-out blocks of time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optrule import Hub, Options, Rule
from optrule_service.engine.api.driving import clock_for
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import BLOCKS, FEWEST_ROWS, NO_BLOCKS, BlockScores, folds
from optrule_service.engine.compatibility import AUTO_DEPTHS, AUTO_DEPTHS_OF_A_HUB, check_problem
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import SCORE_TIE

# A rule beats the fixed solution reliably when it does so by this many standard errors.
_RELIABLE = 1.5
# A rule whose depth the user has chosen needs to beat the fixed solution only by this many standard
# errors.
_HOLDS = 0.5


def needs_pruning(instance: Instance, options: Options) -> bool:
    """Whether questions must hold up on held-out blocks, as old readings may say little."""
    wanted = instance.table.looks_ahead and options.method == "refined" and options.depth != 0
    wanted &= options.shape != "signs"  # which are fitted to forecasts, and pay for their words
    return wanted and len(instance) >= FEWEST_ROWS and Goal(instance, options.criterion).plain


def fit_validated(instance: Instance, options: Options, budget: Budget) -> Rule:
    """Train on all scenarios, after trials that each leave out one block of them."""
    check_problem(instance, options)
    if options.depth == "auto":
        depths = AUTO_DEPTHS_OF_A_HUB if isinstance(instance.problem, Hub) else AUTO_DEPTHS
        trials = _Trials(instance, options, depths, budget)
        depth = _best_depth(trials.against_final)
    elif needs_pruning(instance, options):
        trials = _Trials(instance, options, range(options.depth + 1), budget)
        depth = _deepest_that_holds(trials.against_final)
    else:
        depth, trials = options.depth, _Trials(instance, options, [options.depth], budget)
    budget.report("Training on all scenarios", BLOCKS / (BLOCKS + 1))
    rule = fit(instance, options, depth, budget)
    assert rule.training is not None
    search = rule.training.search
    notes = [_choice_in_words(depth, options)] if depth != options.depth else []
    if options.depth not in ("auto", depth):
        # A proof or bound for fewer questions says nothing of the depth that was asked for.
        stop = "heuristic" if search.stop == "optimal" else search.stop
        search = replace(search, stop=stop, bound=None, gap=None)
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
        is_hub = isinstance(instance.problem, Hub)
        # The signs of a hub are scored only against the usual ways that they stand on.
        final = (
            None
            if is_hub
            else instance.solution(instance.best_on_average([np.arange(len(instance))])[0])
        )
        clock = clock_for(options, instance.table.scenarios)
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
                self.unseen[depth] += BlockScores.of_rule(block, rule, clock)
                self.against_final[depth] += BlockScores.of_rule(block, rule, clock, final)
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


def _deepest_that_holds(by_depth: dict[int, BlockScores]) -> int:
    """Questions are dropped, the last first, while the rule does better without them."""
    depth = max(by_depth)
    while depth and not _holds(by_depth, depth):
        depth -= 1
    return depth


def _holds(by_depth: dict[int, BlockScores], depth: int) -> bool:
    own = by_depth[depth]
    fewer = max(by_depth[less].closed for less in range(depth))
    return own.closed > max(fewer, _HOLDS * own.error) + SCORE_TIE


def _choice_in_words(depth: int, options: Options) -> str:
    if depth and options.depth != "auto":
        what = "detours" if options.shape == "detours" else "questions"
        return f"More {what} than {depth} did no better on held-out blocks of time."
    if depth:
        return f"Depth {depth} was chosen on held-out blocks of time."
    return "No rule reliably beat the fixed solution on held-out blocks of time."
