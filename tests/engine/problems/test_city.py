"""Default costs, zones, and the corridor of a large network."""

from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.problems import corridor
from optrule_service.engine.search.mean import scan
from optrule_service.engine.solvers.paths import solver
from tests.engine import plain
from tests.engine.instances import train
from tests.feeds import clock


def town(seed, side=6, rows=80):
    """A grid on which a third of the streets have readings. Also the same with constant columns."""
    rng = np.random.default_rng(seed)
    steps = [((x, y), (x + 1, y)) for x in range(side - 1) for y in range(side)]
    steps += [(a[::-1], b[::-1]) for a, b in steps]
    edges = [
        o.Edge(f"e{n}", str(a), str(b), two_way=True, default_cost=float(rng.uniform(20, 60)))
        for n, (a, b) in enumerate(steps)
    ]
    trip = o.ShortestPath(edges, str((0, 0)), str((side - 1, side - 1)))
    measured = rng.random(len(edges)) < 0.35
    values = np.where(measured, rng.uniform(5, 70, (rows, len(edges))), trip.default_costs)
    names, times = np.array(trip.item_ids), clock(rows)
    feed = o.Scenarios(names[measured].tolist(), values[:, measured], timestamps=times)
    return trip, feed, o.Scenarios(trip.item_ids, values, timestamps=times)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "greedy"},
        {"splits": "compare"},
        {"shape": "detours"},
        {"criterion": "worst-case", "depth": 1},
    ],
)
def test_a_default_cost_is_a_constant_column_that_is_never_asked_about(options):
    trip, feed, padded = town(0)
    rule = train(trip, feed, features="costs", **options)
    assert set(feed.columns) >= {reading.name for reading in rule.readings} > set()
    assert rule.training.scores.rule.total == pytest.approx(
        engine.evaluate(rule, padded).rule.total
    )
    assert [leaf.mean_costs for leaf in rule.leaves] == [()] * len(rule.leaves)
    assert len(rule.mean_costs.costs) == len(feed.columns)
    closed = rule.fixed.items[0]
    assert closed not in rule.route({}, on_missing="fallback", closed=closed).solution.items


def test_an_edge_needs_a_cost_only_if_the_trip_can_use_it():
    edges = [
        o.Edge("in", "Z", "A"),
        o.Edge("a", "A", "B"),
        o.Edge("b", "A", "B"),
        o.Edge("out", "B", "C"),
    ]
    scenarios = o.Scenarios(["a", "b"], [[1, 5], [9, 5]])
    rule = train(o.ShortestPath(edges, "A", "B"), scenarios)
    assert rule.training.scores.rule.mean == 3
    assert rule.route({"a": 1}, closed="a").solution.items == ("b",)
    with pytest.raises(o.InvalidInput, match=r"no column for edge 'in'.*--default-cost"):
        train(o.ShortestPath(edges, "Z", "B"), scenarios)


@pytest.mark.parametrize("method", ["greedy", "mip"])
def test_a_route_may_start_in_a_zone_and_passes_through_none(method):
    edges = [o.Edge("az", "A", "Z"), o.Edge("zb", "Z", "B"), o.Edge("ab", "A", "B")]
    trip = o.ShortestPath(o.Network(edges, zones=["A", "Z"]), "A", "B")
    rule = train(trip, o.Scenarios(["az", "zb", "ab"], [[1, 1, 9]]), method=method)
    assert rule.fixed.items == ("ab",)
    with pytest.raises(o.FailedPrecondition):
        rule.route({}, closed="ab")


def test_each_direction_of_a_two_way_edge_may_have_its_own_column():
    edges = [o.Edge("A-B", "A", "B", two_way=True), o.Edge("ferry", "B", "A")]
    rule = train(o.ShortestPath(edges, "B", "A"), o.Scenarios(["A-B", "B-A", "ferry"], [[1, 9, 5]]))
    assert rule.fixed.items == ("ferry",)


@pytest.mark.parametrize(
    "options", [{}, {"splits": "compare", "lead": 900}, {"shape": "detours", "estimate": True}]
)
@pytest.mark.parametrize("as_round", [False, True])
def test_scores_on_the_corridor_are_those_on_the_whole_network(options, as_round, monkeypatch):
    trip, feed, _ = town(1)
    problem = o.Round(trip.edges, trip.source, [trip.target, "(1, 4)"]) if as_round else trip
    later = replace(
        feed, values=feed.values[::-1] * np.random.default_rng(0).uniform(0.5, 2, feed.values.shape)
    )
    with monkeypatch.context() as patch:
        patch.setattr(corridor, "_LARGE", 0)
        rule = train(problem, feed, **options)
        narrow = engine.evaluate(rule, later)
    for found, scenarios in ((rule.training.scores, feed), (narrow, later)):
        whole = engine.evaluate(rule, scenarios)
        for way in ("rule", "fixed", "optimum"):
            assert getattr(found, way).total == pytest.approx(getattr(whole, way).total)
    assert narrow.live_gap_closed == pytest.approx(whole.live_gap_closed)
    assert rule.problem == problem
    assert rule.training.search.stop == "heuristic" or rule.depth == 0


@pytest.mark.parametrize("near", [0.0, 1.0, 1.7])
@pytest.mark.parametrize("seed", range(4))
def test_the_greedy_is_exact_however_little_of_the_graph_its_bounds_see(seed, near, monkeypatch):
    monkeypatch.setattr(solver, "_ROUGH_FROM", 0)
    monkeypatch.setattr(solver, "_NEAR", near)
    trip, _, padded = town(seed, side=4, rows=14)
    rule = train(trip, replace(padded, timestamps=None), method="greedy", depth=1)
    assert rule.training.scores.rule.total == pytest.approx(plain.plain_greedy(trip, padded, 1))


def test_a_sample_of_the_features_first_changes_no_split(monkeypatch):
    cases = [plain.random_case(seed) for seed in range(12)]
    at_once = [train(*case, method="greedy").tree for case in cases]
    monkeypatch.setattr(scan, "_MANY", 0)
    monkeypatch.setattr(scan, "_ONE_IN", 3)
    assert [train(*case, method="greedy").tree for case in cases] == at_once


@pytest.mark.parametrize(("closure", "mean"), [("closed:p", (1 + 5) / 2), ("closed:in", 1)])
def test_an_edge_that_needs_no_cost_may_be_closed(closure, mean):
    edges = [o.Edge("p", "A", "B", two_way=True), o.Edge("q", "B", "A"), o.Edge("in", "Z", "B")]
    scenarios = o.Scenarios(["p:reverse", "q", closure], [[1, 5, 0], [1, 5, 1]])
    rule = train(o.ShortestPath(edges, "B", "A"), scenarios)
    assert rule.training.scores.rule.mean == engine.evaluate(rule, scenarios).rule.mean == mean


def parallel(names, *others):
    return o.ShortestPath([*(o.Edge(name, "A", "B") for name in names), *others], "A", "B")


@pytest.mark.parametrize(
    "options", [{"forecasts": {"*": "f_*"}}, {"shape": "detours", "features": ["far"]}]
)
def test_options_may_name_only_edges_outside_the_corridor(monkeypatch, options):
    monkeypatch.setattr(corridor, "_LARGE", 0)
    scenarios = o.Scenarios(["a", "far", "f_far"], [[1, 50, 50], [3, 60, 60]])
    trip = parallel(["a", "far"], o.Edge("side", "A", "B", default_cost=9.0))
    assert train(trip, scenarios, **options).training.scores.rule.mean == 2


def test_live_routing_on_a_corridor_expects_the_mean_where_there_is_no_forecast(monkeypatch):
    monkeypatch.setattr(corridor, "_LARGE", 0)
    # `b` is never the best, but it has the best mean once `c` is forecast to be slow.
    rows = [[1, 6, 2, 9], [19, 6, 2, 2]]
    scenarios = o.Scenarios(["a", "b", "c", "f_c"], rows)
    rule = train(parallel("abc"), scenarios, forecasts={"*": "f_*"})
    assert engine.evaluate(rule, scenarios).live.mean == (6 + 2) / 2


def test_a_corridor_without_the_citys_cycles_takes_no_forecast_below_zero_either(monkeypatch):
    monkeypatch.setattr(corridor, "_LARGE", 0)
    edges = [o.Edge("b1", "A", "M"), o.Edge("b2", "M", "B"), o.Edge("back", "B", "A")]
    columns = ["a", "b1", "b2", "f_b1"]
    scenarios = o.Scenarios(columns, [[6, 5, 7, -9], [8, 0, 7, -9], [4, 0, 7, -9]])
    rule = train(parallel("a", *edges), scenarios, forecasts={"*": "f_*"})
    assert engine.evaluate(rule, scenarios).live.mean == 6
