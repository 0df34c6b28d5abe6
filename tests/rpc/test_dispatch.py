"""Hubs, rounds in a given order and geometry, over a real socket."""

import csv

import grpc
import pytest

import optrule as o
from optrule.v1 import catalog_pb2
from tests.data import data_path
from tests.drives import random_town


def test_the_means_of_the_listed_rounds_are_those_of_the_reference(client):
    folder = data_path("la-freeways")
    with (folder / "ordered-rounds.csv").open() as file:
        rows = list(csv.DictReader(file))
    past, later = (
        client.upload_scenarios(o.Scenarios.from_file(folder / f"{part}.csv"))
        for part in ("train", "test")
    )
    for row in rows:
        given = {"depot": row["depot"], "stops": row["stops"].split(), "stop_time": "5min"}
        van = o.Round.from_file(folder / "edges.csv", keep_order=True, **given)
        scores = client.evaluate(client.train("van", van, past, depth=0), later, drive=True)
        assert scores.scenario_count == int(row["drives"])
        assert scores.fixed.mean == pytest.approx(float(row["fixed_mean"]), abs=0.01)
        assert scores.optimum.mean == pytest.approx(float(row["optimum_mean"]), abs=0.01)


@pytest.mark.parametrize("field", ["at", "to"])
def test_a_hub_answers_every_trip_as_its_file_does(client, tmp_path, field):
    trip, feed = random_town(1, rows=60)
    hub = o.Hub(trip.edges, "n21", outward=field == "to")
    rule = client.train("place", hub, feed, shape="signs", depth=64)
    rule.save(tmp_path / "place.json")
    offline = o.Rule.load(tmp_path / "place.json")
    assert offline == client.get_rule("place")
    assert (len(offline.leaves), len(offline.signs) > 2) == (1, True)
    ends = [*sorted(hub.network.nodes), (0.0301, 0.0199)] * 5
    rows = [dict(zip(feed.columns, row, strict=True)) for row in feed.values.tolist()]
    asked = [(row, {field: end}) for row, end in zip(rows, ends, strict=False)]
    expected = [offline.route(row, geometry="geojson", **where) for row, where in asked]
    assert [client.route("place", r, geometry="geojson", **where) for r, where in asked] == expected
    assert list(client.route_stream("place", asked, geometry="geojson")) == expected
    assert client.route_batch("place", feed, geometry="geojson", **{field: ends[:60]}) == expected
    assert expected[12].solution.items
    with pytest.raises(o.InvalidInput, match="no node 'nowhere'"):
        client.route("place", rows[0], **{field: "nowhere"})
    assert client.evaluate("place", feed).end_count == 11


def test_a_caller_of_an_older_format_is_not_sent_a_rule_that_it_would_misread(client, stub):
    trip, feed = random_town(1)
    client.train("place", o.Hub(trip.edges, "n21"), feed, shape="signs", depth=0)
    client.train("van", o.Round(trip.edges, "n00", ["n31", "n02"], keep_order=True), feed)
    for name, part in (("place", "many origins"), ("van", "a given order of stops")):
        with pytest.raises(grpc.RpcError) as refusal:
            stub.GetRule(catalog_pb2.GetRuleRequest(rule=name))
        assert f"has {part}" in refusal.value.details()
    assert [summary.name for summary in client.list_rules()] == ["place", "van"]
