"""One list of signs for all trips of a place, against plain searches, vehicles and readers."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest

import optrule as o
from optrule.proto import wire
from optrule.v1 import rule_pb2
from optrule_service import engine
from optrule_service.engine.api.comparison import compare
from optrule_service.engine.drive import pooled
from tests.drives import PlainRoads, all_routes, random_town
from tests.engine.problems.test_turn_bans import ends_in_a_ban, least_cost, random_network
from tests.sdk.wording.test_signs import Driver

PLACE = "n21"
BOTH_WAYS = pytest.mark.parametrize("outward", [False, True], ids=["inwards", "outwards"])


def trained(seed, outward, depth=8, ends=(), weights=(), unread=0.1, rows=60, **options):
    trip, feed = random_town(seed, rows=rows, unread=unread)
    hub = o.Hub(trip.edges, PLACE, ends, weights=weights, outward=outward)
    return engine.train(hub, feed, o.Options(shape="signs", depth=depth, unit="s", **options)), feed


def trips(hub):
    """Each trip's two ends, and the keywords that ask for it."""
    for end in hub.ends or sorted(hub.network.nodes - {hub.place}):
        yield (hub.place, end, {"to": end}) if hub.outward else (end, hub.place, {"at": end})


def usual_route(rule, source, target, feed):
    means = {edge.id: edge.default_cost for edge in rule.problem.edges}
    means |= dict(zip(feed.columns, feed.values.mean(axis=0), strict=True))
    routes = all_routes(rule.problem.network, source, target)
    return min(routes, key=lambda route: sum(map(means.get, route)))


@BOTH_WAYS
def test_the_pooled_drive_matches_plain_vehicles_that_ask_on_their_way(outward):
    ends, weights = ["n00", "n02", "n30", "n12", "n01"], [3, 1, 2, 1, 0.5]
    rule, feed = trained(1, outward, ends=ends, weights=weights)
    roads, rows, means = PlainRoads(rule.problem.network, feed), [], {}
    for (source, target, asked), end, weight in zip(
        trips(rule.problem), ends, weights, strict=True
    ):
        usual = usual_route(rule, source, target, feed)
        own = []
        for at in roads.departures(lambda at, usual=usual: roads.drive(usual, at)):
            arrivals = [roads.drive(usual, at), roads.following(rule, at, **asked)]
            arrivals.append(roads.earliest(source, target, at))
            own.append([weight, *(arrival - at for arrival in arrivals)])
        rows += own
        means[end] = np.mean(own, axis=0)
    expected = np.average(rows, axis=0, weights=np.array(rows)[:, 0])[1:]
    scores = engine.evaluate(rule, feed)
    assert (scores.scenario_count, scores.end_count) == (len(rows), 5)
    assert [scores.fixed.mean, scores.rule.mean, scores.optimum.mean] == pytest.approx(expected)
    assert scores.gap_closed > 0.1
    assert {end.node for end in scores.losers} == {
        e for e, m in means.items() if m[2] > m[1] + 1e-6
    }


@BOTH_WAYS
def test_scores_as_read_match_the_routers_answers_and_an_enumeration(outward):
    rule, feed = trained(2, outward, drive=False)
    roads, found = PlainRoads(rule.problem.network, feed), []
    for source, target, asked in trips(rule.problem):
        routes = list(all_routes(rule.problem.network, source, target))
        usual = usual_route(rule, source, target, feed)
        for row in roads.rows:
            ways = usual, rule.route(row, **asked).solution.items
            costs = [sum(map(row.get, way)) for way in (*ways, *routes)]
            found.append([*costs[:2], min(costs[2:])])
    scores = engine.evaluate(rule, feed)
    means = [scores.fixed.mean, scores.rule.mean, scores.optimum.mean]
    assert means == pytest.approx(np.mean(found, axis=0))
    assert not scores.driven
    assert scores.gap_closed > 0.6
    assert "not for the drive" in " ".join(str(rule).split())


@BOTH_WAYS
def test_a_driver_with_the_printed_signs_takes_the_routers_route_from_every_origin(outward):
    chance, detours = random.Random(1), 0
    for seed in range(6):
        rule, feed = trained(seed, outward, depth=10, unread=0.1 * (seed % 3))
        labels = {edge.id: edge.label for edge in rule.problem.edges}
        for _, _, asked in trips(rule.problem):
            text = rule.describe(**asked)
            driver = Driver(text + "\n\n")
            for _ in range(8):
                readings = {edge: chance.choice([20, 20, 25, 30, 90]) for edge in feed.columns}
                told = rule.route(readings, **asked)
                driven = driver.drive({labels[edge]: time for edge, time in readings.items()})
                assert driven == [labels[edge] for edge in told.solution.items]
                assert {str(n + 1) for n in told.signs} <= set(re.findall(r"(?m)^(\d+)\. ", text))
                detours += bool(told.signs)
    assert detours > 50


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(4))
def test_with_one_origin_the_rule_is_that_trips_own(outward, seed):
    rule, feed = trained(seed, outward, depth=4, ends=["n00"])
    source, target, _ = next(trips(rule.problem))
    trip = o.ShortestPath(rule.problem.edges, source, target)
    own = engine.train(trip, feed, rule.training.options)
    assert rule.training.scores.rule.mean == pytest.approx(own.training.scores.rule.mean)
    assert set(rule.signs) == set(own.signs)


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(12))
def test_under_turn_bans_every_way_is_legal_and_the_usual_one_is_the_cheapest(outward, seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng, nodes=7, edges=18)
    network = o.Network(network, bans=network.bans, zones=["n4"] * (seed % 2))
    feed = o.Scenarios(network.ids, rng.integers(1, 30, size=(30, len(network))))
    hub = o.Hub(network, "n0", outward=outward)
    rule = engine.train(hub, feed, o.Options(shape="signs", depth=6))
    bare = replace(rule, signs=(), stretches=())
    assert wire.decode(wire.encode(rule, rule_pb2.Rule)) == rule
    means = feed.values.mean(axis=0)
    for source, target, asked in trips(hub):
        if (least := least_cost(o.ShortestPath(network, source, target), means)) == np.inf:
            with pytest.raises(o.FailedPrecondition, match="no way leads from"):
                rule.route({}, **asked)
            continue
        assert bare.route({}, **asked).expected_cost == pytest.approx(least)
        for told in rule.route_batch(feed, nodes=True, **asked):
            steps = list(zip(told.solution.items, told.nodes[1:], strict=True))
            assert not any(ends_in_a_ban(network.bans, steps[:n]) for n in range(len(steps) + 1))
            assert (told.nodes[0], told.nodes[-1]) == (source, target)
            assert network.zones.isdisjoint(told.nodes[1:-1])


def test_a_vehicle_on_a_detour_goes_on_along_it_and_arrives_whenever_it_asks():
    chance = random.Random(2)
    rule, feed = trained(3, False, depth=16)
    for _, _, asked in list(trips(rule.problem)) * 20:
        where, passed = dict(asked), 0
        while where["at"] != PLACE:
            readings = {edge: chance.choice([20, 30, 90]) for edge in feed.columns}
            told = rule.route(readings, nodes=True, **where)
            count = chance.randint(1, told.settled)
            where = {"at": told.nodes[count], "came_by": told.solution.items[count - 1]}
            passed += count
            assert passed < 30


def test_a_large_hub_is_scored_on_a_sample_and_says_so(monkeypatch):
    rule, feed = trained(4, False)
    whole = engine.evaluate(rule, feed)
    monkeypatch.setattr(pooled, "MOST_ENDS", 5)
    monkeypatch.setattr(pooled, "_SAMPLE", 8)
    monkeypatch.setattr(pooled, "_EFFORT", 12 * 240)
    sampled = engine.evaluate(rule, feed)
    assert not whole.warnings
    assert sampled.warnings == (
        "the scores rest on a sample: 8 of the 11 trips, and one row in 2 for each trip",
    )
    assert sampled.fixed.mean == pytest.approx(whole.fixed.mean, rel=0.2)


def test_a_sample_of_ends_stands_for_their_weights():
    weights = {f"n{number}": 1.0 + 9 * (number % 10 == 0) for number in range(20_000)}
    sample = pooled.sample_of(weights, 2000)
    heavy = sum(share for end, share in sample.items() if weights[end] > 1)
    assert heavy / sum(sample.values()) == pytest.approx(10 / 19, abs=0.03)


@pytest.mark.parametrize("drive", [True, False])
def test_validation_and_comparison_work_on_a_hub(drive):
    rule, feed = trained(5, False, depth="auto", rows=300, estimate=True, drive=drive)
    bare, _ = trained(5, False, depth=0, rows=300, drive=drive)
    assert len(rule.signs) >= 4
    assert 0 < rule.training.estimate.gap_closed < rule.training.scores.gap_closed
    found = compare(bare, rule, feed)
    scores = rule.training.scores
    assert found.improvement == pytest.approx(scores.fixed.mean - scores.rule.mean)
    assert found.reliably_better
    assert 0 < found.changed_share < 1


def test_a_closed_road_is_shunned_in_training_and_driven_round_when_asked():
    trip, feed = random_town(1, rows=60)
    hub = o.Hub(trip.edges, PLACE)
    first = engine.train(hub, feed, o.Options(shape="signs")).route(
        {}, at="n20", on_missing="fallback"
    )
    (edge,) = first.solution.items
    marks = (np.arange(60) == 7)[:, None]
    closures = replace(
        feed, columns=[*feed.columns, f"closed:{edge}"], values=np.c_[feed.values, marks]
    )
    rule = engine.train(hub, closures, o.Options(shape="signs", depth=8))
    assert edge not in {*rule.fixed.items, *(e for own in rule.stretches for e in own.items)}
    calm = dict.fromkeys(feed.columns, 30)
    usual = rule.route(calm, at="n00").solution.items
    around = rule.route(calm, at="n00", closed=usual[:1], nodes=True)
    assert (around.fallback, around.closed, around.nodes[-1]) == (True, usual[:1], PLACE)


def test_what_a_hub_refuses():
    trip, feed = random_town(0)
    hub, signs = o.Hub(trip.edges, PLACE), o.Options(shape="signs")
    island = o.Network([*trip.edges, o.Edge("ferry", "n00", "isle", default_cost=9)])
    rule = engine.train(hub, feed, signs)
    faults = {
        "is signs; use the shape signs": lambda: engine.train(hub, feed),
        "no way leads from 'isle' to 'n21'": lambda: engine.train(
            o.Hub(island, PLACE, ["isle"]), feed, signs
        ),
        "takes a lead only under a drive": lambda: engine.train(
            hub, feed, replace(signs, drive=False, lead=60)
        ),
        "has no trade-off": lambda: engine.tradeoff(hub, feed, signs),
        "say which origin with at": lambda: rule.route({}),
        "leave out to": lambda: rule.route({}, at="n00", to="n11"),
        "no node 'nowhere'": lambda: o.Hub(trip.edges, PLACE, ["nowhere"]),
        "is the place itself": lambda: o.Hub(trip.edges, PLACE, [PLACE]),
        "1 weights for 2 ends": lambda: o.Hub(trip.edges, PLACE, ["n00", "n01"], weights=[1]),
        "does not join": lambda: hub.check(o.Solution(["q0"], parents=[-1])),
        "no earlier item": lambda: hub.check(o.Solution(["q0"], parents=[0])),
    }
    for message, fault in faults.items():
        with pytest.raises(o.InvalidInput, match=message):
            fault()
