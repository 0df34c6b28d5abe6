"""Signs and the drive over a real socket."""

import csv
import urllib.request
from dataclasses import replace

import grpc
import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families

import optrule as o
from optrule.proto import wire
from optrule.v1 import catalog_pb2, routing_pb2
from optrule_service.rpc.decisions import serialized_decision
from tests.data import data_path
from tests.drives import PlainRoads, random_town, town_signs
from tests.report.cards import ROADS, town

CALM = dict.fromkeys(ROADS, 30)


@pytest.mark.parametrize("name", ["aarhus", "la-freeways", "england-2013"])
def test_the_driven_means_are_those_of_the_reference(name, client):
    folder = data_path(name)
    with (folder / "driven.csv").open() as file:
        rows = list(csv.DictReader(file))
    past, later = (
        client.upload_scenarios(o.Scenarios.from_file(folder / f"{part}.csv"))
        for part in ("train", "test")
    )
    ends = {"source": rows[0]["source"], "target": rows[0]["target"]}
    network = o.ShortestPath.from_file(folder / "edges.csv", **ends).edges
    for row in rows:
        trip = o.ShortestPath(network, row["source"], row["target"])
        scores = client.evaluate(client.train("t", trip, past, depth=0), later, drive=True)
        assert scores.scenario_count == int(row["drives"])
        assert scores.fixed.mean == pytest.approx(float(row["fixed_mean"]), abs=0.01)
        assert scores.optimum.mean == pytest.approx(float(row["optimum_mean"]), abs=0.01)


def test_a_vehicle_that_asks_the_server_on_its_way_gets_the_scored_saving(client):
    trip, feed = random_town(2, rows=60, unread=0.1)
    rule = client.train("trip", trip, feed, shape="signs", depth=12)
    roads = PlainRoads(trip.network, feed)

    class Remote:
        def route(self, readings, **keywords):
            return client.route("trip", readings, **keywords)

    starts = roads.departures(lambda start: roads.drive(rule.fixed.items, start))
    driven = np.mean([roads.following(Remote(), start) - start for start in starts])
    assert client.evaluate("trip", feed).rule.mean == pytest.approx(driven)
    assert rule.training.scores.rule.mean == pytest.approx(driven)
    assert client.get_rule("trip") == rule
    (summary,) = client.list_rules()
    assert (summary.depth, summary.training.options.shape) == (len(rule.signs), "signs")


def whole(decision):
    return decision, decision.settled, decision.expected_cost


def test_every_door_gives_the_offline_answer(client):
    rule = client.put_rule(town_signs(persistence=0.9, half_life=100.0))
    readings = CALM | {"b": 300.5, "k": 1}
    places = ["", "2", "9", "5", "7"]
    offline = [whole(rule.route(readings, at=at or None)) for at in places]
    assert [whole(client.route(rule, readings, at=at or None)) for at in places] == offline
    stream = client.route_stream(
        rule, [(readings, {"at": at}) if at else readings for at in places]
    )
    assert list(map(whole, stream)) == offline
    rows = o.Scenarios(list(readings), [list(readings.values())] * len(places))
    assert list(map(whole, client.route_batch(rule, rows, at=places))) == offline
    totals = [step.totals for step in client.route(rule, readings).steps]
    assert totals == [step.totals for step in rule.route(readings).steps]


@pytest.mark.parametrize("shape", ["shared", "signs"])
def test_a_batch_in_chunks_keeps_each_rows_position_and_cost(shape, server):
    trip, feed = random_town(1, rows=50)
    with o.Client(server.address, chunk_bytes=1500) as client:
        rule = client.train("trip", trip, feed, shape=shape, features="costs")
        for where in ({}, {"at": [f"n{row % 4}1" for row in range(50)]}):
            found, offline = (
                client.route_batch(rule, feed, **where),
                rule.route_batch(feed, **where),
            )
            assert list(map(whole, found)) == list(map(whole, offline))


def test_the_bytes_that_are_packed_by_hand_are_those_of_the_whole_decision():
    trip, feed = random_town(0)
    terms = [o.Term(name, 1.0, estimate=30.0) for name in feed.columns]
    steps = [o.Step(o.Linear(terms[:count], 0), True) for count in (1, 5, len(terms))]
    decision = o.Decision(o.Solution(trip.item_ids), steps=steps, rule="r", settled=3)
    packed = serialized_decision(decision, {0: (1.5, 2), 2: (3, 4)}, 7.25)
    steps = [replace(steps[0], totals=(1.5, 2)), steps[1], replace(steps[2], totals=(3, 4))]
    expected = wire.encode(replace(decision, steps=steps, expected_cost=7.25), routing_pb2.Decision)
    assert routing_pb2.Decision.FromString(packed) == expected


def test_a_caller_that_does_not_say_it_knows_signs_or_bans_is_not_given_them(client, stub):
    client.put_rule(town_signs())
    banned = o.ShortestPath(o.Network(town(), bans=[o.Ban(["a", "g"], "2")]), "1", "7")
    client.put_rule(o.Rule(banned, town_signs().tree), name="banned")
    for name, lost in (("town", "signs"), ("banned", "turn bans")):
        for light in (False, True):
            with pytest.raises(grpc.RpcError, match=f"has {lost}, which this client would drop"):
                stub.GetRule(catalog_pb2.GetRuleRequest(rule=name, light=light))
    fetched = stub.GetRule(catalog_pb2.GetRuleRequest(rule="town", format_version=3))
    assert (len(fetched.signs), fetched.HasField("tree")) == (3, False)
    assert wire.decode(fetched).signs == town_signs().signs


def test_the_metrics_count_each_sign_beside_its_share_in_training(serve):
    server = serve(metrics_listen="127.0.0.1:0")
    network = o.Network([*town(), o.Edge("x", "11", "6", default_cost=5.0)])
    with o.Client(server.address) as client:
        client.put_rule(town_signs(network))
        for readings, at in ((CALM, "1"), (CALM | {"b": 300}, "2"), (CALM, "5"), (CALM, "11")):
            client.route("town", readings, at=at)
    with urllib.request.urlopen(f"http://{server.metrics}/metrics") as page:
        families = list(text_string_to_metric_families(page.read().decode()))
    samples = [sample for family in families for sample in family.samples]

    def values(name):
        return [sample.value for sample in samples if sample.name == f"optrule_{name}"]

    assert values("signs_read_total") == [2, 3, 3]
    assert values("signs_taken_total") == [1, 0, 0]
    assert values("sign_training_share") == [0.2] * 3
    assert (values("decisions_total"), values("fallbacks_total")) == ([4], [0, 0, 1])


def test_many_trips_get_signs_in_one_operation(client):
    trip, feed = random_town(3)
    trips = {"out": trip, "back": o.ShortestPath(trip.edges, trip.target, trip.source)}
    done = client.wait_operation(client.start_training(trips, feed, shape="signs"))
    rules = [client.get_rule(result.name) for result in done.results]
    assert [bool(rule.signs) for rule in rules] == [True, True]
    assert rules[0].signs == client.train("alone", trip, feed, shape="signs").signs
