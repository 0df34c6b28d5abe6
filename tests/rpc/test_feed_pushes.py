"""What a feed takes, refuses and keeps."""

import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import optrule as o
from optrule_service.store import Store
from tests.rpc.test_feeds import CALM, ago
from tests.sdk.files.test_openstreetmap import town as osm_town
from tests.town import TRIP


def test_ways_and_pairs_of_nodes_are_matched_to_the_network_as_in_a_file(client, tmp_path, caplog):
    (tmp_path / "town.osm").write_text(osm_town())
    trip = o.ShortestPath.from_file(tmp_path / "town.osm", source="1", target="4")
    (tmp_path / "pairs.csv").write_text("u,v,travel_time\n2,6,10\n6,4,70\n")
    from_file = o.Scenarios.from_file(tmp_path / "pairs.csv", problem=trip).features["2-4"][0]

    client.put_readings(
        "city", {"2-6": 99, "6-4": 70, "11:forward": 5, "77": 1}, network=trip.network
    )
    client.put_readings("city", {"2-6": 10}, closed=["12"])
    feed = client.get_feed("city")
    assert (feed.numbers["2-4"], feed.numbers["1-2"]) == (from_file, 5)
    assert "2-1" not in feed.numbers
    assert sorted(feed.closed) == ["2-3", "3-2"]
    assert "no edge for '77'" in caplog.text
    assert client.get_network(feed.network) == trip.network
    for wrong in ({"readings": {"78": 1}}, {"closed": ["79"]}, {"readings": {"1-2": -1}}):
        with pytest.raises(
            o.InvalidInput, match=r"no reading is for an edge|cannot close|negative"
        ):
            client.put_readings("city", **wrong)


def test_a_feed_keeps_its_network_in_the_store(client, tmp_path):
    client.put_readings("city", {"n1": 1}, network=TRIP.network)
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        with database:
            database.execute("UPDATE networks SET expires = 0")
        with closing(Store(str(tmp_path / "store.db"))) as store:
            for count in (1, 0):
                store.networks.delete_expired()
                assert database.execute("SELECT count(*) FROM networks").fetchone() == (count,)
                if count:
                    client.delete_feed("city")


def table(times, **options):
    return o.Scenarios(["a"], [[1]] * len(times), timestamps=times, **options)


@pytest.mark.parametrize(
    ("push", "message"),
    [
        ({}, "the push is empty"),
        ({"readings": {"new": None}, "max_age": 5}, "the push is empty"),
        ({"readings": {"a": 1}, "time": "-10min", "max_age": 5}, "10 min in the future"),
        ({"readings": {"a": 1}, "time": "91d"}, "older than the 90 d"),
        ({"readings": {"a": 1}, "time": "2026-03-02T08:00"}, "needs an offset"),
        ({"readings": {"timestamp": "2026-03-02T08:00", "a": 1}}, "needs an offset"),
        ({"readings": {"b": 1, "a": "slow"}}, "'a' must be a number"),
        ({"readings": {"a": float("inf")}}, "infinite"),
        ({"readings": {"": 1}}, "needs a name"),
        ({"readings": {"a": 1}, "max_age": 0}, "max_age must be above 0"),
        ({"readings": {"a": 1}, "step": "5min"}, "cannot change"),
        ({"readings": {"a": 1}, "format": o.Feed(speed_unit="mph")}, "holds seconds"),
        ({"closed": "a", "opened": "a"}, "both closed and opened"),
        ({"readings": o.Scenarios(["a"], [[1]])}, "needs a timestamp"),
        ({"readings": table(["2026-03-02T08:00"])}, "the feed has no time zone"),
        ({"readings": table(["2026-03-02T08:00Z"]), "closed": "a"}, "has its own times"),
        ({"readings": dict.fromkeys(map(str, range(20)), 1)}, "--max-feed-readings"),
    ],
)
def test_a_bad_push_says_why_and_changes_nothing(serve, push, message):
    with o.Client(serve(max_feed_readings=20).address) as client:
        client.put_readings("city", CALM)
        before = client.get_feed("city")
        with pytest.raises((o.InvalidInput, o.LimitExceeded), match=message):
            client.put_readings("city", **push)
        assert client.list_feeds() == [replace(before, numbers={})]
        assert client.get_feed("city") == before


def test_a_table_whose_last_row_is_in_the_future_is_refused_whole(server):
    times = [ago(60 * minutes) for minutes in range(30, -5, -1)]
    with o.Client(server.address, chunk_bytes=100) as client:
        with pytest.raises(o.InvalidInput, match="in the future"):
            client.put_readings("city", table(times))
        assert client.list_feeds() == []


def test_the_limits_on_rate_and_on_feeds(serve):
    with o.Client(serve(max_pushes_per_second=2, max_feeds=2).address, chunk_bytes=100) as client:
        taken = []
        with pytest.raises(o.LimitExceeded, match="--max-pushes-per-second"):  # noqa: PT012
            for number in range(200):
                client.put_readings("city", {"a": number})
                taken.append(number)
        assert client.get_feed("city").numbers == {"a": taken[-1]}
        # The SDK paces the parts of a table.
        assert client.put_readings("past", table([ago(60 * n) for n in range(6)])) == 6
        with pytest.raises(o.LimitExceeded, match="--max-feeds"):
            client.put_readings("third", CALM)


def test_the_history_keeps_a_row_a_step_for_as_long_as_it_is_told(serve, location):
    start = datetime.fromtimestamp(time.time() // 3600 * 3600, UTC) - timedelta(days=3)
    times = [start + timedelta(minutes=30 * n) for n in range(4)] + [ago(0)]
    with o.Client(serve(store=location).address) as client, closing(Store(location)) as store:
        client.put_readings("city", table(times), step="1h")
        assert (client.get_feed("city").row_count, client.get_feed("city").start_time) == (3, start)
        client.put_readings("city", {"a": 2}, time=times[-1], keep="2d")
        store.feeds.delete_expired()
        assert client.get_feed("city").row_count == 1
        client.delete_feed("city")
        with store.database.read() as connection:
            for name in ("feeds", "feed_rows"):
                assert connection.exec_driver_sql(f"SELECT count(*) FROM {name}").scalar() == 0
