"""Rounds in the engine: every method against an enumeration, and the stops that are refused."""

import zlib
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest

from optrule import Edge, InvalidInput, Network, Round, Scenarios, Visit
from optrule.model.tree import leaf_numbers
from optrule_service import engine
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.tours import solver
from tests.engine.instances import CRITERIA, train, with_columns
from tests.engine.oracle import criterion_value
from tests.rounds import KINDS, counts_of, grid, history, solvable_round, stop_to_stop

ASKED = ["e0", "e1", "e2"]


@pytest.fixture
def rng(request):
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


def compare(problem, rounds, scenarios, criterion, methods, depth=1):
    """Each method's rule has the value that it reports, which is the best of any shared splits."""
    costs, rows = scenarios.values[:, : len(problem.edges)], np.arange(len(scenarios))
    closed = [scenarios.features.get(f"closed:{e.id}", 0 * rows) for e in problem.edges]
    outcomes, broken = rounds @ costs.T, rounds @ closed > 0
    optima = np.where(broken, np.inf, outcomes).min(axis=0)

    def values(paid):
        return criterion_value(criterion, paid, optima, scenarios.weights / scenarios.weights.sum())

    splits = {tuple(column > value) for column in costs.T[: len(ASKED)] for value in column}
    choices = np.array(list(product(range(len(rounds)), repeat=2**depth)))
    best = np.inf
    for levels in product(splits, repeat=depth):
        taken = choices[:, 2 ** np.arange(depth) @ levels], rows
        best = min(best, values(outcomes[taken])[~broken[taken].any(axis=1)].min(initial=np.inf))
    for method in methods:
        options = {"criterion": criterion, "method": method, "depth": depth, "features": ASKED}
        rule = train(problem, scenarios, **options)
        driven = np.array([counts_of(problem, leaf.solution.items) for leaf in rule.leaves])
        paid = (costs * driven[leaf_numbers(rule.tree, scenarios)]).sum(axis=1)
        assert rule.training.search.stop == "optimal"
        assert rule.training.search.objective == pytest.approx(best, abs=1e-9)
        assert values(paid[None])[0] == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_greedy_at_depth_1_finds_the_best(rng, kind):
    for _ in range(8):
        problem, rounds = solvable_round(rng, kind)
        compare(problem, rounds, history(rng, problem, rows=9), "mean", ["greedy"])


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("kind", KINDS)
def test_exact_and_mip_find_the_best(rng, kind, criterion):
    problem, rounds = solvable_round(rng, kind)
    compare(problem, rounds, history(rng, problem, rows=5), criterion, ["exact", "mip"])


@pytest.mark.parametrize("criterion", CRITERIA)
def test_at_depth_2(rng, criterion):
    problem, rounds = solvable_round(rng, "closed", most=8)
    compare(problem, rounds, history(rng, problem), criterion, ["exact", "mip"], depth=2)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", KINDS)
def test_with_closures(rng, kind):
    problem, rounds = solvable_round(rng, kind, fewest=6)
    scenarios = history(rng, problem)
    avoidable = np.flatnonzero(rounds.any(axis=0) & (rounds[0] == 0))
    closed = {f"closed:e{edge}": rng.random(len(scenarios)) < 0.3 for edge in avoidable[:3]}
    compare(problem, rounds, with_columns(scenarios, **closed), "mean", ["exact", "mip"])


@pytest.mark.parametrize("kind", KINDS)
def test_every_round_is_listed_and_can_be_driven(rng, kind):
    for _ in range(8):
        problem, rounds = solvable_round(rng, kind, most=150)
        instance = bind(problem, Table(history(rng, problem)))
        assert instance.listed(len(rounds) - 1) is None
        assert sorted(instance.listed(2000).tolist()) == rounds.tolist()
        for counts in rounds:
            solution = instance.solution(counts)
            problem.check(solution)
            assert counts_of(problem, solution.items) == counts.tolist()
            assert instance.vector(solution).tolist() == counts.tolist()


def test_the_order_of_edges_and_stops_changes_nothing(rng):
    problem = Round(grid(4), "0.0", ["3.3", "1.2", "3.0", "0.3"])
    turned = Round(problem.edges[::-1], "0.0", problem.stops[::-1])
    scenarios = history(rng, problem, rows=30)
    one, other = (train(p, scenarios).leaves for p in (problem, turned))
    assert [leaf.solution for leaf in one] == [leaf.solution for leaf in other]


def test_a_dead_end_is_driven_twice_and_paid_twice():
    edges = [Edge("in", "d", "a"), Edge("lane", "a", "b", two_way=True), Edge("out", "a", "d")]
    rule = train(Round(edges, "d", ["b", "a"]), Scenarios(["in", "lane", "out"], [[1, 10, 100]]))
    assert (rule.fixed.items, rule.fixed.stops) == (("in", "lane", "lane", "out"), ("a", "b"))
    assert rule.training.scores.fixed.mean == 121


def test_default_costs_count_as_constant_columns(rng):
    streets = grid(4)
    scenarios = history(rng, Round(streets, "0.0", ["3.3"]), rows=30)
    scenarios.values[:, 20:] = 3
    sparse = [
        replace(edge, default_cost=3.0) if n >= 20 else edge for n, edge in enumerate(streets)
    ]
    sparse.append(Edge("trap", "0.0", "yard"))  # no round can use it, so it needs no cost
    feed = replace(scenarios, columns=scenarios.columns[:20], values=scenarios.values[:, :20])
    one, other = (
        train(Round(edges, "0.0", ["3.3", "1.2", "3.0"]), table, method="greedy").training.scores
        for edges, table in [(streets, scenarios), (sparse, feed)]
    )
    assert (one.rule.total, one.optimum.total) == pytest.approx(
        (other.rule.total, other.optimum.total)
    )


def test_a_direct_round_needs_no_times_to_other_places():
    problem, scenarios = stop_to_stop(np.ones((1, 3, 3)))
    wider = replace(problem, edges=[*problem.edges, Edge("far", "1", "9", two_way=True)])
    assert train(wider, scenarios).training.scores.fixed.mean == 3


@pytest.mark.parametrize("criterion", ["mean", "worst-case"])
@pytest.mark.parametrize("method", ["greedy", "refined", "exact", "mip"])
def test_after_an_unproven_solve_nothing_claims_to_be_optimal(monkeypatch, method, criterion):
    monkeypatch.setattr(solver, "Effort", partial(solver.Effort, recursion=0, pivots=0, circuit=0))
    problem, scenarios = stop_to_stop(np.random.default_rng(0).integers(1, 99, (8, 9, 9)) * 1.0)
    rule = train(problem, scenarios, method=method, criterion=criterion, depth=1)
    search, scores = rule.training.search, rule.training.scores
    assert (search.stop, search.bound, scores.optimum_unproven) == ("heuristic", None, True)
    assert scores.rule.value < scores.fixed.value
    assert engine.evaluate(rule, scenarios).optimum_unproven


STREETS = ["da", "ad", "xd", "ay", "dp", "dq", "pt", "qt"]


@pytest.mark.parametrize(
    ("stops", "others", "message"),
    [
        (["a", Visit("x", "Mill")], {}, r"stop 'Mill' \(node 'x'\) cannot be reached from .* 'd'"),
        (["a", "y"], {}, "stop 'y' cannot be left"),
        (["p", "q"], {"end": "t"}, "no way leads from stop 'p' to stop 'q', nor back"),
        (["a"], {"end": "x"}, "no way leads from it to 'x', where the round ends"),
        (["a", "p"], {"end": "t", "direct": True}, "stop 'a' cannot be left"),
    ],
)
def test_a_stop_that_no_round_can_pass_is_named(stops, others, message):
    problem = Round([Edge(ends, *ends) for ends in STREETS], "d", stops, **others)
    with pytest.raises(InvalidInput, match=message):
        train(problem, Scenarios(STREETS, np.ones((1, len(STREETS)))))


def test_a_zone_is_not_passed_through():
    edges = [Edge(ends, *ends, two_way=True) for ends in ["dz", "za"]]
    with pytest.raises(InvalidInput, match="stop 'a' cannot be reached"):
        train(Round(Network(edges, zones="z"), "d", ["a"]), Scenarios(["dz", "za"], [[1, 1]]))


@pytest.mark.parametrize("count", [5, 16])
def test_a_table_that_allows_no_order_is_refused(count):
    matrix = np.ones((count, count))
    matrix[:, 2:4] = np.inf
    matrix[1, 2:4] = 1  # so both would have to follow stop 1
    with pytest.raises(InvalidInput, match="no order of the stops exists"):
        train(*stop_to_stop(matrix[None]))


def test_a_negative_cost_is_refused(rng):
    problem, _ = solvable_round(rng, "closed")
    scenarios = history(rng, problem)
    values = scenarios.values.copy()
    values[2, 1] = -1
    with pytest.raises(InvalidInput, match=r"row 3, column 'e1': -1\.0 is negative"):
        train(problem, replace(scenarios, values=values))
