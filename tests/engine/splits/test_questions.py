import math

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.splits.round_numbers import roundest_time, shortest_decimal
from tests.engine import plain

ONE_OF_TWO = o.Selection(1, ["a", "b"])
BOTH_METHODS = pytest.mark.parametrize("method", ["greedy", "refined"])


def planted(b_is_better, numbers=None, **extra):
    """Scenarios in which b is the better item exactly where it is said to be."""
    numbers = {"a": np.where(b_is_better, 9, 1), "b": np.full(len(b_is_better), 5)} | (
        numbers or {}
    )
    return o.Scenarios(list(numbers), np.column_stack(list(numbers.values())), **extra)


def from_meta(scenarios, **options):
    return engine.train(ONE_OF_TWO, scenarios, o.Options(features="meta", **{"depth": 1} | options))


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [(5, 6, 5.5), (402, 419, 410), (-3, 4, 0), (0.1234, 0.1238, 0.1236), (1, 3, 2), (-9, -5, -7)],
)
def test_a_threshold_is_the_shortest_decimal_in_the_middle_half(low, high, expected):
    assert shortest_decimal(low, high) == expected


@pytest.mark.parametrize("low", [0.0, 5e-324, 0.1, 1e15, -1.0, 1e300, -math.inf])
def test_a_threshold_parts_neighbouring_floats(low):
    high = math.nextafter(low, math.inf)
    assert low <= shortest_decimal(low, high) < high or math.isinf(low)
    assert math.isfinite(shortest_decimal(low, high))


def test_a_time_is_round_on_the_clock():
    assert roundest_time(7 * 3600, 8 * 3600) == 7.5 * 3600


@BOTH_METHODS
def test_a_time_window_is_one_split(method):
    times = np.datetime64("2026-03-02T00:00") + np.arange(192) * np.timedelta64(15, "m")
    hours = np.arange(192) % 96 / 4
    scenarios = planted((hours >= 6) & (hours < 9), timestamps=times)
    rule = from_meta(scenarios, method=method)
    assert rule.tree.question == o.Window("time_of_day", 6 * 3600, 9 * 3600)
    assert rule.tree.yes.solution.items == ("b",)
    assert from_meta(scenarios, method=method, windows=False).training.scores.gap_closed < 1


@BOTH_METHODS
def test_a_category_is_asked_by_name_and_remembered(method):
    periods = np.array(["AM", "MD", "PM"] * 30)
    rule = from_meta(planted(periods == "MD", text={"period": periods}), method=method)
    assert rule.tree.question == o.Category("period", "MD")
    assert rule.readings[0].categories == ("AM", "MD", "PM")
    assert rule.route({"period": "night"}).solution.items == ("a",)


@pytest.mark.parametrize(("rain", "side"), [([0, 0, 0, 8, 9], "a"), ([0, 1, 7, 8, 9], "b")])
@pytest.mark.parametrize("empty_rows", [0, 2])
def test_an_empty_reading_takes_the_heavier_side(rain, side, empty_rows):
    rain = np.array([*rain, *[np.nan] * empty_rows])
    rule = from_meta(planted(np.where(np.isnan(rain), side == "b", rain > 5), {"rain": rain}))
    assert rule.training.scores.gap_closed == pytest.approx(1)
    assert rule.route({"rain": None}).solution.items == (side,)


def stretches(rows=300):
    """Two ways of three edges each, then a common edge. No single reading tells the faster way."""
    ends = ["sa", "ab", "bm", "sc", "cd", "dm", "mt"]
    problem = o.ShortestPath([o.Edge(name, *name) for name in ends], "s", "t")
    return problem, o.Scenarios(ends, np.random.default_rng(0).uniform(10, 90, (rows, 7)).round(1))


@BOTH_METHODS
def test_a_comparison_asks_for_the_parts_in_which_two_routes_differ(method):
    rule = engine.train(*stretches(), o.Options(method=method, splits="compare"))
    signs = {term.feature: term.coefficient for term in rule.tree.question.terms}
    assert signs == {"ab": 1, "bm": 1, "sa": 1, "cd": -1, "dm": -1, "sc": -1}
    assert (rule.depth, rule.training.scores.gap_closed) == (1, pytest.approx(1))


def test_comparisons_work_for_selections():
    scenarios = o.Scenarios(["a", "b"], np.random.default_rng(0).normal(size=(80, 2)))
    rule = engine.train(ONE_OF_TWO, scenarios, o.Options(splits="compare", depth=1))
    assert rule.tree.question.terms == (o.Term("a", 1), o.Term("b", -1))
    assert rule.training.scores.gap_closed == pytest.approx(1)


@BOTH_METHODS
@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.parametrize("splits", ["single", "compare", "linear"])
def test_a_rule_keeps_to_the_cap_on_readings(method, shape, splits):
    for cap in (1, 3):
        options = o.Options(method=method, shape=shape, splits=splits, depth=3, max_readings=cap)
        assert 0 < len(engine.train(*stretches(80), options).readings) <= cap


def test_a_comparison_asks_only_for_allowed_features():
    rule = engine.train(*stretches(), o.Options(splits="compare", features=["sa", "ab", "sc"]))
    assert {reading.name for reading in rule.readings} == {"sa", "ab", "sc"}


@BOTH_METHODS
def test_a_linear_split_finds_a_slanted_border(method):
    u, v, noise = np.random.default_rng(0).uniform(0, 1, (3, 200))
    scenarios = planted(u - v / 2 > 0.25, {"u": u, "v": v, "noise": noise})
    rule = from_meta(scenarios, method=method, splits="linear")
    assert rule.tree.question.features == ("u", "v")
    assert rule.training.scores.gap_closed > 0.97 > from_meta(scenarios).training.scores.gap_closed


@BOTH_METHODS
@pytest.mark.parametrize("seed", range(8))
def test_no_split_gives_the_same_answer_on_both_sides(method, seed):
    problem, scenarios = plain.random_case(seed, rows=12)
    rule = engine.train(problem, scenarios, o.Options(method=method, depth=8))

    def solutions(node):
        if isinstance(node, o.Leaf):
            assert node.weight > 0
            return {node.solution}
        found = solutions(node.no) | solutions(node.yes)
        assert len(found) > 1
        return found

    assert solutions(rule.tree) == set(plain.answers(rule, scenarios))
