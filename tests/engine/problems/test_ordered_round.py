"""Rounds in a given order, against an enumeration and a vehicle that know nothing of the engine."""

import heapq
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

import optrule as o
from optrule_service import engine
from optrule_service.engine.problems import corridor
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from tests.drives import PlainRoads, random_town
from tests.engine.problems.test_turn_bans import ends_in_a_ban, exits, random_network

STOPS = ["n31", "n02", "n21", "n02", "n32"]


def least_cost(problem, costs):
    """Try all legal walks, cheapest first. A zone is entered only to be served, or to end."""
    start, *stops, end = problem.landmarks
    network, cost = problem.network, dict(zip(problem.item_ids, costs, strict=True))
    queue, seen = [(0.0, start, (), 0)], set()
    while queue:
        total, node, steps, before = heapq.heappop(queue)
        done = before
        while done < len(stops) and stops[done] == node:
            done += 1
        if node == end and done == len(stops):
            return total
        if (node, steps, done) in seen or (steps and node in network.zones and done == before):
            continue
        seen.add((node, steps, done))
        for step in exits(network, node):
            if not ends_in_a_ban(network.bans, (*steps, step)):
                heapq.heappush(queue, (total + cost[step[0]], step[1], (*steps, step)[-2:], done))
    return np.inf


@pytest.mark.parametrize("seed", range(60))
def test_the_best_round_is_that_of_an_enumeration(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng, bans=8 * (seed % 2))
    network = o.Network(network, bans=network.bans, zones=["n3"] * (seed % 4 == 2))
    stops = [f"n{number}" for number in rng.integers(6, size=rng.integers(1, 6))]
    problem = o.Round(network, "n0", stops, end=[None, stops[-1]][seed % 3 == 0], keep_order=True)
    costs = rng.integers(0, 9, size=(5, len(network))).astype(float)
    expected = [least_cost(problem, row) for row in costs]
    if expected[0] == np.inf:
        with pytest.raises(o.InvalidInput, match=r"no way .*leads from"):
            bind(problem, Table(o.Scenarios(problem.item_ids, costs)))
        return
    instance = bind(problem, Table(o.Scenarios(problem.item_ids, costs)))
    assert sorted(instance.optima) == sorted(expected)
    for row, vector in zip(instance.table.rows, instance.own_solutions, strict=True):
        for solution in (instance.solution(vector), problem.cheapest(costs[row])):
            problem.check(solution)
            assert solution.stops == tuple(stops)
            assert sum(costs[row, problem.positions[e]] for e in solution.items) == expected[row]


def van(seed, stops=STOPS, **fields):
    trip, feed = random_town(seed, rows=90, unread=0.1)
    return o.Round(trip.edges, "n00", stops, keep_order=True, **fields), feed


@pytest.mark.parametrize(
    "options",
    [
        {"shape": "signs", "depth": 6},
        {"shape": "signs", "drive": False, "estimate": True},
        {"shape": "detours", "depth": 3},
        {"splits": "compare", "estimate": True},
        {"method": "greedy"},
        {"method": "exact", "depth": 1, "features": ["q1", "q2", "q3"]},
        {"criterion": "cvar:0.8", "depth": 1},
    ],
    ids=str,
)
def test_every_shape_varies_only_the_roads(options):
    problem, feed = van(1)
    rule = engine.train(problem, feed, o.Options(**options))
    answers = {decision.solution for decision in rule.route_batch(feed)}
    assert len(answers) > 1
    for solution in answers:
        problem.check(solution)
        assert solution.stops == tuple(STOPS)
    assert "before" not in str(rule)
    assert rule.route(dict.fromkeys(feed.columns, 30), stops_done=3).solution.stops == (
        "n02",
        "n32",
    )
    with pytest.raises(o.InvalidInput, match="stops_done cannot be 6, as the round has 5"):
        rule.route({}, stops_done=6)


def test_a_corridor_hands_its_rounds_on(monkeypatch):
    problem, feed = van(2)
    options = o.Options(shape="signs", depth=4, estimate=True)
    whole = engine.train(problem, feed, options)
    monkeypatch.setattr(corridor, "_LARGE", 0)
    narrowed = engine.train(problem, feed, options)
    assert narrowed.training.scores.fixed == whole.training.scores.fixed
    assert narrowed.training.scores.gap_closed > 0.8 * whole.training.scores.gap_closed > 0


def test_a_solver_for_programs_is_refused():
    with pytest.raises(o.InvalidInput, match="mip cannot keep a round's order"):
        engine.train(*van(1), o.Options(method="mip"))


def test_signs_on_a_free_round_keep_the_order_that_is_best_on_average():
    problem, feed = van(3, stops=["n32", "n10", "n02", "n21"])
    rule = engine.train(replace(problem, keep_order=False), feed, o.Options(shape="signs"))
    means = dict(zip(feed.columns, feed.values.mean(axis=0), strict=True))
    costs = [means.get(edge.id, edge.default_cost) for edge in problem.edges]
    best = min(least_cost(replace(problem, stops=s), costs) for s in permutations(problem.stops))
    assert rule.problem.keep_order
    assert least_cost(rule.problem, costs) == pytest.approx(best)


def test_250_stops_and_an_end_at_the_last_one():
    nodes = sorted(van(0)[0].network.nodes)
    stops = np.random.default_rng(0).choice(nodes, 250).tolist()
    problem, feed = van(0, stops=stops, end=stops[-1])
    rule = engine.train(problem, feed, o.Options(shape="signs", depth=6, drive=False))
    assert len(rule.signs) == 6
    assert rule.route(dict.fromkeys(feed.columns, 30), nodes=True).nodes[-1] == stops[-1]
    assert not rule.route({}, stops_done=250).solution.items


def plain_arrivals(roads, problem, start, drive_leg):
    """When a van comes to each stop and to its end, counted from its start."""
    found, clock = [], start
    for leg, visit in enumerate([*problem.visits, o.Visit("")]):
        clock = drive_leg(leg, clock)
        found.append(clock - start)
        clock = max(clock, start + (visit.opens or 0)) + visit.stop_time
    return found


@pytest.mark.parametrize("seed", range(3))
def test_stop_times_waiting_and_lateness_match_a_plain_van(seed):
    visits = [
        o.Visit("n31", stop_time=40, closes=150),
        o.Visit("n02", stop_time=25, opens=340, closes=400),
        o.Visit("n22", closes=460),
    ]
    problem, feed = van(seed, stops=visits)
    rule = engine.train(problem, feed, o.Options(shape="signs", depth=6))
    roads, places = PlainRoads(problem.network, feed), problem.landmarks
    nodes = problem.nodes_on(rule.fixed)
    cuts = list(pairwise([0, *problem.stop_positions(nodes), len(nodes)]))

    def fixed(leg, clock):
        return roads.drive(rule.fixed.items[slice(*cuts[leg])], clock)

    def earliest(leg, clock):
        return roads.earliest(places[leg], places[leg + 1], clock)

    def following(leg, clock):
        at = places[leg]
        while at != places[leg + 1]:
            told = rule.route(roads.read(clock), at=at, stops_done=leg, nodes=True)
            count = min(told.settled, told.nodes.index(places[leg + 1]))
            clock, at = roads.drive(told.solution.items[:count], clock), told.nodes[count]
        return clock

    starts = roads.departures(lambda at: at + plain_arrivals(roads, problem, at, fixed)[-1])
    usual, own = (
        np.array([plain_arrivals(roads, problem, at, way) for at in starts])
        for way in (fixed, following)
    )
    scores = engine.evaluate(rule, feed)
    assert scores.scenario_count == len(starts)
    assert scores.fixed.mean == pytest.approx(usual[:, -1].mean() - 65)
    assert scores.rule.mean == pytest.approx(own[:, -1].mean() - 65)
    for times, score, field in ((usual, scores.fixed, "fixed_"), (own, scores.rule, "")):
        late = times[:, :-1] > [150, 400, 460]
        shares = [getattr(stop, f"{field}late_share") for stop in scores.stops]
        assert shares == pytest.approx(late.mean(axis=0))
        assert 0 < score.late_share == pytest.approx(late.any(axis=1).mean())
    if not seed:  # The plain search for the earliest arrival is slow.
        best = [plain_arrivals(roads, problem, at, earliest)[-1] for at in starts]
        assert scores.optimum.mean == pytest.approx(np.mean(best) - 65)


def test_windows_need_a_given_order():
    with pytest.raises(o.InvalidInput, match="only a round with keep_order obeys"):
        replace(van(0, stops=[o.Visit("n11", closes=9)])[0], keep_order=False)
    with pytest.raises(o.InvalidInput, match="closes before it opens"):
        o.Visit("n11", opens=9, closes=8)
