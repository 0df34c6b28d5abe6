"""No needless question, no leaf on a few rows, and the better side for empty readings."""

from itertools import combinations

import numpy as np
import pytest

import optrule as o
from optrule.model.questions import asks_if_empty
from tests.engine import instances, plain
from tests.engine.instances import train
from tests.feeds import CROSSING, clock

ONE = o.Selection(1)


def test_one_window_serves_where_two_thresholds_would():
    bridge = [50, 50, 50, 300, 300, 300, 50, 50, 50]
    scenarios = o.Scenarios(CROSSING.item_ids, [[b, 80] for b in bridge], timestamps=clock(9, 60))
    rule = train(CROSSING, scenarios, features="meta")
    assert (rule.depth, rule.training.scores.gap_closed) == (1, 1)
    assert rule.tree.question == o.Window("time_of_day", 3 * 3600, 6 * 3600)


@pytest.mark.parametrize("seed", range(20))
def test_a_deeper_default_rule_is_better_or_no_deeper(seed):
    problem, scenarios = plain.random_case(seed, rows=6)
    one, three = (train(problem, scenarios, depth=depth) for depth in (1, 3))
    gain = one.training.scores.rule.total - three.training.scores.rule.total
    assert gain > 1e-9 or three.depth <= one.depth


@pytest.mark.parametrize("criterion", ["mean", "worst-case"])
@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.parametrize("method", ["greedy", "refined", "exact", "mip"])
def test_no_leaf_rests_on_fewer_rows_than_asked(method, shape, criterion):
    problem, scenarios = instances.selection(np.random.default_rng(3), rows=10)
    options = {"method": method, "shape": shape, "criterion": criterion}
    free, rule = (train(problem, scenarios, min_leaf=rows, **options) for rows in (1, 4))
    assert min(leaf.scenario_count for leaf in free.training.scores.leaves) < 4
    assert min(leaf.scenario_count for leaf in rule.training.scores.leaves) >= 4


@pytest.mark.parametrize(("method", "depth"), [("greedy", 1), ("exact", 2), ("mip", 2)])
@pytest.mark.parametrize("seed", [0, 2, 4, 6])
def test_the_best_rule_with_large_leaves_matches_an_enumeration(seed, method, depth):
    problem, scenarios = plain.random_case(seed, rows=8)
    costs, everyone = plain.weighted_costs(problem, scenarios), [np.ones(8, dtype=bool)]
    splits = list(plain.all_splits(scenarios))
    trees = [everyone, *(plain.split_all(everyone, yes) for yes in splits)]
    if depth == 2:
        trees += [
            plain.split_all(plain.split_all(everyone, a), b) for a, b in combinations(splits, 2)
        ]
    best = min(plain.total(costs, tree) for tree in trees if all(g.sum() != 1 for g in tree))
    rule = train(problem, scenarios, method=method, depth=depth, min_leaf=2)
    assert rule.training.scores.rule.total == pytest.approx(best)
    assert rule.training.search.stop == "optimal"


def test_an_outlier_gets_no_leaf_of_its_own():
    scenarios = o.Scenarios(
        ["x", "a", "b"], [[x, 500 if x == 11 else 4, 5] for x in range(12)], meta=["x"]
    )
    counts = [
        leaf.scenario_count for leaf in train(ONE, scenarios, min_leaf=3).training.scores.leaves
    ]
    assert sorted(counts) == [3, 9]


@pytest.mark.parametrize("cells", [[4, 5, 6, 7, np.nan, np.nan], ["p", "q", "p", "q", "", ""]])
def test_that_a_reading_is_empty_can_be_the_question(cells):
    costs = np.array([[2, 8]] * 4 + [[8, 2]] * 2)
    if isinstance(cells[0], str):
        scenarios = o.Scenarios(["a", "b"], costs, text={"x": cells})
    else:
        scenarios = o.Scenarios(["a", "b", "x"], np.column_stack([costs, cells]), meta=["x"])
    rule = train(ONE, scenarios, features="meta")
    assert (rule.training.scores.rule.mean, rule.depth) == (pytest.approx(2), 1)
    assert asks_if_empty(rule.tree.question)
    answers = [rule.route({"x": x}).solution.items for x in (None, cells[0], 1e9)]
    assert answers == [("b",), ("a",), ("a",)]
    assert train(ONE, scenarios, features="meta", method="greedy").training.scores.rule.mean > 2


@pytest.mark.parametrize("jammed_when_empty", [True, False])
@pytest.mark.parametrize("rows", [40, 400])
def test_empty_readings_join_the_side_that_suits_them(jammed_when_empty, rows):
    rng = np.random.default_rng(0)
    x, empty = rng.random(rows), np.arange(rows) % 5 == 0
    jammed = np.where(empty, jammed_when_empty, x > (0.8 if jammed_when_empty else 0.2))
    values = np.column_stack([np.where(jammed, 9, 1), np.full(rows, 5), np.where(empty, np.nan, x)])
    scenarios = o.Scenarios(["a", "b", "x"], values, meta=["x"], timestamps=clock(rows))
    rule = train(ONE, scenarios, features="x", depth=1)
    assert rule.training.scores.gap_closed == pytest.approx(1)
    assert rule.tree.empty_is_yes == jammed_when_empty
