"""Several servers on one PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import optrule as o
from tests.servers import Postgres, eventually, metric
from tests.town import NORTH, RULE, TRIP, endless, history


@pytest.fixture
def replicas(postgres, serve):
    store = postgres.new_database()
    addresses = [serve(store=store, refresh_seconds=0.05).address for _ in range(2)]
    with o.Client(addresses[0]) as one, o.Client(addresses[1]) as other:
        yield one, other


def version(client, rule):
    try:
        return client.route(rule, {"n1": 4}).version
    except o.NotFound:
        return None


def test_two_that_train_one_name_get_distinct_versions(replicas):
    with ThreadPoolExecutor(2) as pool:
        rules = pool.map(lambda c: c.train("town", TRIP, history(), method="greedy"), replicas * 2)
        assert sorted(rule.version for rule in rules) == [1, 2, 3, 4]


def test_every_replica_follows_promotion_rollback_and_deletion(replicas):
    one, other = replicas
    one.set_alias(one.put_rule(RULE), "live")
    assert [version(c, rule) for c in replicas for rule in ("town", "town@live")] == [1] * 4
    one.put_rule(RULE)
    eventually(lambda: version(other, "town") == 2)
    for target in (2, 1):
        one.set_alias(f"town@{target}", "live")
        assert version(one, "town@live") == target
        eventually(lambda target=target: version(other, "town@live") == target)
    one.delete_rule("town@2")
    eventually(lambda: (version(other, "town@2"), version(other, "town")) == (None, 1))


def test_one_replica_cancels_the_others_operation(replicas):
    one, other = replicas
    problem, scenarios, options = endless()
    operation = one.start_training({"slow": problem}, scenarios, options)
    other.cancel_operation(operation)
    with pytest.raises(o.Cancelled):
        other.wait_operation(operation)


def test_cached_rules_route_while_the_database_restarts(serve):
    with closing(Postgres()) as database:
        server = serve(store=database.new_database(), metrics_listen="127.0.0.1:0")
        with o.Client(server.address) as client:
            client.set_alias(client.put_rule(RULE), "live")
            assert version(client, "town@live") == 1
            database.stop()
            eventually(lambda: metric(server.metrics, "optrule_store_up") == 0)
            assert client.route("town@live", {"n1": 4}).solution == NORTH
            assert (
                len(client.route_batch("town@live", history(5000), on_missing="fallback")) == 5000
            )
            with pytest.raises(o.Unavailable, match="the store"):
                client.delete_alias("town", "live")
            database.start()
            assert client.put_rule(RULE).version == 2
            eventually(lambda: metric(server.metrics, "optrule_store_up") == 1)
