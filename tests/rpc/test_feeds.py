"""Routing by a feed."""

import asyncio
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import optrule as o
from optrule.v1 import feeds_pb2
from optrule_service.store.database import Database
from tests.drives import town_signs
from tests.report.cards import PLACES, ROADS, town, town_card
from tests.servers import eventually, metric
from tests.town import FERRY, NORTH, RULE, SOUTH, TRIP

CALM = dict.fromkeys(ROADS, 30.0)
JAM = CALM | {"b": 400.0}


def ago(seconds):
    return datetime.now(UTC) - timedelta(seconds=seconds)


def way(decision):
    return "".join(decision.solution.items)


@pytest.fixture
def signs(client):
    return client.put_rule(town_signs())


@pytest.mark.parametrize("make", [town_signs, lambda: town_card(dict(CALM))])
def test_a_feed_gives_the_answers_of_its_readings(client, make):
    rule = client.put_rule(make())
    random = np.random.default_rng(0)
    for _ in range(8):
        readings = dict(zip(ROADS, random.choice([20.0, 30.0, 300.0], len(ROADS)), strict=True))
        client.put_readings("city", readings)
        for how in ({}, {"at": "4", "nodes": True}, {"closed": ["e"]}, {"at": "9"}):
            expected = rule.route(readings, **how)
            for _ in range(2):  # The second answer comes from memory.
                found = client.route(rule, feed="city", **how)
                assert (found, found.expected_cost) == (expected, expected.expected_cost)
                assert found.settled == expected.settled


def test_coordinates_a_hub_and_geometry_work_by_a_feed(client):
    places = {node: (10 + x / 100, 56 + y / 100) for node, (x, y) in PLACES.items()}
    network = o.Network(list(town()), places=places)
    signs = client.put_rule(town_signs(network))
    client.put_readings("city", JAM)
    # The first two are on one road, and the third is far from any.
    for at in ((10.013, 56.0), (10.017, 56.0), (10.013, 55.995), (10.055, 56.0)):
        found = client.route(signs, feed="city", at=at, geometry="polyline")
        assert found == signs.route(JAM, at=at, geometry="polyline")
        assert bool(found.warnings) == (at[1] != 56)

    past = o.Scenarios(list(ROADS), [list(one.values()) for one in (CALM, JAM) * 10])
    hub = client.train("hub", o.Hub(network, "1", ["4", "7"], outward=True), past, shape="signs")
    expected = [hub.route(JAM, to=end) for end in "47"]
    assert client.route_batch(hub, feed="city", to=["4", "7"]) == expected
    assert way(expected[0]) == "aghi"


def test_a_request_overrides_the_feed_in_a_call_a_batch_and_a_stream(client, signs, server):
    client.put_readings("city", pd.Series(CALM), time=ago(100))
    asked = [{"b": 30}, {"b": 400}]
    expected = [signs.route(CALM), signs.route(JAM)]
    batch = client.route_batch(signs, o.Scenarios(["b"], [[30], [400]]), feed="city")
    stream = list(client.route_stream(signs, asked, feed="city"))
    for found in (batch, stream, [client.route(signs, one, feed="city") for one in asked]):
        assert found == expected
        assert [one.expected_cost for one in found] == [one.expected_cost for one in expected]
        assert all(100 <= one.readings_age < 160 for one in found)

    async def fleet():
        async with o.AsyncClient(server.address) as other:
            await other.put_readings("city", {"b": 400})
            return await other.route_batch(signs, feed="city", at=["1", "3", "7"])

    assert list(map(way, asyncio.run(fleet()))) == ["aghidef", "cdef", ""]


def test_the_newest_reading_of_each_name_counts_whatever_the_order(client, signs):
    pushes = [(CALM, ago(60)), ({"b": 400}, ago(30)), ({"b": 1, "e": 200}, ago(45))]
    for number, order in enumerate([(0, 1, 2), (2, 1, 0), (1, 1, 0, 2, 0)]):
        for readings, when in (pushes[at] for at in order):
            client.put_readings(f"city{number}", readings, time=when)
        assert client.get_feed(f"city{number}").numbers == JAM | {"e": 200}
        decision = client.route(signs, feed=f"city{number}")
        assert way(decision) == "aghidjf"
        assert decision.readings_age >= 60


def test_old_readings_count_as_empty_and_the_answer_warns(client, signs):
    client.put_readings("city", JAM, time=ago(1000), max_age="15min")
    dead = client.route(signs, feed="city")
    assert dead.solution == signs.route(dict.fromkeys(ROADS)).solution != signs.route(JAM).solution
    assert "has had no reading for over 15 min" in dead.warnings[0]
    assert dead.readings_age >= 1000

    client.put_readings("city", closed=["k"])
    assert "has had no reading" in client.route(signs, feed="city").warnings[0]

    client.put_readings("city", {name: 30 for name in ROADS if name not in "bg"} | {"g": None})
    partly = client.route(signs, feed="city")
    assert "no reading from the last 15 min for 'b', so it counts as empty" in partly.warnings[0]
    assert "has no reading for 'g'" in partly.warnings[1]
    assert partly.readings_age < 100


def test_an_answer_in_memory_ends_when_its_readings_grow_too_old(client, signs):
    client.put_readings("city", JAM, time=ago(58), max_age=60)
    assert way(client.route(signs, feed="city")) == "aghidef"
    eventually(lambda: client.route(signs, feed="city").warnings, 10)
    assert way(client.route(signs, feed="city")) == "abcdef"


def test_a_closure_holds_until_it_is_lifted(client, signs, caplog):
    client.put_readings("city", CALM)
    client.put_readings("city", closed=["e", "elsewhere"], time=ago(86_400))
    assert "no reading for 'elsewhere'" in caplog.text
    client.put_readings("city", CALM)
    assert client.route(signs, feed="city").closed == ("e",)
    assert way(client.route(signs, {"closed:e": 0}, feed="city")) == "abcdef"
    client.put_readings("city", opened="e")
    assert way(client.route(signs, feed="city")) == "abcdef"
    assert client.get_feed("city").closed == ("elsewhere",)


def test_the_clock_is_now_in_the_feeds_zone_and_categories_stay_text(client):
    zone = "Pacific/Kiritimati"
    hour = datetime.now(ZoneInfo(zone)).hour
    now = o.Window("time_of_day", max(0, hour - 1) * 3600, min(24, hour + 2) * 3600)
    by_day = o.Branch(now, o.Leaf(SOUTH), o.Leaf(FERRY))
    client.put_rule(
        o.Rule(TRIP, o.Branch(o.Category("zone", "007"), o.Leaf(NORTH), by_day)), name="r"
    )
    client.put_readings("city", {"zone": None, "n1": 3})
    client.put_readings("city", {"zone": "007", "n1": "4"}, format=o.Feed(time_zone=zone))
    feed = client.get_feed("city")
    assert (feed.numbers, feed.categories) == ({"n1": 4}, {"zone": "007"})
    assert client.route("r", feed="city").solution == FERRY
    assert (
        client.route("r", {"time_of_day": (hour + 12) % 24 * 3600}, feed="city").solution == SOUTH
    )
    client.put_readings("city", {"zone": 7})
    assert client.route("r", feed="city").solution == NORTH


def test_speeds_and_minutes_are_never_taken_for_seconds(client):
    rule = client.put_rule(town_signs(feed=o.Feed(unit="s")))
    expected = rule.route(JAM)
    lengths = dict.fromkeys(ROADS, 300.0)
    speeds = dict.fromkeys(ROADS, 36.0) | {"b": 2.7, "a": "036"}
    client.put_readings("speeds", speeds, format=o.Feed(speed_unit="km/h"))
    with pytest.raises(o.FailedPrecondition, match=r"holds speeds.*length of"):
        client.route(rule, feed="speeds")
    client.put_readings("speeds", speeds, format=o.Feed(lengths=lengths))
    client.put_readings("minutes", CALM, format=o.Feed(unit="min"))
    client.put_readings("minutes", {name: seconds / 60 for name, seconds in JAM.items()})
    for feed in ("speeds", "minutes"):
        found = client.route(rule, feed=feed)
        assert (found, found.expected_cost) == (expected, pytest.approx(expected.expected_cost))
        assert way(client.route(rule, {"b": 30}, feed=feed)) == "abcdef"
        with pytest.raises(o.InvalidInput, match=r"the feed holds (km/h|min), and this push has s"):
            client.put_readings(feed, CALM, format=o.Feed(unit="s"))
    (warning,) = client.route(client.put_rule(town_signs()), CALM, feed="minutes").warnings
    assert "does not know its own unit" in warning


def test_a_rule_that_was_trained_on_speeds_refuses_a_feed_without_a_unit(client):
    trained_on = o.Feed(speed_unit="km/h", lengths=dict.fromkeys(ROADS, 300.0))
    rule = client.put_rule(town_signs(feed=trained_on))
    client.put_readings("city", JAM)
    with pytest.raises(o.FailedPrecondition, match="trained on speeds in km/h, and the feed"):
        client.route(rule, feed="city")
    client.put_readings("city", JAM, format=o.Feed(unit="s"))
    assert way(client.route(rule, feed="city")) == "aghidef"


def test_a_misnamed_reading_in_the_request_draws_a_warning(client, signs):
    client.put_readings("city", CALM)
    assert not client.route(signs, {"a": 40, "closed:j": 0, "weekday": 2}, feed="city").warnings
    single = client.route(signs, {"b": 30, "4711": 400}, feed="city")
    (row,) = client.route_batch(signs, o.Scenarios(["b", "4711"], [[30, 400]]), feed="city")
    for (warning,) in (single.warnings, row.warnings):
        assert warning.startswith("ignored the request's '4711', which the rule does not know")


def test_a_feed_that_is_absent_or_of_no_use_is_refused(client, stub):
    client.put_rule(RULE)
    client.put_readings("other", {"x1": 5, "n2": 5})
    with pytest.raises(o.FailedPrecondition, match="none of the rule's readings, such as 'n1'"):
        client.route("town", feed="other", on_missing="fallback")
    assert client.route("town", {"n1": 4}, feed="other").solution == NORTH
    client.delete_feed("other")
    for call in (client.get_feed, client.delete_feed, lambda name: client.route("town", feed=name)):
        with pytest.raises(o.NotFound, match="there is no feed 'other'"):
            call("other")
    client.put_readings("other", {"N1 ": 5})
    assert client.route("town", feed="other").solution == NORTH
    assert stub.GetFeed(feeds_pb2.GetFeedRequest(name="other")).row_count == 1


def test_replicas_follow_a_feed_and_route_without_the_store(serve, location, monkeypatch):
    one, other = (serve(store=location, metrics_listen="127.0.0.1:0") for _ in range(2))
    with o.Client(one.address) as writer, o.Client(other.address) as caller:
        rule = writer.put_rule(town_signs())
        writer.put_readings("city", CALM)
        writer.put_readings("city", {"b": 400, "a": None, "c": None, "d": None})
        eventually(lambda: metric(other.metrics, "optrule_feed_coverage", feed="city") == 9 / 12)
        assert way(caller.route(rule, feed="city")) == "aghidef"
        assert 0 < metric(other.metrics, "optrule_feed_age_seconds", feed="city") < 100

        def down(*_):
            raise o.Unavailable("the store is down")

        with monkeypatch.context() as patch:
            patch.setattr(Database, "_connected", down)
            for at in ("1", "2", "2"):
                assert caller.route(rule, feed="city", at=at).signs == (0,)
            with pytest.raises(o.NotFound):
                caller.route(rule, feed="unknown")
        assert metric(other.metrics, "optrule_signs_taken_total", sign="1") == 4
        writer.delete_feed("city")
        eventually(lambda: not metric(other.metrics, "optrule_feed_coverage"))
