"""Every method against a plain enumeration, on seeded small instances."""

import zlib
from itertools import combinations, product

import numpy as np
import pytest

from optrule import InvalidInput, Scenarios, Selection
from optrule_service import engine
from optrule_service.engine.search import dispatch
from optrule_service.engine.tree.plan import SearchResult
from tests.engine import instances
from tests.engine.instances import CRITERIA, train
from tests.engine.oracle import Oracle

PROBLEMS = [("selection", 0), ("route", 0), ("knapsack", 0)]
EXTENSIONS = [
    ("meta_data", 0),
    ("closed_edges", 0),
    ("closed_edges", 0.25),
    ("varied_room", 0),
    ("varied_sizes", 0.2),
    ("prepared_selection", 0),
    ("prepared_route", 0),
    ("first_stage", 0),
]


@pytest.fixture
def poor_start(monkeypatch):
    """Starts exact and mip from the fixed solution, or they would seldom have to find anything."""
    monkeypatch.setattr(
        dispatch.Searcher,
        "_heuristic",
        lambda self, *_: SearchResult(self.fixed_solution, "heuristic"),
    )


@pytest.fixture
def rng(request):
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


def compare(problem, scenarios, criterion, allowed, runs, *, depth, shape="shared", splits=None):
    """Each run's rule has the value it reports, which is the best if it says so."""
    names = list(scenarios.features)
    features = names if splits else list(dict.fromkeys([*names[:2], *names[-2:]]))[: 5 - depth]
    oracle = Oracle(problem, scenarios, criterion, allowed)
    best = oracle.best(depth, shape, splits or oracle.single_splits(features))
    common = {"criterion": criterion, "allowed_violations": allowed, "features": features}
    for run in runs:
        if best is None:
            with pytest.raises(InvalidInput, match="allowed_violations"):
                train(problem, scenarios, depth=depth, shape=shape, **common, **run)
            continue
        rule = train(problem, scenarios, depth=depth, shape=shape, **common, **run)
        search = rule.training.search
        assert search.objective == pytest.approx(oracle.value_of(rule), abs=1e-9)
        assert search.stop == "optimal" or run["method"] in ("greedy", "refined")
        if search.bound is not None:
            low, high = sorted([search.bound, search.objective])
            assert low - 1e-9 <= best <= high + 1e-9
        if (fixed := oracle.best(0)) is not None:
            assert rule.training.scores.fixed.value == pytest.approx(fixed, abs=1e-9)


def by(*names):
    return [{"method": name} for name in names]


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("name", "allowed"), PROBLEMS + EXTENSIONS)
def test_exact_and_mip_find_the_best(rng, name, allowed, criterion):
    compare(*getattr(instances, name)(rng), criterion, allowed, by("exact", "mip"), depth=2)


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize(
    ("name", "allowed", "criterion"),
    [("selection", 0, c) for c in CRITERIA] + [(*case, "mean") for case in EXTENSIONS[2::2]],
)
def test_per_node(rng, name, allowed, criterion):
    case = getattr(instances, name)(rng)
    compare(*case, criterion, allowed, by("exact", "mip"), depth=2, shape="per-node")


@pytest.mark.usefixtures("poor_start", "unlisted")
@pytest.mark.parametrize(
    ("name", "allowed", "criterion"),
    [(*case, criterion) for case in PROBLEMS[1:] for criterion in CRITERIA]
    + [(*case, CRITERIA[number % 5]) for number, case in enumerate(EXTENSIONS)],
)
def test_with_too_many_solutions_to_list(rng, name, allowed, criterion):
    compare(*getattr(instances, name)(rng), criterion, allowed, by("exact", "mip"), depth=1)


@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_from_the_usual_start(rng, criterion, shape):
    runs = by("greedy", "refined", "exact", "mip")
    compare(*instances.selection(rng), criterion, 0, runs, depth=2, shape=shape)


@pytest.mark.usefixtures("unlisted")
@pytest.mark.parametrize(("name", "allowed"), EXTENSIONS[1:])
def test_heuristics_report_true_values_and_bounds(rng, name, allowed):
    compare(*getattr(instances, name)(rng), "cvar:0.6", allowed, by("refined"), depth=2)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("solver", ["scip", "highs", "cp-sat"])
@pytest.mark.parametrize("criterion", ["mean", "cvar:0.6", "max-regret"])
def test_every_solver(rng, criterion, solver, capfd):
    runs = [{"method": "mip", "solver": solver}]
    compare(*instances.first_stage(rng), criterion, 0, runs, depth=1)
    compare(*instances.closed_edges(rng), criterion, 0.2, runs, depth=1)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("criterion", "depth", "shape"),
    [(c, 1, "shared") for c in CRITERIA] + [("mean", 2, "shared"), ("mean", 2, "per-node")],
)
def test_linear_splits(rng, criterion, depth, shape):
    values = rng.integers(-1, 3, (5 if depth == 2 else 7, 4))
    scenarios = Scenarios(list("abcd"), values, weights=rng.integers(1, 4, len(values)))
    # Between points of so small a grid, these directions give every line that there is.
    directions = np.array(list(product(range(-6, 7), repeat=2)))
    sums = [values[:, pair] @ d for pair in combinations(range(4), 2) for d in directions]
    splits = {tuple((total > level) ^ (total[0] > level)) for total in sums for level in total}
    runs = [{"method": "mip", "splits": "linear"}]
    problem = Selection(1, list("abcd"))
    compare(problem, scenarios, criterion, 0, runs, depth=depth, shape=shape, splits=splits)


@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.usefixtures("poor_start")
def test_exact_within_a_cap_on_readings(rng, shape):
    problem, scenarios = instances.selection(rng, rows=8)
    oracle = Oracle(problem, scenarios)
    best = min(oracle.best(2, shape, oracle.single_splits([name])) for name in scenarios.columns)
    rule = train(problem, scenarios, method="exact", shape=shape, max_readings=1)
    assert (len(rule.readings), rule.training.search.objective) == (1, pytest.approx(best))


@pytest.mark.parametrize("method", ["greedy", "exact", "mip"])
@pytest.mark.parametrize("criterion", ["worst-case", "max-regret", "cvar:0.6"])
@pytest.mark.usefixtures("either_way")
def test_leaves_are_the_best_on_average_that_keep_the_value(rng, criterion, method):
    problem, scenarios = instances.selection(rng, rows=8)
    rule = train(problem, scenarios, criterion=criterion, method=method, depth=1)
    reached = [decision.leaf for decision in rule.route_batch(scenarios)]
    values, means = Oracle(problem, scenarios, criterion).over_leaves(reached)
    keeping = values <= rule.training.search.objective + 1e-9
    assert rule.training.scores.rule.mean == pytest.approx(means[keeping].min())


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("name", ["selection", "route", "knapsack"])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_min_sum_min(rng, name, count):
    problem, scenarios = getattr(instances, name)(rng, rows=9)
    oracle = Oracle(problem, scenarios)
    least = min(np.min(few, axis=0) @ oracle.weights for few in combinations(oracle.costs, count))
    best = oracle.sign * least + getattr(problem, "offset", 0)
    rule = train(problem, scenarios, depth=0)
    quick, proven = (
        engine.evaluate(rule, scenarios, min_sum_min=method, solution_count=count).min_sum_min
        for method in ("heuristic", "mip")
    )
    assert (proven.search.stop, proven.mean) == ("optimal", pytest.approx(best))
    low, high = sorted([quick.search.bound, quick.mean])
    assert low - 1e-9 <= best <= high + 1e-9
    assert len(quick.solutions) <= count
