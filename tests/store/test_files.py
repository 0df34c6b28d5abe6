import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

import optrule as o
from optrule_service.store import Store
from tests.servers import eventually, free_port
from tests.store.test_contract import add, chunks, upload
from tests.town import FERRY, RULE, TRIP, history


def restore(sample, path):
    with closing(sqlite3.connect(path)) as old:
        old.executescript(Path(__file__).with_name(sample).read_text())


def test_a_store_of_the_first_release_opens(serve, tmp_path):
    restore("store_0001.sql", tmp_path / "store.db")
    with o.Client(serve().address) as client:
        assert client.route("town@live", {"n1": 11, "time_of_day": "07:00"}).solution == FERRY
        assert client.get_rule("trained").training.scores.scenario_count == 4
        assert client.list_operations()[0].results[0].name == "trained"
        assert client.list_alias_changes("town", "live") == [o.AliasChange(version=1)]
        (uploaded,) = client.list_scenario_sets()
        assert client.train("town", TRIP, uploaded, method="greedy").version == 3


def test_an_operation_of_the_first_release_cannot_resume_and_says_so(serve, tmp_path):
    restore("store_0001.sql", tmp_path / "store.db")
    with closing(sqlite3.connect(tmp_path / "store.db")) as old, old:
        old.execute("UPDATE operations SET done = 0, lease = 0")
    with o.Client(serve().address) as client:
        assert "start it again" in client.list_operations()[0].error.message


def test_a_store_of_the_schema_0003_opens(serve, tmp_path):
    restore("store_0003.sql", tmp_path / "store.db")
    with o.Client(serve().address) as client:
        assert client.roll_back_alias("town", "live").version == 1
        assert client.route("town@live", {"n1": 11, "time_of_day": "07:00"}).solution == FERRY
        city = client.get_rule("city")
        assert (city.problem.network.zones, city.leaves[0].mean_costs[-1]) == ({"t"}, 12)
        (resumed,) = client.wait_operation(client.list_operations()[0]).results
        assert client.get_rule(resumed.name).training.scores.scenario_count == 4


def test_a_store_of_the_schema_0004_opens(serve, tmp_path):
    restore("store_0004.sql", tmp_path / "store.db")
    with o.Client(serve().address) as client:
        assert client.roll_back_alias("town", "live").version == 1
        assert client.route("town@live", {"n1": 11, "time_of_day": "07:00"}).solution == FERRY
        assert client.get_rule("city").leaves[0].mean_costs[-1] == 12
        (uploaded,) = client.list_scenario_sets()
        assert uploaded.scenario_count == 4
        (resumed,) = client.wait_operation(client.list_operations()[0]).results
        assert client.get_rule(resumed.name).training.scores.scenario_count == 4


def test_a_store_of_the_schema_0005_opens(serve, tmp_path):
    restore("store_0005.sql", tmp_path / "store.db")
    with o.Client(serve().address) as client:
        feed = client.get_feed("city")
        assert feed.numbers == dict.fromkeys(TRIP.item_ids, 36.5) | {"n1": 18, "n2": 100 / 3}
        assert (feed.categories, feed.closed) == ({"weather": "dry"}, ("lane",))
        assert (feed.format.speed_unit, feed.step, feed.row_count) == ("km/h", 300, 2)
        assert client.route("town", {"time_of_day": "07:00"}, feed="city").solution == FERRY
        scores = client.evaluate("town", o.FeedSpan("city"))
        assert (scores.scenario_count, scores.optimum.mean) == (2, pytest.approx(360 / 36.5))
        client.put_readings("city", {"s-m": 50})
        assert client.get_feed("city").numbers["s1"] == 50


def test_a_replica_follows_a_restored_backup(serve, tmp_path):
    def copy(source, target):
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)

    with o.Client(serve(refresh_seconds=0.02).address) as client:
        client.put_rule(RULE)
        copy(tmp_path / "store.db", tmp_path / "backup.db")
        with closing(Store(str(tmp_path / "store.db"))) as other:
            assert client.route("town", {"n1": 4}).version == 1
            for version in (2, 3):
                add(other)
                eventually(lambda v=version: client.route("town", {"n1": 4}).version == v)
        copy(tmp_path / "backup.db", tmp_path / "store.db")
        eventually(lambda: client.route("town", {"n1": 4}).version == 1)


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("not a database " * 20)
    with pytest.raises(o.FailedPrecondition, match=r"notes\.txt: file is not a database"):
        Store(str(path))
    assert path.read_text() == "not a database " * 20


def test_an_error_never_shows_the_password():
    with pytest.raises(o.Unavailable) as caught:
        Store(f"postgresql://optrule:hunter2@127.0.0.1:{free_port()}/rules")
    assert "127.0.0.1/rules" in str(caught.value)
    assert "hunter2" not in str(caught.value)


def test_a_store_with_no_room_says_so_and_keeps_what_it_had(tmp_path):
    def cramp(connection, *_):
        connection.execute("PRAGMA max_page_count = 50")  # SQLite then reports a full disk

    with closing(Store(str(tmp_path / "store.db"))) as store:
        add(store)
        with store.database.read() as connection:
            sa.event.listen(connection.engine, "checkout", cramp)
        with pytest.raises(o.LimitExceeded, match="is the disk full"):
            upload(store, chunks(history(9000), 100))
        assert add(store).version == 2


@pytest.mark.parametrize("sample", [None, "store_0001.sql"])
def test_the_file_shrinks_when_a_set_is_deleted(tmp_path, sample):
    path = tmp_path / "store.db"
    if sample:
        restore(sample, path)
    with closing(Store(str(path))) as store:
        uploaded = upload(store, chunks(history(200_000), *range(20_000, 200_000, 20_000)))
        add(store)
        assert path.stat().st_size > 5e6
        store.scenario_sets.delete(uploaded.name, "me")
        assert path.stat().st_size < 2e5
