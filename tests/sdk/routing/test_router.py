import itertools
import math
from dataclasses import replace
from datetime import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import optrule as o
from optrule.routing import Router
from tests.town import FERRY, NORTH, RULE, SOUTH, TRIP

route = Router(RULE).route


def test_a_decision_needs_only_the_readings_on_its_way():
    assert route({"n1": 10}) == o.Decision(
        NORTH, steps=(o.Step(o.Threshold("n1", 10), False),), rule="town", leaf=0
    )
    assert route({"n1": 11, "time_of_day": 0}).leaf == 1


def test_an_absent_reading_is_named():
    with pytest.raises(o.InvalidInput, match="needs the reading 'time_of_day'"):
        route({"n1": 11})


@pytest.mark.parametrize("empty", [None, math.nan, "", " ", pd.NA, np.float32("nan")])
@pytest.mark.parametrize("side", [False, True])
def test_an_empty_reading_takes_the_heavier_side_and_says_so(empty, side):
    rule = replace(RULE, tree=replace(RULE.tree, empty_is_yes=side))
    decision = Router(rule).route({"n1": empty, "time_of_day": 0})
    assert (decision.steps[0].yes, decision.steps[0].empty) == (side, True)
    assert decision.solution == (SOUTH if side else NORTH)
    assert not decision.fallback


@pytest.mark.parametrize(
    "clock",
    [
        {"time_of_day": "07:30"},
        {"time_of_day": "8:59:59"},
        {"time_of_day": "27000"},
        {"timestamp": "2026-01-05 07:30+09:00"},
        {"timestamp": datetime(2026, 1, 5, 7, 30)},
        {"timestamp": np.datetime64("2026-01-05T07:30")},
    ],
)
def test_times_are_understood_as_people_write_them(clock):
    assert route({"n1": 11} | clock).solution == FERRY


def test_weekdays_and_categories():
    a, b, c = (o.Leaf(o.Solution([item])) for item in "abc")
    tree = o.Branch(o.Threshold("weekday", 5), o.Branch(o.Category("line", "5"), a, b), c)
    route = Router(o.Rule(o.Selection(1, "abc"), tree)).route
    assert route({"weekday": "Saturday"}).leaf == route({"timestamp": "2026-01-11"}).leaf == 2
    assert [route({"weekday": "mon", "line": x}).leaf for x in (5, "5", "05", "new")] == [
        1,
        1,
        0,
        0,
    ]


@pytest.mark.parametrize("value", ["slow", math.inf, [1]])
def test_a_reading_that_is_no_number_is_named(value):
    with pytest.raises(o.InvalidInput, match="'n1'"):
        route({"n1": value})


def test_a_missing_reading_falls_back_on_the_leaves_that_remain():
    # The last two leaves, mixed 3 to 1, expect 27.75 by the south and 30 by the ferry.
    decision = route({"n1": 50}, on_missing="fallback")
    assert (decision.solution, decision.leaf, decision.fallback) == (SOUTH, None, True)
    assert decision.missing == ("time_of_day",)
    assert len(decision.steps) == 1
    assert route({"n1": 50, "ferry": 27}, on_missing="fallback").solution == FERRY


def test_a_closed_edge_is_never_used():
    decision = route({"n1": 4}, closed=["n2"])
    assert decision.solution.items == ("n1", "lane", "s2")  # against the lane's own direction
    assert (decision.fallback, decision.closed, decision.leaf) == (True, ("n2",), 0)
    assert route({"n1": 4, "closed:n2": 1}) == route({"n1": 4}, closed="n2") == decision
    assert route({"n1": 4, "closed:n2": None}, closed=["ferry"]) == route({"n1": 4})


def test_a_closed_edge_is_noticed_beside_a_timestamp():
    north = o.Leaf(NORTH)
    tree = o.Branch(o.Threshold("time_of_day", 0), north, north)
    route = Router(o.Rule(TRIP, o.Branch(o.Threshold("weekday", 0), north, tree))).route
    assert route({"timestamp": "2026-01-05", "closed:n1": 1}).solution == FERRY


def test_closing_every_route_or_an_unknown_edge_is_an_error():
    with pytest.raises(o.FailedPrecondition, match="no open route leads from 's' to 't'"):
        route({"n1": 4}, closed=["n1", "s1", "ferry"])
    with pytest.raises(o.InvalidInput, match="cannot close 'n3'"):
        route({"n1": 4}, closed=["n3"])


def test_a_rule_without_mean_costs_still_falls_back():
    tree = o.Branch(o.Threshold("x", 0), o.Leaf(NORTH, weight=0.1), o.Leaf(SOUTH, weight=0.9))
    route = Router(o.Rule(TRIP, tree)).route
    assert route({}, on_missing="fallback").solution == SOUTH
    assert route({"x": 1}, closed=["s1"]).solution == NORTH
    assert route({"x": 1}, closed=["s1", "n1"]).solution == FERRY


def test_a_selection_replaces_a_closed_item_by_the_next_cheapest():
    leaf = o.Leaf(o.Solution("ab"), mean_costs=[-1, 2, 4, 3])
    route = Router(o.Rule(o.Selection(2, "abcd"), leaf)).route
    assert route({}, closed=["a"]).solution.items == ("b", "d")
    with pytest.raises(o.FailedPrecondition, match="fewer than 2 items"):
        route({}, closed=["a", "b", "c"])


def test_a_linear_model_falls_back_on_its_best_leaf():
    model = o.LinearModel([o.Variable("x"), o.Variable("y")], maximize=True)
    x, y = (o.Leaf(o.Solution([v], {v: n}), mean_costs=[2, 1]) for v, n in (("x", 1), ("y", 3)))
    route = Router(o.Rule(model, o.Branch(o.Threshold("rain", 0), x, y))).route
    assert route({}, on_missing="fallback").solution == y.solution
    assert route({"x": 4}, on_missing="fallback").solution == x.solution


@pytest.mark.parametrize("acyclic", [False, True])
def test_detours_are_as_cheap_as_any_open_path(acyclic):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        ends = [sorted(rng.choice(6, 2, replace=False)) for _ in range(14)]
        edges = [o.Edge("direct", "0", "5"), o.Edge("long", "0", "5")] + [
            o.Edge(f"e{n}", str(a), str(b), two_way=not acyclic and n % 2 == 0)
            for n, (a, b) in enumerate(ends)
        ]
        problem = o.ShortestPath(edges, "0", "5")
        costs = {edge.id: int(rng.integers(-5 if acyclic else 0, 9)) for edge in edges} | {
            "long": 99
        }
        graph = nx.MultiDiGraph()
        for edge in edges[1:]:
            graph.add_edge(edge.source, edge.target, edge.id)
            if edge.two_way:
                graph.add_edge(edge.target, edge.source, edge.id)
        paths = nx.all_simple_edge_paths(graph, "0", "5")
        best = min(sum(costs[key] for _, _, key in path) for path in paths)

        rule = o.Rule(problem, o.Leaf(o.Solution(["direct"])))
        found = Router(rule).route(costs, closed=["direct"]).solution
        problem.check(found)
        assert sum(costs[item] for item in found.items) == best


def test_a_negative_cost_on_a_graph_with_cycles_is_refused():
    with pytest.raises(o.InvalidInput, match="'lane' is negative"):
        route({"n1": 4, "lane": -1}, closed=["n2"])


@pytest.mark.parametrize("closed", [(), ["s1"]])
@pytest.mark.parametrize("with_clock", [False, True])
def test_a_batch_answers_as_its_rows_do(closed, with_clock):
    cells = list(itertools.product([4, 10, 11, math.nan], [0, 1], ["07:00", "12:00", ""]))
    text = {"time_of_day": [clock for *_, clock in cells]} if with_clock else {}
    table = o.Scenarios(["n1", "closed:n2"], [row[:2] for row in cells], text=text)
    names = ["n1", "closed:n2", *text]
    choices = {"on_missing": "fallback", "closed": closed}
    singly = [route(dict(zip(names, row, strict=False)), **choices) for row in cells]
    assert Router(RULE).route_batch(table, **choices) == singly


def test_a_batch_names_the_row_at_fault_and_ignores_faults_off_the_way():
    table = o.Scenarios(["n1"], [[4], [11]], text={"time_of_day": ["noon", "noon"]})
    with pytest.raises(o.InvalidInput, match=r"row 2: .*'time_of_day'.*'noon'"):
        Router(RULE).route_batch(table)
    assert Router(RULE).route_batch(table.take(slice(1)))[0].solution == NORTH
