"""The nominal solver for rounds, against enumerations and against its own other ways."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from optrule import Round
from optrule_service.engine.solvers.tours import held_karp, or_tools
from optrule_service.engine.solvers.tours.branch_and_cut import relaxation, shorten
from optrule_service.engine.solvers.tours.graph import RoundGraph
from optrule_service.engine.solvers.tours.hierarchy import link_lengths
from optrule_service.engine.solvers.tours.many_stops import Effort
from optrule_service.engine.solvers.tours.solver import TourSolver
from optrule_service.engine.util.budget import Budget
from tests.rounds import KINDS, all_rounds, grid, small_round

WAYS = {
    "recursion": Effort(),
    "branch and cut": Effort(recursion=0),
    "CP-SAT": Effort(recursion=0, pivots=0),
}


def solver_for(problem, costs, effort=None):
    return TourSolver(RoundGraph.of(problem, problem.item_ids), costs.mean(axis=0), effort)


def length(matrix, order):
    assert sorted(order) == list(range(len(matrix)))
    assert order[0] == 0
    return matrix[order, np.roll(order, -1)].sum()


def grid_round(stops, rows):
    rng, streets = np.random.default_rng(stops), grid(6)
    depot, *others = rng.choice(sorted(streets.nodes), stops + 1, replace=False).tolist()
    return Round(streets, depot, others), rng.integers(1, 9, (rows, len(streets))).astype(float)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_best_of_all_rounds(kind, way):
    rng, solvable = np.random.default_rng(KINDS.index(kind)), 0
    for number in range(40):
        problem = small_round(rng, kind, stops=1 + number % 4)
        rounds = all_rounds(problem)
        costs = rng.integers(0, 4, (3 if way == "CP-SAT" else 40, len(problem.edges))).astype(float)
        solver = solver_for(problem, costs, WAYS[way])
        assert solver.feasible == bool(len(rounds))
        if len(rounds):
            found = solver.solve(costs)
            assert (found[:, None] == rounds).all(axis=2).any(axis=1).all()
            assert (found * costs).sum(axis=1).tolist() == (costs @ rounds.T).min(axis=1).tolist()
            solvable += 1
        assert solver.proven
    assert solvable >= 10


def test_legs_are_shortest_paths():
    problem, costs = grid_round(20, 1)
    graph = RoundGraph.of(problem, problem.item_ids)
    hierarchy, stops, streets = graph.hierarchy(), graph.nodes[: graph.count], nx.DiGraph()
    for edge, cost in zip(problem.edges, costs[0], strict=True):
        streets.add_edge(edge.source, edge.target, weight=cost)
    matrix = link_lengths(hierarchy, costs)[hierarchy.legs, 0]
    for a, b in permutations(range(len(stops)), 2):
        assert matrix[a, b] == nx.dijkstra_path_length(streets, stops[a], stops[b])


def test_the_recursion_finds_the_best_of_all_orders():
    matrices = np.random.default_rng(0).integers(0, 9, (7, 7, 20)).astype(float)
    orders = np.array([(0, *rest) for rest in permutations(range(1, 7))])
    best = matrices[orders, np.roll(orders, -1, axis=1)].sum(axis=1).min(axis=0)
    assert held_karp.tour_lengths(matrices).tolist() == best.tolist()
    found = held_karp.best_orders(matrices)
    assert [length(matrices[..., n], order) for n, order in enumerate(found)] == best.tolist()


def awkward_matrix(rng, kind, count):
    points = rng.random((count, 2)) + 3 * rng.integers(0, 2, (count, 2))
    apart = np.hypot(*(points[:, None] - points).T)
    if kind == "missing legs":
        next_one = np.roll(np.eye(count, dtype=bool), 1, axis=1)
        return np.where(next_one | (rng.random(apart.shape) < 0.5), apart, np.inf)
    return {
        "clusters": apart,
        "ties": rng.integers(0, 3, apart.shape).astype(float),
        "a large common cost": 1e9 + (10 * apart).round(),
        "outliers": apart * np.where(rng.random(apart.shape) < 0.5, 1e12, 1),
        "tiny": 1e-200 * apart,
    }[kind]


@pytest.mark.parametrize(
    "kind", ["clusters", "ties", "a large common cost", "outliers", "tiny", "missing legs"]
)
def test_branch_and_cut_agrees_with_the_recursion(kind):
    rng, lp = np.random.default_rng(1), relaxation(14)  # each starts from the last one's basis
    for _ in range(60):
        matrix, order = awkward_matrix(rng, kind, 14), np.arange(14)
        assert shorten(lp, matrix, order, 30_000)
        best = held_karp.tour_lengths(matrix[:, :, None].copy())[0]
        assert length(matrix, order) == pytest.approx(best, rel=1e-12, abs=0)


def test_branch_and_cut_agrees_with_cp_sat_on_thirty_stops():
    rng = np.random.default_rng(2)
    for _ in range(3):
        matrix, order = awkward_matrix(rng, "clusters", 31), np.arange(31)
        matrix = (100 * matrix * rng.uniform(1, 1.3, matrix.shape)).round()
        assert shorten(relaxation(31), matrix, order, 30_000)
        other, proven = or_tools.by_circuit(matrix, np.arange(31), 30, np.inf)
        assert proven
        assert length(matrix, order) == length(matrix, other)


@pytest.mark.parametrize("stops", [5, 14])
def test_a_sums_regret_is_that_of_its_best_round(stops):
    problem, costs = grid_round(stops, 40)
    costs[:, ::3] = costs[0, ::3]
    solver, rng = solver_for(problem, costs), np.random.default_rng(0)
    weights, groups = rng.random(40), rng.random((70, 40)) < 0.2
    optima = (solver.solve(costs) * costs).sum(axis=1)
    form, sums = solver.regret_form(costs, optima, weights), groups * weights @ costs
    expected = (solver.solve(sums) * sums).sum(axis=1) - groups * weights @ optima
    assert form.regret(groups @ form.terms) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("lacking", ["work", "time"])
def test_without_a_proof_it_says_so_and_gives_good_rounds(lacking):
    problem, costs = grid_round(25, 6)
    best = (solver_for(problem, costs).solve(costs) * costs).sum(axis=1)
    effort = Effort(pivots=1, circuit=0, pivots_unproven=0) if lacking == "work" else None
    solver, again = (solver_for(problem, costs, effort) for _ in range(2))
    solver.budget = again.budget = Budget(0 if lacking == "time" else None)
    found = solver.solve(costs)
    assert not solver.proven
    assert (found == again.solve(costs)).all()
    assert (best <= (found * costs).sum(axis=1)).all()
    assert (found * costs).sum() < 1.15 * best.sum()
