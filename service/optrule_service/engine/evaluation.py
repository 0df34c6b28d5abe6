"""A rule beside the fixed solution and each scenario's optimum."""

import numpy as np

from optrule import Criterion, Evaluation, LeafScore, Rule, Scenarios, Score
from optrule.tree import Node, leaf_numbers, leaves_of
from optrule_service.engine.arrays import Floats, Ints
from optrule_service.engine.budget import OnProgress
from optrule_service.engine.instance import Instance
from optrule_service.engine.problems import bind
from optrule_service.engine.table import Table


def evaluate(rule: Rule, scenarios: Scenarios, *, progress: OnProgress | None = None) -> Evaluation:
    """Score a rule on scenarios, which need a cost for every item."""
    instance = bind(rule.problem, Table(scenarios))
    criterion = Criterion.of(rule.training.options.criterion if rule.training else "mean")
    if rule.fixed is None:
        fixed = instance.best_on_average([np.arange(len(instance))])[0]
    else:
        fixed = instance.vector(rule.fixed)
    return scores(instance, rule.tree, fixed, criterion)


def scores(instance: Instance, tree: Node, fixed: Floats, criterion: Criterion) -> Evaluation:
    reached = leaf_numbers(tree, instance.table.scenarios)[instance.table.rows]
    solutions = np.array([instance.vector(leaf.solution) for leaf in leaves_of(tree)])
    # From differences of solutions, so that a large common cost cancels before it is summed.
    savings = (instance.costs @ (fixed - solutions).T)[np.arange(len(instance)), reached]
    gaps = np.einsum("ij,ij->i", instance.costs, fixed - instance.own_solutions)
    has_gap = gaps > instance.noise
    weights = instance.weights
    by_scenario = savings[has_gap] / gaps[has_gap]
    fixed_costs = instance.costs @ fixed
    return Evaluation(
        criterion=criterion,
        scenario_count=len(instance),
        rule=_score(instance, solutions, reached),
        fixed=_score(instance, fixed[None], np.zeros_like(reached)),
        optimum=_summary(instance, instance.optima),
        gap_closed=float(weights @ savings / (weights @ gaps)) if has_gap.any() else None,
        gap_closed_by_scenario=_mean(by_scenario, weights[has_gap]),
        scenarios_without_gap=int((~has_gap).sum()),
        leaves=tuple(
            _leaf_score(instance, np.flatnonzero(reached == number), solution, fixed_costs)
            for number, solution in enumerate(solutions)
        ),
    )


def _score(instance: Instance, solutions: Floats, reached: Ints) -> Score:
    return _summary(instance, (instance.costs @ solutions.T)[np.arange(len(instance)), reached])


def _summary(instance: Instance, costs: Floats) -> Score:
    mean = instance.sign * (float(instance.weights @ costs) + instance.offset)
    return Score(value=mean, mean=mean, total=mean * instance.table.total_weight)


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
