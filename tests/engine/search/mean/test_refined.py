import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from tests.engine import plain


@pytest.mark.parametrize("seed", range(12))
def test_on_few_rows_it_lies_between_greedy_and_the_optimum(seed):
    problem, scenarios = plain.random_case(seed, rows=7)
    found = engine.train(problem, scenarios).training.scores.rule.total
    assert found <= plain.plain_greedy(problem, scenarios, 2) + 1e-9
    assert found >= plain.plain_optimum_of_depth_two(problem, scenarios) - 1e-9


@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.parametrize("rows", [48, 400])
def test_it_finds_a_planted_tree_that_a_decoy_hides_from_greedy(shape, rows):
    rng = np.random.default_rng(1)
    u, v = rng.integers(2, size=(2, rows))
    best = np.array([[0, 1], [2, 0]])[u, v]
    decoy = np.where(rng.random(rows) < 0.9, best > 0, best == 0)
    values = np.column_stack([1 - np.eye(3)[best], u, v, decoy])
    scenarios = o.Scenarios([*"abcuv", "decoy"], values, meta=["u", "v", "decoy"])
    greedy, refined = (
        engine.train(o.Selection(1), scenarios, o.Options(method=m, features="meta", shape=shape))
        for m in ("greedy", "refined")
    )
    assert greedy.training.scores.gap_closed < 1
    assert refined.training.scores.gap_closed == pytest.approx(1)
    assert {reading.name for reading in refined.readings} == {"u", "v"}


def test_of_equivalent_splits_it_takes_the_widest():
    rows = [[4.9, 5, 9], [1, 5, 9.1], [5.1, 5, 1], [9, 5, 1.1]]
    scenarios = o.Scenarios(["a", "b", "m"], rows, meta=["m"])
    assert engine.train(o.Selection(1), scenarios).tree.question == o.Threshold("m", 5)
    greedy = engine.train(o.Selection(1), scenarios, o.Options(method="greedy"))
    assert greedy.tree.question.feature == "a"


def test_it_prefers_a_reading_that_bears_on_the_choice():
    """The far road happens to follow the difference of the two ways a little better than one."""
    rng = np.random.default_rng(2)
    north, south = rng.normal(100, [[12], [8]], (2, 500))
    far = 100 + north - south + rng.normal(0, 9.3, 500)
    edges = [o.Edge("north", "s", "t"), o.Edge("south", "s", "t"), o.Edge("far", "x", "y")]
    scenarios = o.Scenarios(["north", "south", "far"], np.column_stack([north, south, far]))
    asked = [
        engine.train(o.ShortestPath(edges, "s", "t"), scenarios, o.Options(method=m, depth=1))
        for m in ("greedy", "refined")
    ]
    assert [rule.tree.question.feature for rule in asked] == ["far", "north"]
    assert [rule.training.search.stop for rule in asked] == ["optimal", "heuristic"]
