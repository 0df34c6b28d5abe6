"""The worked example of Goerigk and Hartisch: choose 2 of 5 projects."""

import pytest

from optrule import Scenarios, Selection
from optrule_service import engine
from tests.data import data_path
from tests.engine.instances import train

BY_DEPTH = {
    "mean": (9.3, 7.5, 5.8),
    "worst-case": (13, 11, 8),
    "variance": (3.4, 1.01, 0.41),
    "cvar:0.8": (12.5, 10, 7.5),
    "max-regret": (8, 6, 3),
}


@pytest.fixture(scope="module")
def projects():
    return Scenarios.from_file(next(data_path("five-projects").glob("*.csv")))


@pytest.mark.parametrize("method", ["exact", "mip"])
@pytest.mark.parametrize("criterion", BY_DEPTH)
def test_proves_every_known_value(projects, criterion, method):
    for depth, value in enumerate(BY_DEPTH[criterion]):
        rule = train(Selection(2), projects, criterion=criterion, method=method, depth=depth)
        search = rule.training.search
        assert (search.stop, search.bound, search.gap) == ("optimal", search.objective, 0)
        assert search.objective == pytest.approx(value)
        assert rule.training.scores.fixed.value == pytest.approx(BY_DEPTH[criterion][0])
        assert rule.training.scores.optimum.mean == pytest.approx(5.3)
        assert (search.solver is not None) == (method == "mip")


@pytest.mark.parametrize("criterion", BY_DEPTH)
def test_greedy_is_optimal_at_depth_one(projects, criterion):
    rule = train(Selection(2), projects, criterion=criterion, method="greedy", depth=1)
    assert rule.training.search.stop == "optimal"
    assert rule.training.search.objective == pytest.approx(BY_DEPTH[criterion][1])


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_per_node_gains_nothing_here(projects, method):
    search = train(Selection(2), projects, method=method, shape="per-node").training.search
    assert (search.stop, search.objective) == ("optimal", pytest.approx(5.8))


@pytest.mark.parametrize(("method", "stop"), [("mip", "optimal"), ("heuristic", "heuristic")])
@pytest.mark.parametrize(("count", "mean"), [(2, 7.5), (4, 5.8)])
def test_min_sum_min(projects, count, mean, method, stop):
    rule = train(Selection(2), projects, depth=1)
    few = engine.evaluate(rule, projects, min_sum_min=method, solution_count=count).min_sum_min
    assert (len(few.solutions), few.mean, few.search.stop) == (count, pytest.approx(mean), stop)
    assert few.gap_closed == pytest.approx((9.3 - mean) / (9.3 - 5.3))
