"""A rule beside the fixed solution and each scenario's optimum."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from optrule import (
    Criterion,
    Evaluation,
    Hub,
    InvalidInput,
    MinSumMin,
    Options,
    Rule,
    Scenarios,
    SpeedUnit,
)
from optrule.model.options import MinSumMinMethod
from optrule.model.rule import is_driven
from optrule.model.seen import overlap_warnings
from optrule.model.times import seconds_of
from optrule.routing.feed import FeedReader
from optrule.routing.speeds import looks_like_speeds
from optrule_service.engine.api.driving import Drive, unit_for, with_driven_saving
from optrule_service.engine.api.scores import (
    decisions,
    gap_closed,
    gaps_of,
    scores,
    with_live_routing,
)
from optrule_service.engine.compatibility import check_evaluation
from optrule_service.engine.drive.timeline import STILL, Clock
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.coverage import coverage_warnings
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.dispatch import Searcher
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.arrays import Floats, distinct_rows
from optrule_service.engine.util.budget import Budget, OnProgress

Lead = float | str | timedelta | None


def evaluate(
    rule: Rule,
    scenarios: Scenarios,
    *,
    min_sum_min: MinSumMinMethod | None = None,
    solution_count: int | None = None,
    time_limit: float | None = None,
    lead: float | str | timedelta | None = None,
    speed_unit: SpeedUnit | None = None,
    drive: bool | None = None,
    unit: str = "",
    progress: OnProgress | None = None,
) -> Evaluation:
    """Score a rule beside the fixed solution and each scenario's optimum, in this process.

    Args:
        rule: The rule.
        scenarios: Past scenarios, which need a cost for every item.
        min_sum_min: Also find the best few solutions with no rule, by this search.
        solution_count: How many of those; by default as many as the rule has.
        time_limit: Seconds after which that search returns its best so far.
        lead: The time from the readings to the costs that are paid; by default the rule's own.
            Under a drive, it is the feed's own delay.
        speed_unit: Says that the edges' cells are speeds, for a rule trained on speeds.
        drive: Whether to score the drive, in which a vehicle meets each road when it gets there.
            By default it does if the rule was trained for one.
        unit: The unit of the costs, if the rule does not know it. A drive takes "s", "min" or "h".
        progress: Called now and then with how far the work has come.

    Returns:
        The scores. With a lead or forecasts, they include those of live routing.

    Raises:
        InvalidInput: The scenarios lack a cost or a reading, cannot be paired by the lead, or
            cannot be driven.
    """
    drive = is_driven(rule) if drive is None else drive
    check_evaluation(min_sum_min, solution_count, time_limit, drive)
    if drive:
        return _driven(rule, scenarios, lead, speed_unit, unit)
    if isinstance(rule.problem, Hub):
        if min_sum_min is not None:
            raise InvalidInput("min_sum_min is for one trip, and not for a hub", "min_sum_min")
        return _hub_as_read(rule, scenarios, lead, speed_unit, unit)
    budget = Budget(time_limit, progress)
    instance = instance_for(rule, scenarios, lead, speed_unit, whole=min_sum_min is not None)
    fixed = _fixed(rule, instance, budget)
    warnings = coverage_warnings(rule, instance.table.scenarios)
    scored = replace(
        scores(instance, rule, fixed, criterion_of(rule), by_hour=True),
        warnings=(*warnings, *overlap_warnings(rule, scenarios)),
        unit=rule.unit or unit,
    )
    if instance.table.looks_ahead:
        scored = with_live_routing(scored, instance, fixed)
    baseline = rule.fixed or instance.solution(fixed)
    scored = with_driven_saving(scored, rule, instance.table, baseline, rule.unit or unit)
    if min_sum_min is None:
        return scored
    count = solution_count or len(distinct_rows(decisions(instance, rule)[0])[0])
    few, search = best_few(instance, count, min_sum_min, budget)
    savings = (instance.costs @ (fixed - few).T).max(axis=1)
    best = MinSumMin(
        solutions=tuple(map(instance.solution, few)),
        mean=search.objective,
        gap_closed=gap_closed(instance, savings, gaps_of(instance, fixed)),
        search=search,
    )
    return replace(scored, min_sum_min=best)


def _driven(
    rule: Rule, scenarios: Scenarios, lead: Lead, speed_unit: str | None, unit: str
) -> Evaluation:
    drive = drive_for(
        rule, scenarios, Clock(unit_for(rule, unit), _seconds(rule, lead)), speed_unit
    )
    return _in_full(drive, rule, scenarios, unit)


def _in_full(drive: Drive, rule: Rule, scenarios: Scenarios, unit: str) -> Evaluation:
    scored = drive.in_full(drive.evaluation(criterion_of(rule)))
    warnings = *coverage_warnings(rule, scenarios), *overlap_warnings(rule, scenarios)
    return replace(
        scored, warnings=(*warnings, *scored.warnings), hours=drive.hours, unit=rule.unit or unit
    )


def _hub_as_read(
    rule: Rule, scenarios: Scenarios, lead: Lead, speed_unit: str | None, unit: str
) -> Evaluation:
    # The lead of a rule that was trained for the drive is its feed's delay, which pairs no rows.
    seconds = 0.0 if lead is None else seconds_of(lead, "lead")
    table = _table_for(rule, scenarios, seconds, speed_unit)
    usual = rule.leaves[0].solution
    scored = _in_full(Drive(rule, table, usual, STILL), rule, scenarios, unit)
    return with_driven_saving(scored, rule, table, usual, rule.unit or unit)


def drive_for(
    rule: Rule, scenarios: Scenarios, clock: Clock, speed_unit: str | None = None
) -> Drive:
    """The rule on the drive. One that has no fixed route gets the best on these scenarios."""
    table = _table_for(rule, scenarios, 0.0, speed_unit)
    if (fixed := rule.fixed) is None:
        instance = bind(rule.problem, table)
        fixed = instance.solution(_fixed(rule, instance, Budget()))
    return Drive(rule, table, fixed, clock)


def _fixed(rule: Rule, instance: Instance, budget: Budget) -> Floats:
    if rule.fixed is not None:
        return instance.vector(rule.fixed)
    options = Options(depth=0, criterion=criterion_of(rule))
    return Searcher(instance, options, 0, budget).fixed_solution


def criterion_of(rule: Rule) -> Criterion:
    return Criterion.of(rule.training.options.criterion if rule.training else "mean")


def instance_for(
    rule: Rule,
    scenarios: Scenarios,
    lead: Lead = None,
    speed_unit: str | None = None,
    *,
    whole: bool = False,
) -> Instance:
    """The rule's problem on the rows that it is scored on; if `whole`, with all of its items."""
    table = _table_for(rule, scenarios, _seconds(rule, lead), speed_unit)
    if whole or rule.fixed is None:
        return bind(rule.problem, table)
    used = [rule.fixed.items, *(leaf.solution.items for leaf in rule.leaves)]
    used += [stretch.items for stretch in rule.stretches if rule.signs]
    return bind_corridor(rule.problem, table, {item for items in used for item in items})


def _seconds(rule: Rule, lead: Lead) -> float:
    return rule.lead if lead is None else seconds_of(lead, "lead")


def _table_for(rule: Rule, scenarios: Scenarios, lead: float, speed_unit: str | None) -> Table:
    declared = speed_unit or (scenarios.feed and scenarios.feed.speed_unit)
    scenarios = FeedReader(rule).scenarios(scenarios, speed_unit or "")
    if not declared and looks_like_speeds(
        rule, {n: scenarios.features[n] for n in scenarios.columns}
    ):
        raise InvalidInput(
            "the costs look like the speeds that the rule was trained on, not like seconds; say "
            "so with speed_unit (--speed-unit)",
            "scenarios",
        )
    forecasts = rule.training.options.forecasts if rule.training else {}
    asked = {reading.name for reading in rule.readings} - rule.problem.positions.keys()
    return Table(_with_meta(scenarios, asked), lead, forecasts, "lead")


def _with_meta(scenarios: Scenarios, names: Iterable[str]) -> Scenarios:
    """With these columns declared as meta data, so that none is taken for an item."""
    undeclared = sorted(set(names).intersection(scenarios.columns) - set(scenarios.meta))
    return replace(scenarios, meta=[*scenarios.meta, *undeclared]) if undeclared else scenarios
