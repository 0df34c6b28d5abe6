"""For each extension, a planted instance in which it changes the answer."""

from dataclasses import replace

import numpy as np
import pytest

from optrule import (
    Category,
    Constraint,
    Edge,
    InvalidInput,
    Linear,
    LinearModel,
    Scenarios,
    Selection,
    ShortestPath,
    Variable,
    Window,
)
from optrule_service import engine
from tests.engine.instances import train, with_columns

every_method = pytest.mark.parametrize("method", ["greedy", "refined", "exact", "mip"])
A_OR_B = Selection(1, ["a", "b"])
ROADS = ShortestPath([Edge("bridge", "s", "t"), Edge("detour", "s", "t")], "s", "t")


def answers(rule, scenarios):
    return ["+".join(decision.solution.items) for decision in rule.route_batch(scenarios)]


def value(rule):
    return pytest.approx(rule.training.search.objective)


@every_method
def test_a_category_needs_no_costs(method):
    periods = ["AM", "PM", "night", "AM"]
    scenarios = Scenarios(["a", "b"], [[9, 2], [1, 2], [1, 2], [9, 2]], text={"period": periods})
    rule = train(A_OR_B, scenarios, method=method, depth=1, features="meta")
    assert rule.tree.question == Category("period", "AM")
    assert answers(rule, scenarios) == ["b", "a", "a", "b"]


@every_method
@pytest.mark.parametrize("criterion", ["mean", "max-regret"])
def test_a_rush_hour_is_one_split(method, criterion):
    times = [f"2024-05-06T{time}" for time in ("05:45", "06:00", "08:45", "09:00", "12:00")]
    scenarios = Scenarios(["a", "b"], [[a, 2] for a in (1, 9, 9, 1, 1)], timestamps=times)
    options = {"method": method, "criterion": criterion, "depth": 1, "features": "meta"}
    rule = train(A_OR_B, scenarios, **options)
    assert rule.tree.question == Window("time_of_day", 6 * 3600, 9 * 3600)
    assert train(A_OR_B, scenarios, windows=False, **options).training.scores.gap_closed < 1


@every_method
def test_a_closed_edge_is_avoided_unless_violations_are_allowed(method):
    scenarios = Scenarios(["bridge", "detour", "closed:bridge"], [[1, 5, 0]] * 9 + [[1, 5, 1]])
    rule = train(ROADS, scenarios, method=method)
    assert answers(rule, scenarios) == ["bridge"] * 9 + ["detour"]
    assert rule.fixed.items == ("detour",)
    assert rule.training.scores.optimum.mean == pytest.approx(1.4)

    bold = train(ROADS, scenarios, method=method, allowed_violations=0.1)
    assert (value(bold), bold.depth) == (1, 0)
    assert engine.evaluate(bold, scenarios.take(slice(6, 10))).rule.infeasible_share == 0.25
    assert value(train(ROADS, scenarios, method=method, allowed_violations=0.09)) == 1.4


@every_method
def test_a_rule_can_exist_where_no_fixed_solution_does(method):
    columns = ["bridge", "detour", "closed:bridge", "closed:detour"]
    scenarios = Scenarios(columns, [[1, 5, 0, 1], [1, 5, 1, 0]])
    rule = train(ROADS, scenarios, method=method)
    assert answers(rule, scenarios) == ["bridge", "detour"]
    assert rule.training.scores.fixed.infeasible_share == 0.5
    assert "No single solution exists" in rule.training.search.note
    with pytest.raises(InvalidInput, match=r"no rule of depth 0 exists.*allowed_violations"):
        train(ROADS, scenarios, method=method, depth=0)


@every_method
@pytest.mark.parametrize("integer", [True, False])
def test_a_right_hand_side_replaces_the_stated_one(method, integer):
    """The variable has no upper bound, so there is no big M either."""
    model = LinearModel(
        [Variable("make", integer=integer)], [Constraint("need", {"make": 1}, lower=5)]
    )
    scenarios = Scenarios(["make", "rhs:need"], [[1, 2], [1, 3], [1, 8], [1, 9]])
    rule = train(model, scenarios, method=method, depth=1)
    assert [leaf.solution.values for leaf in rule.leaves] == [{"make": 3}, {"make": 9}]
    later = Scenarios(["make", "rhs:need"], [[1, 1], [1, 4], [1, 10], [1, 7]])
    assert engine.evaluate(rule, later).rule.infeasible_share == 0.5
    assert rule.problem.constraints == (Constraint("need", {"make": 1}, lower=5, uncertain=True),)
    with pytest.raises(InvalidInput, match="'need' is uncertain"):
        engine.evaluate(rule, Scenarios(["make"], [[1]]))


@every_method
def test_a_coefficient_replaces_the_stated_one(method):
    crates = Variable("crates", upper=20, integer=True, cost=1)
    model = LinearModel([crates], [Constraint("load", {"crates": 3}, upper=12)], maximize=True)
    scenarios = Scenarios(["coef:load:crates"], [[2], [4]])
    rule = train(model, scenarios, method=method, depth=1)
    assert [leaf.solution.values for leaf in rule.leaves] == [{"crates": 6}, {"crates": 3}]
    heavier = Scenarios(["coef:load:crates"], [[2.1], [4]])
    assert engine.evaluate(rule, heavier).rule.infeasible_share == 0.5


@pytest.mark.parametrize("method", ["greedy", "refined", "mip"])
def test_only_a_sum_tells_which_item_is_cheaper(method):
    levels = np.arange(8) * 10.0
    scenarios = Scenarios(["a", "b"], np.column_stack([levels, levels + np.resize([3, -3], 8)]))
    rule = train(A_OR_B, scenarios, method=method, depth=1, splits="linear", max_terms=2)
    assert isinstance(rule.tree.question, Linear)
    assert answers(rule, scenarios) == ["a", "b"] * 4
    assert train(A_OR_B, scenarios, method=method, depth=1).training.scores.gap_closed < 0.5


@every_method
def test_each_subtree_may_ask_its_own_question(method):
    readings = np.array([[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)])
    best = np.array([2 + z if x else y for x, y, z in readings])
    halves = 10 * (np.arange(4) // 2 != best[:, None] // 2)
    costs = halves + (np.arange(4) != best[:, None])
    scenarios = Scenarios([*"abcdxyz"], np.column_stack([costs, readings]), meta=[*"xyz"])
    options = {"method": method, "features": "meta"}
    assert value(train(Selection(1), scenarios, shape="per-node", **options)) == 0
    assert value(train(Selection(1), scenarios, **options)) == 0.25


@every_method
@pytest.mark.parametrize(("price", "depth", "total"), [(0.5, 1, 2.0), (1.5, 0, 2.5)])
def test_a_second_item_is_prepared_only_if_it_pays(method, price, depth, total):
    scenarios = Scenarios(["a", "b"], [[1, 2], [4, 2]])
    problem = replace(A_OR_B, preparation_costs={"a": price, "b": 0.5})
    rule = train(problem, scenarios, method=method)
    assert (rule.depth, value(rule)) == (depth, total + 0.5 * depth)
    assert rule.training.scores.rule.preparation_cost == 0.5 + price * depth
    assert rule.training.scores.optimum.value == 1.5


@every_method
def test_all_leaves_share_the_first_stage(method):
    """Capacity costs 1 a unit beforehand. Selling pays 3 on one day, and loses on the other."""
    variables = [Variable("capacity", upper=10, cost=-1, first_stage=True), Variable("sell")]
    model = LinearModel(
        variables, [Constraint("limit", {"sell": 1, "capacity": -1}, upper=0)], maximize=True
    )
    rule = train(model, Scenarios(["sell"], [[3], [-2]]), method=method, depth=1)
    solutions = [leaf.solution.values for leaf in rule.leaves]
    assert solutions == [{"capacity": 10}, {"capacity": 10, "sell": 10}]
    assert (value(rule), rule.training.scores.rule.preparation_cost) == (5, 10)
    assert rule.fixed.values == {}


def test_mip_combines_all_five():
    readings = np.array([[0, 1], [1, 0], [4, 5], [5, 4], [8, 9], [9, 8]])
    costs = [[1, 3, 9] if y > x else [3, 1, 9] for x, y in readings]
    edges = [Edge(name, "s", "t") for name in "abc"]
    problem = ShortestPath(edges, "s", "t", preparation_costs={"c": 0.25})
    scenarios = Scenarios([*"abcxy"], np.column_stack([costs, readings]))
    scenarios = with_columns(scenarios, **{f"closed:{e}": [0] * 5 + [1] for e in "ab"})
    options = {"shape": "per-node", "splits": "linear", "features": ["x", "y"]}
    rule = train(problem, scenarios, method="mip", **options)
    assert answers(rule, scenarios) == [*"ababac"]
    assert (rule.training.search.stop, value(rule)) == ("optimal", 14 / 6 + 0.25)
