"""What more questions and more readings buy, on scenarios that training has not seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from optrule import InvalidInput, Options, Problem, Scenarios, Tradeoff, TradeoffRow
from optrule.model.results import Approach
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import BLOCKS, NO_BLOCKS, BlockScores, blocks, folds
from optrule_service.engine.api.training import DEFAULTS
from optrule_service.engine.compatibility import AUTO_DEPTHS, check_options
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.budget import Budget, OnProgress

_BY_DEPTH: Sequence[Approach] = ("single", "compare", "min-sum-min")
_WAYS: Sequence[tuple[Approach, int]] = [
    ("fixed", 0),
    *((approach, depth) for approach in _BY_DEPTH for depth in AUTO_DEPTHS[1:]),
    ("optimum", 0),
]


def tradeoff(
    problem: Problem,
    scenarios: Scenarios,
    options: Options = DEFAULTS,
    *,
    test: Scenarios | None = None,
    progress: OnProgress | None = None,
) -> Tradeoff:
    """Compare depths 0 to 4, both kinds of split, min-sum-min and the optimum.

    They are scored on `test`, or else on blocks of time held out of `scenarios`.
    """
    _check(options)
    budget = Budget(progress=progress)
    whole = bind(problem, Table(scenarios))
    trials: Iterable[tuple[Instance, list[Instance]]]
    if test is None:
        trials = chain(((known, [block]) for known, block in folds(whole)), [(whole, [])])
    else:
        trials = [(whole, blocks(bind(whole.problem, Table(test))))]
    planned = len(_WAYS) * (BLOCKS + 1 if test is None else 1)
    by_way = [NO_BLOCKS] * len(_WAYS)
    readings = [0] * len(_WAYS)  # the last trial, on all scenarios, has the last word
    for number, (known, unseen) in enumerate(trials):
        for way, (approach, depth) in enumerate(_WAYS):
            budget.report("Comparing ways to decide", (number * len(_WAYS) + way) / planned)
            readings[way], score = _learn(known, options, approach, depth)
            by_way[way] = sum(map(score, unseen), by_way[way])
    return Tradeoff(
        rows=tuple(
            TradeoffRow(
                approach=approach,
                depth=None if approach == "optimum" else depth,
                reading_count=count,
                held_out=scores.estimate(),
            )
            for (approach, depth), count, scores in zip(_WAYS, readings, by_way, strict=True)
        )
    )


def _check(options: Options) -> None:
    for name in ("depth", "splits", "estimate", "time_limit"):
        if getattr(options, name) != getattr(DEFAULTS, name):
            raise InvalidInput(
                f"a trade-off runs every depth and kind of split to its end; leave out {name}",
                f"options.{name}",
            )
    check_options(replace(options, splits="compare", estimate=True))


def _learn(
    known: Instance, options: Options, approach: Approach, depth: int
) -> tuple[int, Callable[[Instance], BlockScores]]:
    """How many readings this way to decide needs, and a function that scores it on a block."""
    if approach not in ("min-sum-min", "optimum"):
        options = replace(options, splits="compare" if approach == "compare" else "single")
        rule = fit(known, replace(options, estimate=True), depth, Budget())
        return len(rule.readings), lambda block: BlockScores.of_rule(block, rule)
    fixed = known.best_on_average([np.arange(len(known))])[0]
    if approach == "optimum":
        return len(known.items), lambda block: BlockScores.of(
            block, fixed, block.own_solutions, np.arange(len(block))
        )
    few, _ = best_few(known, 2**depth, "heuristic", Budget())
    return int(np.count_nonzero(np.ptp(few, axis=0))), lambda block: BlockScores.of(
        block, fixed, few, block.regrets(few).argmin(axis=1)
    )
