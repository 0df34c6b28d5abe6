from itertools import permutations

import numpy as np
import pytest

from optrule import Edge, InvalidInput, LimitExceeded, Network, Round, Solution, Visit
from optrule.model.problems import stop_order
from tests.rounds import KINDS, all_rounds, counts_of, grid, small_round

EDGES = [Edge(ends, *ends, two_way=True) for ends in ["da", "ab", "bd", "bz", "zd"]]
ROUND = Round(EDGES, "d", [Visit("a", "Mill"), "b"])


@pytest.mark.parametrize(
    ("stops", "others", "message"),
    [
        ([], {}, "the list of stops is empty"),
        ("ab", {}, "stops must be a list"),
        (["a", Visit("q", "Quay")], {}, "unknown stop 'Quay': the graph has no node 'q'"),
        ([7], {}, "node ids are text"),
        (["a", "b", Visit("a", "Mill")], {}, "duplicate stop 'a'"),
        (["a", "d"], {}, "starts at stop 'd'"),
        ([Visit("a", "Mill")], {"end": "a"}, r"ends at stop 'Mill' \(node 'a'\)"),
        (["a"], {"end": "q"}, "no node 'q'"),
        (["a"], {"direct": "no"}, "direct must be True or False"),
    ],
)
def test_bad_stops_are_named(stops, others, message):
    with pytest.raises(InvalidInput, match=message):
        Round(EDGES, "d", stops, **others)


def test_too_many_stops_name_the_limit():
    streets = grid(11)
    depot, *others = sorted(streets.nodes)
    assert len(Round(streets, depot, others[:100]).stops) == 100
    with pytest.raises(LimitExceeded, match="101 stops, and the limit is 100"):
        Round(streets, depot, others[:101])


def test_ending_at_the_depot_is_the_default():
    assert Round(EDGES, "d", ROUND.stops, end="d") == ROUND


@pytest.mark.parametrize(
    ("problem", "solution", "message"),
    [
        (ROUND, Solution(["bd", "bd"]), "misses stop 'Mill'"),
        (ROUND, Solution(["da", "ab"]), "ends at 'b', not at 'd'"),
        (ROUND, Solution(["da", "bd"]), "edge 'bd' does not start at 'a'"),
        (ROUND, Solution(["da", "ferry"]), "no item 'ferry'"),
        (ROUND, Solution(["da", "ab", "bd"], {"da": 2}), "values"),
        (ROUND, Solution(["da", "ab", "bd"], stops=["b", "a"]), "in the order a, b"),
        (
            Round(EDGES, "d", ["a", "b"], direct=True),
            Solution(["da", "ab", "ab", "da"]),
            "is direct, yet passes through 'a'",
        ),
        (
            Round(Network(EDGES, zones=["z"]), "d", ["a", "b"]),
            Solution(["da", "ab", "bz", "zd"]),
            "zone, yet passes through 'z'",
        ),
    ],
)
def test_a_wrong_solution_is_refused(problem, solution, message):
    with pytest.raises(InvalidInput, match=message):
        problem.check(solution)


@pytest.mark.parametrize("kind", KINDS)
def test_the_fallback_finds_the_best_open_round(kind):
    rng, solvable = np.random.default_rng(0), 0
    for number in range(60):
        problem = small_round(rng, kind, stops=1 + number % 4)
        costs = rng.integers(0, 5, len(problem.edges)).astype(float)
        closed = rng.integers(len(costs))
        rounds = [counts for counts in all_rounds(problem) if not counts[closed]]
        usable = np.where(np.arange(len(costs)) == closed, np.inf, costs)
        found = problem.cheapest(usable)
        assert (found is None) == (not rounds)
        if found:
            problem.check(found)
            assert sorted(found.stops) == sorted(problem.landmarks[1:-1])
            assert costs @ counts_of(problem, found.items) == min(rounds @ costs)
            solvable += 1
    assert solvable >= 10


def test_the_fallback_refuses_a_negative_cost():
    with pytest.raises(InvalidInput, match="'ab' is negative"):
        ROUND.cheapest(np.where(np.array(ROUND.item_ids) == "ab", -1.0, 1.0))


@pytest.mark.parametrize(("most_exact", "allowance"), [(12, 0), (0, 0.01)])
def test_orders_beside_all_orders(monkeypatch, most_exact, allowance):
    monkeypatch.setattr(stop_order, "_MOST_EXACT", most_exact)
    rng, orders = np.random.default_rng(0), np.array([(0, *p) for p in permutations(range(1, 8))])
    found = best = 0
    for matrix in rng.integers(10, 99, (20, 8, 8)).astype(float):
        order = stop_order.short_order(matrix)
        assert sorted(order) == list(range(8))
        found += matrix[order, np.roll(order, -1)].sum()
        best += matrix[orders, np.roll(orders, -1, axis=1)].sum(axis=1).min()
    assert best <= found <= best * (1 + allowance)


def test_the_fallback_drives_a_grid_without_waste():
    streets = grid(6)
    depot, *others = sorted(streets.nodes)
    problem = Round(streets, depot, others)
    found = problem.cheapest(np.ones(len(streets)))
    problem.check(found)
    assert len(found.items) == 36
