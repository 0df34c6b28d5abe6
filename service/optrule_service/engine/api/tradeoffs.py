"""What more questions and more readings buy, on scenarios that training has not seen."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, product

import numpy as np

from optrule import InvalidInput, Options, Problem, Scenarios, Tradeoff, TradeoffRow
from optrule.model.results import Approach
from optrule.routing.feed import in_zone
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import BLOCKS, NO_BLOCKS, BlockScores, blocks, folds
from optrule_service.engine.api.training import DEFAULTS, instance_to_train, table_for
from optrule_service.engine.compatibility import (
    AUTO_DEPTHS,
    allows_cards,
    check_options,
    check_problem,
)
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.budget import Budget, OnProgress

#: An approach, with its depth if it has one.
Way = tuple[Approach, int | None]


def tradeoff(
    problem: Problem,
    scenarios: Scenarios,
    options: Options = DEFAULTS,
    *,
    test: Scenarios | None = None,
    progress: OnProgress | None = None,
) -> Tradeoff:
    """Compare trees and cards of depths 0 to 4 with min-sum-min and the optimum, in this process.

    Args:
        problem: What is to be decided.
        scenarios: The training data.
        options: How to train, but for the depth and the kind of split, which vary.
        test: The scenarios to score on; by default blocks of time held out of `scenarios`.
        progress: Called now and then with how far the work has come.

    Returns:
        A row for each way to decide. With a lead or forecasts, live routing is one of them.

    Raises:
        InvalidInput: The scenarios are too few or do not fit, or the options do not go together.
    """
    _check(options)
    budget = Budget(progress=progress)
    whole = instance_to_train(problem, table_for(scenarios, options), options, Budget())
    check_problem(whole, replace(options, estimate=True))
    trials: Iterable[tuple[Instance, list[Instance]]]
    if test is None:
        trials = chain(((known, [block]) for known, block in folds(whole)), [(whole, [])])
    else:
        unseen_table = table_for(_like(test, scenarios), options)
        trials = [(whole, blocks(bind_corridor(whole.problem, unseen_table, whole.items)))]
    ways = _ways(whole, options)
    planned = len(ways) * (BLOCKS + 1 if test is None else 1)
    scores = dict.fromkeys(ways, NO_BLOCKS)
    readings = dict.fromkeys(ways, 0)  # the last trial, on all scenarios, has the last word
    for number, (known, unseen) in enumerate(trials):
        for done, way in enumerate(ways, start=number * len(ways)):
            budget.report("Comparing ways to decide", done / planned)
            readings[way], score = _learn(known, options, *way)
            scores[way] = sum(map(score, unseen), scores[way])
    rows = [
        TradeoffRow(
            approach=way[0],
            depth=way[1],
            reading_count=readings[way],
            held_out=scores[way].estimate(),
        )
        for way in ways
    ]
    return Tradeoff(
        rows=tuple(row for row in rows if row.approach != "detours"),
        detours=tuple(row for row in rows if row.approach == "detours"),
    )


def _check(options: Options) -> None:
    for name in ("depth", "splits", "estimate", "time_limit"):
        if getattr(options, name) != getattr(DEFAULTS, name):
            raise InvalidInput(
                f"a trade-off runs every depth and kind of split to its end; leave out {name}",
                f"options.{name}",
            )
    check_options(replace(options, splits="compare", estimate=True))


def _like(test: Scenarios, training: Scenarios) -> Scenarios:
    """The test scenarios on the clock of the training scenarios."""
    return in_zone(test, training.feed.time_zone if training.feed else None)


def _ways(instance: Instance, options: Options) -> list[Way]:
    by_depth: list[Approach] = ["single", "compare", "min-sum-min"]
    by_depth += ["detours"] if allows_cards(instance, options) else []
    ways: list[Way] = [("fixed", 0), *product(by_depth, AUTO_DEPTHS[1:])]
    ways += [("live", None)] if instance.table.looks_ahead else []
    return [*ways, ("optimum", None)]


def _learn(
    known: Instance, options: Options, approach: Approach, depth: int | None
) -> tuple[int, Callable[[Instance], BlockScores]]:
    """How many readings this way to decide needs, and a function that scores it on a block."""
    if depth is not None and approach != "min-sum-min":
        shape = "shared" if options.shape == "detours" else options.shape
        options = replace(
            options,
            shape="detours" if approach == "detours" else shape,
            splits="compare" if approach == "compare" else "single",
        )
        rule = fit(known, options, depth, Budget())
        return len(rule.readings), lambda block: BlockScores.of_rule(block, rule)
    fixed = known.best_on_average([np.arange(len(known))])
    few = None if depth is None else best_few(known, 2**depth, "heuristic", Budget())[0]

    def score(block: Instance) -> BlockScores:
        if few is None:
            solutions = block.live_solutions() if approach == "live" else block.own_solutions
            choices = np.arange(len(block))
        else:
            solutions = block.vectors_of(known, few)
            choices = block.regrets(solutions).argmin(axis=1)
        return BlockScores.of(block, block.vectors_of(known, fixed)[0], solutions, choices)

    if few is None:
        return len(known.problem.positions.keys() & known.table.scenarios.features.keys()), score
    return sum(bool(np.ptp(few[:, place])) for place in known.readings), score
