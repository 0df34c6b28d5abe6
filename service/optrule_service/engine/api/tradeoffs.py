"""What more questions and more readings buy, on scenarios that training has not seen."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain, product

import numpy as np

from optrule import Hub, InvalidInput, Options, Problem, Scenarios, Solution, Tradeoff, TradeoffRow
from optrule.model.feed import Feed
from optrule.model.problems.network import OnNetwork
from optrule.model.results import Approach
from optrule.routing.feed import like_training
from optrule_service.engine.api.driving import Drive, clock_for
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.api.held_out import BLOCKS, NO_BLOCKS, BlockScores, blocks, folds
from optrule_service.engine.api.training import DEFAULTS, instance_to_train, table_for
from optrule_service.engine.compatibility import (
    AUTO_DEPTHS,
    allows,
    check_options,
    check_problem,
)
from optrule_service.engine.drive.pooled import departures_for
from optrule_service.engine.drive.timeline import Clock
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.budget import Budget, OnProgress

#: An approach, with its depth if it has one.
Way = tuple[Approach, int | None]
_LISTS = ("detours", "signs")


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
        A row for each way to decide. With a lead or forecasts, live routing is one of them. Under
        a drive, signs and rerouting take the place of min-sum-min.

    Raises:
        InvalidInput: The scenarios are too few or do not fit, or the options do not go together.
    """
    _check(options)
    if isinstance(problem, Hub):
        instead = "train it with depth auto, or with estimate at each number of signs"
        raise InvalidInput(f"a hub has only signs, so it has no trade-off; {instead}", "problem")
    clock = clock_for(options, scenarios)
    budget = Budget(progress=progress)
    # Trees and cards learn from rows that are paired by the lead, under a drive too.
    paired = replace(options, drive=False)
    whole = instance_to_train(problem, table_for(scenarios, paired), options, Budget())
    check_problem(whole, replace(options, estimate=True))
    if clock:  # so that rows which cannot be driven are refused before any work
        fixed = fit(whole, paired, 0, Budget())
        Drive(fixed, whole.table, fixed.leaves[0].solution, clock).departures.check_any()
    trials: Iterable[tuple[Instance, list[Instance]]]
    if test is None:
        trials = chain(((known, [block]) for known, block in folds(whole)), [(whole, [])])
    else:
        unseen_table = table_for(_like(test, scenarios, problem), paired)
        trials = [(whole, blocks(bind_corridor(whole.problem, unseen_table, whole.items)))]
    ways = _ways(whole, options, clock)
    planned = len(ways) * (BLOCKS + 1 if test is None else 1)
    scores = dict.fromkeys(ways, NO_BLOCKS)
    # Each trial overwrites these counts, so those of the last trial, on all scenarios, are
    # reported.
    readings = dict.fromkeys(ways, 0)
    for number, (known, unseen) in enumerate(trials):
        for done, way in enumerate(ways, start=number * len(ways)):
            budget.report("Comparing ways to decide", done / planned)
            readings[way], score = _learn(known, options, clock, *way)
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
        rows=tuple(row for row in rows if row.approach not in _LISTS),
        detours=tuple(row for row in rows if row.approach == "detours"),
        signs=tuple(row for row in rows if row.approach == "signs"),
        driven=clock is not None,
    )


def _check(options: Options) -> None:
    for name in ("depth", "splits", "estimate", "time_limit"):
        if getattr(options, name) != getattr(DEFAULTS, name):
            raise InvalidInput(
                f"a trade-off runs every depth and kind of split to its end; leave out {name}",
                f"options.{name}",
            )
    check_options(replace(options, splits="compare", estimate=True, drive=None))


def _like(test: Scenarios, training: Scenarios, problem: Problem) -> Scenarios:
    """The test scenarios on the clock and in the unit of the training scenarios."""
    return like_training(test, training.feed or Feed(), problem.positions.__contains__)


def _ways(instance: Instance, options: Options, clock: Clock | None) -> list[Way]:
    by_depth: list[Approach] = ["single", "compare"]
    by_depth += [] if clock else ["min-sum-min"]
    by_depth += ["detours"] if allows("detours", instance, options) else []
    has_signs = clock or options.shape == "signs"
    by_depth += ["signs"] if has_signs and allows("signs", instance, options) else []
    ways: list[Way] = [("fixed", 0), *product(by_depth, AUTO_DEPTHS[1:])]
    ways += [("live", None)] if clock or instance.table.looks_ahead else []
    ways += [("rerouting", None)] if clock else []
    return [*ways, ("optimum", None)]


def _learn(
    known: Instance, options: Options, clock: Clock | None, approach: Approach, depth: int | None
) -> tuple[int, Callable[[Instance], BlockScores]]:
    """How many readings this way to decide needs, and a function that scores it on a block."""
    if depth is not None and approach != "min-sum-min":
        tree = "shared" if options.shape in _LISTS else options.shape
        options = replace(
            options,
            shape=approach if approach in _LISTS else tree,  # type: ignore[arg-type]
            splits="compare" if approach == "compare" else "single",
            drive=bool(clock) if approach == "signs" else None,
        )
        rule = fit(known, options, depth, Budget())
        return len(rule.readings), lambda block: BlockScores.of_rule(block, rule, clock)
    fixed = known.best_on_average([np.arange(len(known))])
    few = None if depth is None else best_few(known, 2**depth, "heuristic", Budget())[0]

    def score(block: Instance) -> BlockScores:
        if clock:
            return _yardstick(block, known.solution(fixed[0]), clock, approach)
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


def _yardstick(block: Instance, fixed: Solution, clock: Clock, approach: Approach) -> BlockScores:
    """The scores of a satnav on the drive, or those of the earliest arrival."""
    assert isinstance(block.problem, OnNetwork)
    departures = departures_for(block.problem, block.table, fixed, clock)
    if not len(departures):
        return BlockScores.of_drive(departures, departures.fixed)
    if approach == "optimum":
        return BlockScores.of_drive(departures, departures.earliest)
    return BlockScores.of_drive(departures, departures.navigated(rerouting=approach == "rerouting"))
