"""A fallback respects what is already answered."""

import networkx as nx
import numpy as np
import pytest

import optrule as o
from tests.engine import plain
from tests.engine.instances import train


def staffing(needs, *, exactly=False):
    need = o.Constraint("need", {"cooks": 1}, lower=1, upper=1 if exactly else np.inf)
    model = o.LinearModel([o.Variable("cooks", cost=10, upper=50, integer=True)], [need])
    rows = np.column_stack([[5, 50, 5, 50], needs])
    sky = {"sky": ["rain", "rain", "sun", "sun"]}
    scenarios = o.Scenarios(["guests", "rhs:need"], rows, text=sky, meta=["guests"])
    return train(model, scenarios, features=["sky", "guests"])


@pytest.mark.parametrize(
    ("readings", "cooks"), [({"sky": "sun"}, 9), ({"sky": "rain"}, 4), ({"guests": 5}, 6), ({}, 9)]
)
def test_it_takes_the_cheapest_plan_that_suits_every_reachable_leaf(readings, cooks):
    decision = staffing([3, 4, 6, 9]).route(readings, on_missing="fallback")
    assert (decision.solution.values, decision.fallback) == ({"cooks": cooks}, True)


def test_it_says_so_when_no_plan_suits_them_all():
    with pytest.raises(o.FailedPrecondition, match="no plan is known that keeps the uncertain"):
        staffing([3, 4, 6, 9], exactly=True).route({"sky": "sun"}, on_missing="fallback")


def test_without_uncertain_constraints_it_stays_among_the_reachable_leaves():
    def plan(x):
        return o.Leaf(o.Solution(["x"], {"x": x}), weight=0.25, mean_costs=[1])

    sunny = o.Branch(o.Threshold("guests", 9), plan(5), plan(7))
    tree = o.Branch(o.Category("sky", "sun"), plan(1), sunny)
    decision = o.Rule(o.LinearModel([o.Variable("x")]), tree).route(
        {"sky": "sun"}, on_missing="fallback"
    )
    assert decision.solution.values == {"x": 5}


def test_a_route_avoids_what_may_be_closed_in_a_reachable_leaf():
    trip = o.ShortestPath([o.Edge("ford", "A", "B"), o.Edge("bridge", "A", "B")], "A", "B")
    rows = [[1, 5, 0, 10], [1, 5, 1, 90]]
    rule = train(
        trip, o.Scenarios(["ford", "bridge", "closed:ford", "tide"], rows), features="tide"
    )
    assert rule.route({}, on_missing="fallback").solution.items == ("bridge",)
    assert rule.route({"closed:ford": 0}, on_missing="fallback").solution.items == ("ford",)


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_route_matches_an_enumeration(seed):
    rng = np.random.default_rng(seed)
    trip = plain.random_trip(rng)
    trip = o.ShortestPath(o.Network(trip.edges, zones=["0", "2"][: seed % 3]), "0", "5")
    costs = rng.choice([0, 0, 1, 2, 3, np.inf], len(trip.edges))
    paths = nx.all_simple_edge_paths(plain.graph_of(trip), "0", "5")
    open_paths = [p for p in paths if not any(tail in trip.network.zones for tail, _, _ in p[1:])]
    totals = [sum(costs[trip.positions[edge]] for _, _, edge in path) for path in open_paths]
    found = trip.cheapest(costs)
    if found is None:
        assert min(totals, default=np.inf) == np.inf
    else:
        trip.check(found)
        assert sum(costs[trip.positions[edge]] for edge in found.items) == min(totals)
