import networkx as nx
import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.search.mean import sides, tiles
from optrule_service.engine.solvers.nominal import RegretForm
from optrule_service.engine.solvers.paths import kernels
from optrule_service.engine.solvers.paths.solver import PathSolver
from tests.engine import plain


def greedy(problem, scenarios, **options):
    return engine.train(problem, scenarios, o.Options(method="greedy", **options))


@pytest.mark.parametrize("shape", ["shared", "per-node"])
@pytest.mark.parametrize("seed", range(36))
def test_pruning_changes_nothing(seed, shape):
    problem, scenarios = plain.random_case(seed)
    depth = 1 + seed % 4
    scores = greedy(problem, scenarios, depth=depth, shape=shape).training.scores
    costs = plain.weighted_costs(problem, scenarios)
    assert scores.rule.total == pytest.approx(plain.plain_greedy(problem, scenarios, depth, shape))
    assert scores.fixed.total == pytest.approx(costs.sum(axis=0).min())
    assert scores.optimum.total == pytest.approx(costs.min(axis=1).sum())


@pytest.mark.parametrize("seed", range(6))
def test_summing_in_blocks_changes_nothing(seed, monkeypatch):
    monkeypatch.setattr(tiles, "_TILE_BYTES", 2000 * seed)
    problem, scenarios = plain.random_case(seed, rows=60)
    found = greedy(problem, scenarios).training.scores.rule.total
    assert found == pytest.approx(plain.plain_greedy(problem, scenarios, 2))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("width", [1, 63, 64, 65, 200])
def test_each_side_of_each_cut_gets_the_sum_of_its_own_rows(width, dtype):
    rng = np.random.default_rng(width)
    terms, mix = rng.integers(50, size=(7000, width)).astype(dtype), rng.integers(1, 99, width)
    ranks = rng.integers([[2], [9], [4000]], size=(3, 7000), dtype=np.int32)
    rows = np.flatnonzero((rng.random(7000) < 0.8) & (ranks[1] % 4 != 0))  # leaves bins empty
    pairs = [(0, 1), *((1, cut) for cut in range(1, 9)), (2, 1), (2, 700), (2, 3999)]
    form = RegretForm(terms, lambda sums: sums.astype(float) @ mix)
    found, _ = sides.side_regrets(form, ranks, rows, *np.array(pairs).T.copy())
    own = terms[rows].astype(float) @ mix
    below = [ranks[feature, rows] < cut for feature, cut in pairs]
    assert found.tolist() == [[own[side].sum(), own[~side].sum()] for side in below]


@pytest.mark.parametrize("seed", range(4))
def test_single_precision_only_screens(seed):
    """The costs differ by less than single precision can see, in a table large enough to use it."""
    rng = np.random.default_rng(seed)
    problem = plain.random_trip(rng, nodes=4, extra=18)
    shape = (1500, len(problem.edges))
    values = rng.integers(3, size=shape) * 1e8 + rng.integers(12, size=shape)
    scenarios = o.Scenarios(problem.item_ids, values)
    found = greedy(problem, scenarios).training.scores.rule.total
    assert found == pytest.approx(plain.plain_greedy(problem, scenarios, 2), abs=0.5, rel=0)


@pytest.mark.parametrize("seed", range(0, 24, 3))
def test_a_solver_that_is_only_a_function_gives_the_same_value(seed):
    selection, scenarios = plain.random_case(seed, rows=15)

    def cheapest(costs):
        return np.isin(np.arange(len(costs)), np.argsort(costs)[: selection.count])

    rule = greedy(engine.CustomProblem(selection.items, cheapest), scenarios)
    expected = plain.plain_greedy(selection, scenarios, 2)
    assert rule.training.scores.rule.total == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_routes_are_simple_and_as_short_as_networkx_finds(seed):
    rng = np.random.default_rng(seed)
    problem = plain.random_trip(rng, nodes=25, extra=70)
    costs = dict(zip(problem.item_ids, rng.integers(4, size=len(problem.edges)), strict=True))
    route = greedy(problem, o.Scenarios(list(costs), [list(costs.values())])).tree.solution
    problem.check(route)
    shortest = nx.shortest_path_length(
        plain.graph_of(problem), "0", "24", weight=lambda _, __, ways: min(map(costs.get, ways))
    )
    assert sum(map(costs.get, route.items)) == shortest


@pytest.mark.parametrize("seed", range(3))
def test_a_graph_of_many_windows_is_solved_whatever_the_usual_order_of_its_arcs(seed):
    rng = np.random.default_rng(seed)
    problem = plain.random_trip(rng, nodes=1500, extra=6000)
    values = rng.integers(4, size=(20, len(problem.edges))) ** 4
    solver = PathSolver(problem, problem.item_ids, rng.random(len(problem.edges)))
    assert len(solver.arcs) > 2 * kernels._WINDOW
    graph, costs = plain.graph_of(problem), values.astype(float)
    shortest = [
        nx.shortest_path_length(
            graph, "0", "1499", weight=lambda _, __, ways, c=c: min(map(c.get, ways))
        )
        for c in (dict(zip(problem.item_ids, row, strict=True)) for row in values.tolist())
    ]
    assert (solver.solve(costs) * costs).sum(axis=1).tolist() == shortest
    assert solver.arcs.to_target(costs, np.array([kernels.SOURCE]))[:, 0].tolist() == shortest


@pytest.mark.parametrize("seed", range(6))
def test_an_acyclic_graph_may_have_negative_costs(seed):
    rng = np.random.default_rng(seed)
    ends = [(a, b) for a in range(6) for b in range(a + 1, 6)]
    edges = [o.Edge(f"e{n}", str(a), str(b)) for n, (a, b) in enumerate(ends)]
    problem = o.ShortestPath(edges, "0", "5")
    scenarios = o.Scenarios(problem.item_ids, rng.integers(-9, 9, size=(40, len(edges))))
    found = greedy(problem, scenarios).training.scores.rule.total
    assert found == pytest.approx(plain.plain_greedy(problem, scenarios, 2))


def test_only_a_proven_rule_is_called_optimal():
    problem, scenarios = plain.random_case(3, rows=60)
    one, two = (greedy(problem, scenarios, depth=depth).training.search for depth in (1, 2))
    assert (one.stop, one.bound) == ("optimal", pytest.approx(one.objective))
    assert two.stop == "heuristic"
    assert two.bound < two.objective


@pytest.mark.parametrize("method", ["greedy", "refined"])
def test_a_time_limit_returns_a_rule_that_says_so(method):
    problem, scenarios = plain.random_case(3, rows=60)
    rule = engine.train(problem, scenarios, o.Options(method=method, time_limit=1e-9))
    assert rule.training.search.stop == "time-limit"
    assert rule.tree.solution == rule.fixed


def test_one_bad_trip_does_not_fail_the_others():
    edges = [o.Edge("ab", "a", "b"), o.Edge("bc", "b", "c")]
    trips = [o.ShortestPath(edges, *ends) for ends in ("ac", "ca", "bc")]
    first, second, third = engine.train_many(trips, o.Scenarios(["ab", "bc"], [[1, 2]]))
    assert (first.fixed.items, third.fixed.items) == (("ab", "bc"), ("bc",))
    assert "no path from 'c' to 'a'" in str(second)
