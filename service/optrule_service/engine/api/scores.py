"""A rule's scores on the costs as they are read, as if a trip took no time."""

from dataclasses import replace
from functools import partial

import numpy as np

from optrule import Criterion, Evaluation, LeafScore, Rule, Score
from optrule_service.engine.api.hours import hours_as_read
from optrule_service.engine.drive.following import as_read
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.util.arrays import Floats, Ints, Mask, distinct_rows
from optrule_service.engine.util.compiled import by_rows


def decisions(instance: Instance, rule: Rule) -> tuple[Floats, Ints]:
    """The rule's solutions, and the position of the one that each of the instance's rows gets."""
    followed = as_read(rule, instance.table.scenarios, instance.table.rows)
    return np.array(list(map(instance.vector, followed.solutions))), followed.reached


def scores(
    instance: Instance, rule: Rule, fixed: Floats, criterion: Criterion, *, by_hour: bool = False
) -> Evaluation:
    goal = Goal(instance, criterion)
    followed = as_read(rule, instance.table.scenarios, instance.table.rows)
    solutions, reached = np.array(list(map(instance.vector, followed.solutions))), followed.reached
    # From differences of solutions, so that a large common cost cancels before it is summed.
    savings = (instance.costs @ (fixed - solutions).T)[goal.everyone, reached]
    gaps = gaps_of(instance, fixed)
    has_gap = gaps > instance.noise
    fixed_costs = instance.costs @ fixed
    own_costs = (instance.costs @ solutions.T)[goal.everyone, reached]
    group = partial(_group_score, instance, own_costs, fixed_costs)
    hopeless = float(instance.weights @ instance.hopeless)
    return Evaluation(
        criterion=criterion,
        scenario_count=len(instance),
        rule=score_of(goal, solutions, reached),
        fixed=score_of(goal, fixed[None], np.zeros_like(reached)),
        optimum=_summary(goal, instance.optima, 0.0, hopeless),
        gap_closed=gap_closed(instance, savings, gaps),
        gap_closed_by_scenario=_mean(savings[has_gap] / gaps[has_gap], instance.weights[has_gap]),
        lead=instance.table.lead,
        unpaired_count=instance.table.unpaired,
        optimum_unproven=not instance.solver.proven,
        scenarios_without_gap=int((~has_gap).sum()),
        leaves=tuple(group(reached == leaf) for leaf in range(len(solutions) * (not rule.signs))),
        signs=tuple(map(group, followed.taken)),
        hours=hours_as_read(instance, savings, gaps) if by_hour else (),
    )


def with_live_routing(scored: Evaluation, instance: Instance, fixed: Floats) -> Evaluation:
    live, which = distinct_rows(instance.live_solutions())
    savings = np.einsum("ij,ij->i", instance.costs, (fixed - live)[which])
    return replace(
        scored,
        live=score_of(Goal(instance, scored.criterion), live, which),
        live_gap_closed=gap_closed(instance, savings, gaps_of(instance, fixed)),
    )


def gaps_of(instance: Instance, fixed: Floats) -> Floats:
    costs, own = instance.costs, instance.own_solutions
    return by_rows(lambda rows: np.einsum("ij,ij->i", costs[rows], fixed - own[rows]), len(costs))


def gap_closed(instance: Instance, savings: Floats, gaps: Floats) -> float | None:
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


def _group_score(instance: Instance, own: Floats, fixed: Floats, who: Mask) -> LeafScore:
    """The figures of the scenarios that reach one leaf, or take one sign's detour."""
    rows = np.flatnonzero(who)

    def mean(costs: Floats) -> float | None:
        return _mean(instance.sign * (costs[rows] + instance.offset), instance.weights[rows])

    return LeafScore(
        scenario_count=len(rows),
        weight=float(instance.weights[rows].sum()),
        mean=mean(own),
        fixed_mean=mean(fixed),
        optimum_mean=mean(instance.optima),
    )


def _mean(values: Floats, weights: Floats) -> float | None:
    return float(np.average(values, weights=weights)) if len(values) else None
