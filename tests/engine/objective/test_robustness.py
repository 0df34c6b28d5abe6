"""What must not change a result, and what must not break a search."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from optrule import InvalidInput, LimitExceeded, Options, Scenarios, Selection, ShortestPath
from optrule_service import engine
from tests.data import data_path
from tests.engine import instances
from tests.engine.instances import CRITERIA, train

METHODS = ["greedy", "refined", "exact", "mip"]


def solutions(rule):
    return [(sorted(leaf.solution.items), leaf.solution.values) for leaf in rule.leaves]


def wide(rows, columns):
    names = [f"i{number}" for number in range(columns)]
    return Scenarios(names, np.random.default_rng(0).uniform(1, 9, (rows, columns)))


@pytest.mark.parametrize("method", ["refined", "exact", "mip"])
@pytest.mark.parametrize("name", ["prepared_route", "varied_room"])
def test_the_order_of_rows_and_columns_does_not_matter(name, method):
    rng = np.random.default_rng(1)
    problem, scenarios = getattr(instances, name)(rng)
    rows = scenarios.take(rng.permutation(len(scenarios)))
    shuffled = replace(rows, columns=rows.columns[::-1], values=rows.values[:, ::-1])
    parts = "edges" if name == "prepared_route" else "variables"
    turned = replace(problem, **{parts: getattr(problem, parts)[::-1]})
    options = {"method": method, "criterion": "worst-case", "depth": 1}
    one, other = train(problem, scenarios, **options), train(turned, shuffled, **options)
    assert (solutions(one), one.readings) == (solutions(other), other.readings)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    ("method", "criterion"), [("mip", c) for c in CRITERIA] + [("exact", "worst-case")]
)
@pytest.mark.parametrize(("factor", "offset"), [(1e-12, 0), (1e15, 0), (1, 1e9)])
def test_the_size_of_the_costs_does_not_matter(method, criterion, factor, offset):
    problem, scenarios = instances.selection(np.random.default_rng(2))
    moved = replace(scenarios, values=scenarios.values * factor + offset)
    usual = train(problem, scenarios, method=method, criterion=criterion, depth=1).training.search
    search = train(problem, moved, method=method, criterion=criterion, depth=1).training.search
    shift = 0 if criterion in ("variance", "max-regret") else 2 * offset
    value = (search.objective - shift) / factor ** (2 if criterion == "variance" else 1)
    assert (search.stop, value) == ("optimal", pytest.approx(usual.objective, abs=1e-5))


@pytest.mark.usefixtures("either_way")
def test_one_huge_cost_does_not_hide_the_others():
    problem, scenarios = instances.selection(np.random.default_rng(5), rows=8)
    scenarios.values[0, 0] = 1e10
    exact, mip = (train(problem, scenarios, method=m).training.search for m in ("exact", "mip"))
    assert (mip.stop, mip.objective) == ("optimal", pytest.approx(exact.objective))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    "values",
    [[[1, 2]], [[1], [2]], [[0, 0]] * 3, [[1, 2], [2, 1]]],
    ids=["row", "item", "zeros", "two"],
)
def test_the_smallest_inputs(values, criterion, method):
    scenarios = Scenarios(["a", "b"][: len(values[0])], values)
    for shape in ("shared", "per-node"):
        rule = train(Selection(1), scenarios, method=method, criterion=criterion, shape=shape)
        assert rule.training.scores.rule.mean == rule.training.scores.optimum.mean
        assert len(rule.leaves) == (2 if values == [[1, 2], [2, 1]] else 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("criterion", ["mean", "worst-case"])
def test_an_unknown_feature_is_refused_even_without_splits(method, criterion):
    with pytest.raises(InvalidInput, match="no feature 'rain'"):
        train(
            Selection(1), wide(2, 2), method=method, criterion=criterion, depth=0, features="rain"
        )


@pytest.mark.parametrize(
    ("method", "criterion", "shape"),
    [
        ("exact", "mean", "shared"),
        ("exact", "mean", "per-node"),
        ("exact", "cvar:0.5", "per-node"),
        ("mip", "mean", "shared"),
    ],
)
def test_a_long_search_warns_and_stops_at_the_time_limit(method, criterion, shape):
    seen = []
    options = Options(method=method, criterion=criterion, shape=shape, depth=4, time_limit=0.5)
    rule = engine.train(Selection(4), wide(60, 20), options, progress=seen.append)
    search = rule.training.search
    assert any("may take very long" in step.warning for step in seen)
    assert search.stop == "time-limit"
    assert search.bound < search.objective <= rule.training.scores.fixed.value
    assert search.gap == pytest.approx(1 - search.bound / search.objective)


@pytest.mark.parametrize(("features", "value"), [("period", 1), ("flat", 1.5), ("gappy", 7 / 6)])
def test_linear_splits_with_no_reading_to_add_up(features, value):
    values = [[1, 2, 0, 1], [2, 1, 0, 2], [1, 2, 0, np.nan], [2, 1, 0, 2], [1, 2, 0, 1]]
    scenarios = Scenarios(
        ["a", "b", "flat", "gappy"], values, text={"period": [*"xyxyx"]}, weights=[2, 3, 2, 3, 2]
    )
    options = {"method": "mip", "splits": "linear", "features": features, "depth": 1}
    search = train(Selection(1, ["a", "b"]), scenarios, **options).training.search
    assert search.stop == "optimal"
    assert search.objective == pytest.approx(value)


def test_a_mip_too_large_to_build_suggests_greedy():
    with pytest.raises(LimitExceeded, match="use the method greedy"):
        train(Selection(5), wide(1000, 200), method="mip", depth=6)


def test_the_plain_mean_needs_no_or_tools():
    script = (
        "import sys, optrule; from optrule_service import engine;"
        "engine.train(optrule.Selection(1), optrule.Scenarios(['a', 'b'], [[1, 2], [2, 1]]));"
        "sys.exit('ortools' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("criterion", ["worst-case", "cvar:0.9"])
def test_a_split_beats_the_fixed_route_in_aarhus(criterion):
    folder = data_path("aarhus")
    problem = ShortestPath.from_file(folder / "edges.csv", source="4553", target="4353")
    rule = train(problem, Scenarios.from_file(folder / "train.csv"), criterion=criterion, depth=1)
    scores, search = rule.training.scores, rule.training.search
    assert scores.optimum.value <= scores.rule.value < scores.fixed.value
    assert search.bound == pytest.approx(scores.optimum.value)
    assert "pool" in search.note or search.gap == 0
