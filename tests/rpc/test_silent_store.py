"""A database or a replica that goes silent, and one with unusual defaults."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

import optrule as o
from optrule_service.store import Store
from optrule_service.store import postgres as driver
from tests.servers import Postgres, eventually, metric
from tests.town import NORTH, RULE

# Each freezes itself while it holds the lock on rules.
FROZEN_WRITER = """
import os, signal, sys
from optrule_service.store import Store
with Store(sys.argv[1]).database.write("rules") as connection:
    if sys.argv[2] == "within a statement":
        raw = connection.connection.driver_connection.pgconn
        raw.send_query(b"SELECT repeat('x', 50000000)")
        raw.flush()
    os.kill(os.getpid(), signal.SIGSTOP)
"""


def test_a_replica_that_freezes_in_a_write_holds_up_the_others_only_briefly(postgres, serve):
    def write_beside_one_frozen(store, address, moment):
        frozen = psutil.Popen([sys.executable, "-c", FROZEN_WRITER, store, moment])
        try:
            eventually(lambda: frozen.status() == psutil.STATUS_STOPPED)
            with o.Client(address, timeout=15) as client:
                started = time.monotonic()
                return client.put_rule(RULE).version, time.monotonic() - started > 2
        finally:
            frozen.kill()
            frozen.wait()

    moments = ["between statements", "within a statement"]
    stores = [postgres.new_database() for _ in moments]
    addresses = [serve(store=store).address for store in stores]
    with ThreadPoolExecutor(2) as pool:
        outcomes = pool.map(write_beside_one_frozen, stores, addresses, moments)
        assert list(outcomes) == [(1, True)] * 2


def test_a_frozen_database_is_reported_and_routing_goes_on(serve, monkeypatch, caplog):
    monkeypatch.setattr(driver._Impatient, "patience", 1)
    with closing(Postgres()) as database:
        server = serve(store=database.new_database(), metrics_listen="127.0.0.1:0")
        with o.Client(server.address) as client:
            client.route(client.put_rule(RULE), {"n1": 4})
            with database.frozen():
                eventually(lambda: metric(server.metrics, "optrule_store_up") == 0)
                eventually(lambda: "following the store failed" in caplog.text)
                assert client.route("town@1", {"n1": 4}).solution == NORTH
                with pytest.raises(o.Unavailable, match="the store"):
                    client.delete_rule("town")
            eventually(lambda: metric(server.metrics, "optrule_store_up") == 1)
            assert client.put_rule(RULE).version == 2


def test_concurrent_writes_succeed_where_the_default_is_repeatable_read(postgres, serve):
    store = postgres.new_database()
    with closing(Store(store)) as first, first.database.write() as connection:
        setting = "SET default_transaction_isolation = 'repeatable read'"
        connection.exec_driver_sql(f"ALTER DATABASE {store.rpartition('/')[2]} {setting}")
    server = serve(store=store, metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as client, ThreadPoolExecutor(20) as pool:
        versions = [rule.version for rule in pool.map(client.put_rule, [RULE] * 20)]
    assert sorted(versions) == list(range(1, 21))
    assert metric(server.metrics, "grpc_server_handled_total", grpc_code="Unavailable") == 0
