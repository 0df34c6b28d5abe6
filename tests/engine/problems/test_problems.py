"""Linear models and users' own solvers, with what can be wrong with them."""

from dataclasses import replace

import numpy as np
import pytest

from optrule import (
    Constraint,
    Edge,
    InvalidInput,
    LinearModel,
    Scenarios,
    Selection,
    ShortestPath,
    Variable,
)
from optrule_service import engine
from tests.engine import instances
from tests.engine.instances import CRITERIA, train
from tests.engine.oracle import Oracle

BLEND = LinearModel(
    [Variable("a"), Variable("b")], [Constraint("whole", {"a": 1, "b": 1}, lower=1, upper=1)]
)
TWO_DAYS = Scenarios(["a", "b"], [[1, 4], [3, 0]])


@pytest.mark.parametrize("method", ["greedy", "refined", "exact", "mip"])
@pytest.mark.parametrize(
    ("criterion", "share", "value"),
    [
        ("worst-case", 2 / 3, 2),
        ("cvar:0.5", 2 / 3, 2),
        ("max-regret", 0.5, 1.5),
        ("variance", 2 / 3, 0),
    ],
)
def test_a_hedge_is_no_scenario_s_optimum(method, criterion, share, value):
    rule = train(BLEND, TWO_DAYS, method=method, criterion=criterion, depth=0)
    assert rule.tree.solution.values["a"] == pytest.approx(share, abs=1e-3)
    assert rule.training.search.objective == pytest.approx(value, abs=1e-6)
    assert rule.training.search.stop == "optimal"


@pytest.mark.parametrize("method", ["refined", "exact", "mip"])
def test_a_continuous_leaf_that_does_not_matter_is_best_on_average(method):
    values = [[1, 4, 0], [3, 0, 0], [0, 1, 1], [1, 0.1, 1]]
    scenarios = Scenarios(["a", "b", "calm"], values, meta=["calm"])
    rule = train(BLEND, scenarios, method=method, criterion="worst-case", features="meta")
    hedge, calm = (leaf.solution.values for leaf in rule.leaves)
    assert (hedge, calm) == (pytest.approx({"a": 2 / 3, "b": 1 / 3}), {"a": 1})


def test_variance_gains_nothing_from_a_detached_cycle(unlisted):
    ends = {"road": "st", "in": "sa", "out": "bt", "ab": "ab", "ba": "ba"}
    problem = ShortestPath([Edge(name, *pair) for name, pair in ends.items()], "s", "t")
    scenarios = Scenarios(list(ends), [[1, 20, 0, 0, 2], [3, 0, 0, 0, 0]])
    search = train(problem, scenarios, method="mip", criterion="variance", depth=0).training.search
    assert (search.stop, search.objective) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("method", ["refined", "mip"])
def test_infeasible_and_unbounded_models_are_told_apart(method, integer):
    variables = [Variable(name, integer=integer) for name in "ab"]
    rows = [Constraint("few", {"a": 1, "b": 1}, upper=1), Constraint("many", {"a": 1}, lower=2)]
    with pytest.raises(InvalidInput, match="the model is infeasible"):
        train(LinearModel(variables, rows), TWO_DAYS, method=method)
    with pytest.raises(InvalidInput, match="the model is unbounded"):
        train(LinearModel(variables, rows[1:], maximize=True), TWO_DAYS, method=method)


def test_a_first_stage_gain_without_end_is_refused():
    model = replace(BLEND, variables=[*BLEND.variables, Variable("c", cost=-1, first_stage=True)])
    with pytest.raises(InvalidInput, match="the model is unbounded"):
        train(model, TWO_DAYS)


@pytest.mark.parametrize(
    ("problem", "column", "cause"),
    [
        (BLEND, "c", "the cost column 'c' names no variable"),
        (BLEND, "rhs:half", "'rhs:half' names no constraint"),
        (BLEND, "coef:whole:c", "'coef:whole:c' names no constraint and variable"),
        (BLEND, "coef:whole:a", "two bounds"),
        (BLEND, "closed:a", "'closed:a' names no edge"),
        (Selection(1), "closed:a", "'closed:a' names no edge"),
        (ShortestPath([Edge("a", "s", "t")], "s", "t"), "closed:b", "'closed:b' names no edge"),
        (ShortestPath([Edge("a", "s", "t")], "s", "t"), "closed:a", "row 2: no solution keeps"),
    ],
)
def test_a_stray_column_is_named(problem, column, cause):
    with pytest.raises(InvalidInput, match=cause):
        train(problem, instances.with_columns(TWO_DAYS, **{column: [0, 1]}))


def test_declared_meta_data_is_no_cost():
    scenarios = replace(instances.with_columns(TWO_DAYS, rain=[0, 100]), meta=["rain"])
    rule = train(BLEND, scenarios, features="meta")
    assert ([r.name for r in rule.readings], rule.training.search.objective) == (["rain"], 0.5)
    assert engine.evaluate(rule, replace(scenarios, meta=())) == rule.training.scores


def test_an_equation_can_vary():
    scenarios = instances.with_columns(TWO_DAYS, **{"rhs:whole": [2, 3]})
    rule = train(BLEND, scenarios, depth=1)
    assert sorted(tuple(leaf.solution.values.items()) for leaf in rule.leaves) == [
        (("a", 2),),
        (("b", 3),),
    ]
    assert engine.evaluate(rule, scenarios) == rule.training.scores


@pytest.mark.parametrize(("solver", "cause"), [("cp-sat", "continuous"), ("highs", "unbounded")])
def test_a_solver_that_cannot_take_the_model_says_so(solver, cause):
    model = BLEND if solver == "cp-sat" else LinearModel(BLEND.variables)
    with pytest.raises(InvalidInput, match=f"{cause}.*use the solver scip"):
        train(model, TWO_DAYS, method="mip", solver=solver)


def cheapest_two(costs):
    return np.isin(np.arange(len(costs)), np.argsort(costs)[:2])


@pytest.mark.parametrize("shape", ["shared", "per-node"])
def test_a_user_s_solver_is_enough_to_prove_the_best_mean(shape):
    problem, scenarios = instances.selection(np.random.default_rng(3))
    own = engine.CustomProblem(problem.items, cheapest_two)
    search = train(own, scenarios, method="exact", shape=shape).training.search
    assert search.stop == "optimal"
    assert search.objective == pytest.approx(Oracle(problem, scenarios).best(2, shape))


@pytest.mark.parametrize("criterion", CRITERIA[1:])
def test_a_user_s_solver_gives_a_heuristic_for_other_criteria(criterion):
    problem, scenarios = instances.selection(np.random.default_rng(4), rows=20)
    rule = train(engine.CustomProblem(problem.items, cheapest_two), scenarios, criterion=criterion)
    search = rule.training.search
    assert search.objective == pytest.approx(Oracle(problem, scenarios, criterion).value_of(rule))
    assert search.objective < rule.training.scores.fixed.value
    assert "not proven" in search.note
