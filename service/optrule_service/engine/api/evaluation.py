"""A rule beside the fixed solution and each scenario's optimum."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

import numpy as np

from optrule import (
    Criterion,
    Evaluation,
    InvalidInput,
    LeafScore,
    MinSumMin,
    Options,
    Rule,
    Scenarios,
    Score,
    SpeedUnit,
)
from optrule.model.options import MinSumMinMethod
from optrule.model.times import seconds_of
from optrule.model.tree import Node, leaf_numbers, leaves_of
from optrule.routing.feed import FeedReader
from optrule.routing.speeds import looks_like_speeds
from optrule_service.engine.compatibility import check_evaluation
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.coverage import coverage_warnings
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.search.dispatch import Searcher
from optrule_service.engine.search.min_sum_min import best_few
from optrule_service.engine.util.arrays import Floats, Ints, distinct_rows
from optrule_service.engine.util.budget import Budget, OnProgress
from optrule_service.engine.util.compiled import by_rows


def evaluate(
    rule: Rule,
    scenarios: Scenarios,
    *,
    min_sum_min: MinSumMinMethod | None = None,
    solution_count: int | None = None,
    time_limit: float | None = None,
    lead: float | str | timedelta | None = None,
    speed_unit: SpeedUnit | None = None,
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
        speed_unit: Says that the edges' cells are speeds, for a rule trained on speeds.
        progress: Called now and then with how far the work has come.

    Returns:
        The scores. With a lead or forecasts, they include those of live routing.

    Raises:
        InvalidInput: The scenarios lack a cost or a reading, or cannot be paired by the lead.
    """
    check_evaluation(min_sum_min, solution_count, time_limit)
    criterion = criterion_of(rule)
    options = Options(depth=0, criterion=criterion, time_limit=time_limit)
    budget = Budget(options.time_limit, progress)
    instance = instance_for(rule, scenarios, lead, speed_unit, whole=min_sum_min is not None)
    if rule.fixed is None:
        fixed = Searcher(instance, options, 0, budget).fixed_solution
    else:
        fixed = instance.vector(rule.fixed)
    warnings = tuple(coverage_warnings(rule, instance.table.scenarios))
    scored = replace(scores(instance, rule.tree, fixed, criterion), warnings=warnings)
    if instance.table.looks_ahead:
        scored = _with_live_routing(scored, instance, fixed)
    if min_sum_min is None:
        return scored
    count = solution_count or len(distinct_rows(_solutions(instance, rule.tree))[0])
    few, search = best_few(instance, count, min_sum_min, budget)
    savings = (instance.costs @ (fixed - few).T).max(axis=1)
    best = MinSumMin(
        solutions=tuple(map(instance.solution, few)),
        mean=search.objective,
        gap_closed=_gap_closed(instance, savings, _gaps(instance, fixed)),
        search=search,
    )
    return replace(scored, min_sum_min=best)


def criterion_of(rule: Rule) -> Criterion:
    return Criterion.of(rule.training.options.criterion if rule.training else "mean")


def instance_for(
    rule: Rule,
    scenarios: Scenarios,
    lead: float | str | timedelta | None = None,
    speed_unit: str | None = None,
    *,
    whole: bool = False,
) -> Instance:
    """The rule's problem on the rows that it is scored on; if `whole`, with all of its items."""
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
    scenarios = _with_meta(scenarios, asked)
    seconds = rule.lead if lead is None else seconds_of(lead, "lead")
    table = Table(scenarios, seconds, forecasts, "lead")
    if whole or rule.fixed is None:
        return bind(rule.problem, table)
    solutions = [rule.fixed, *(leaf.solution for leaf in rule.leaves)]
    return bind_corridor(rule.problem, table, {item for found in solutions for item in found.items})


def _with_meta(scenarios: Scenarios, names: Iterable[str]) -> Scenarios:
    """With these columns declared as meta data, so that none is taken for an item."""
    undeclared = sorted(set(names).intersection(scenarios.columns) - set(scenarios.meta))
    return replace(scenarios, meta=[*scenarios.meta, *undeclared]) if undeclared else scenarios


def decisions(instance: Instance, tree: Node) -> tuple[Floats, Ints]:
    """The leaves' solutions, and the leaf that each of the instance's rows reaches."""
    reached = leaf_numbers(tree, instance.table.scenarios)[instance.table.rows]
    return _solutions(instance, tree), reached


def scores(instance: Instance, tree: Node, fixed: Floats, criterion: Criterion) -> Evaluation:
    goal = Goal(instance, criterion)
    solutions, reached = decisions(instance, tree)
    # From differences of solutions, so that a large common cost cancels before it is summed.
    savings = (instance.costs @ (fixed - solutions).T)[goal.everyone, reached]
    gaps = _gaps(instance, fixed)
    has_gap = gaps > instance.noise
    fixed_costs = instance.costs @ fixed
    hopeless = float(instance.weights @ instance.hopeless)
    return Evaluation(
        criterion=criterion,
        scenario_count=len(instance),
        rule=score_of(goal, solutions, reached),
        fixed=score_of(goal, fixed[None], np.zeros_like(reached)),
        optimum=_summary(goal, instance.optima, 0.0, hopeless),
        gap_closed=_gap_closed(instance, savings, gaps),
        gap_closed_by_scenario=_mean(savings[has_gap] / gaps[has_gap], instance.weights[has_gap]),
        lead=instance.table.lead,
        unpaired_count=instance.table.unpaired,
        optimum_unproven=not instance.solver.proven,
        scenarios_without_gap=int((~has_gap).sum()),
        leaves=tuple(
            _leaf_score(instance, np.flatnonzero(reached == number), solution, fixed_costs)
            for number, solution in enumerate(solutions)
        ),
    )


def _with_live_routing(scored: Evaluation, instance: Instance, fixed: Floats) -> Evaluation:
    live, which = distinct_rows(instance.live_solutions())
    savings = np.einsum("ij,ij->i", instance.costs, (fixed - live)[which])
    return replace(
        scored,
        live=score_of(Goal(instance, scored.criterion), live, which),
        live_gap_closed=_gap_closed(instance, savings, _gaps(instance, fixed)),
    )


def _solutions(instance: Instance, tree: Node) -> Floats:
    return np.array([instance.vector(leaf.solution) for leaf in leaves_of(tree)])


def _gaps(instance: Instance, fixed: Floats) -> Floats:
    costs, own = instance.costs, instance.own_solutions
    return by_rows(lambda rows: np.einsum("ij,ij->i", costs[rows], fixed - own[rows]), len(costs))


def _gap_closed(instance: Instance, savings: Floats, gaps: Floats) -> float | None:
    # Where the fixed solution is infeasible it can undercut the optimum, so gaps may cancel.
    gap = instance.weights @ gaps
    has_gap = gap > 0 and (gaps > instance.noise).any()
    return float(instance.weights @ savings / gap) if has_gap else None


def score_of(goal: Goal, solutions: Floats, reached: Ints) -> Score:
    instance, own = goal.instance, (goal.everyone, reached)
    infeasible = float(instance.weights @ instance.infeasible(solutions)[own])
    costs = (instance.costs @ solutions.T)[own]
    return _summary(goal, costs, instance.preparation.cost(solutions), infeasible)


def _summary(goal: Goal, costs: Floats, preparation: float, infeasible: float) -> Score:
    instance = goal.instance
    mean = instance.sign * (float(instance.weights @ costs) + instance.offset) + 0.0
    return Score(
        value=goal.reported(float(goal.measure.value(costs - goal.baseline)) + preparation),
        mean=mean,
        total=mean * instance.table.total_weight,
        preparation_cost=preparation,
        infeasible_share=min(1.0, infeasible),
    )


def _leaf_score(instance: Instance, rows: Ints, solution: Floats, fixed: Floats) -> LeafScore:
    def mean(costs: Floats) -> float | None:
        return _mean(instance.sign * (costs[rows] + instance.offset), instance.weights[rows])

    return LeafScore(
        scenario_count=len(rows),
        weight=float(instance.weights[rows].sum()),
        mean=mean(instance.costs @ solution),
        fixed_mean=mean(fixed),
        optimum_mean=mean(instance.optima),
    )


def _mean(values: Floats, weights: Floats) -> float | None:
    return float(np.average(values, weights=weights)) if len(values) else None
