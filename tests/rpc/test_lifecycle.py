"""A server's start beside a migration, its life beside a later release, and SIGHUP."""

import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import grpc
import pytest
import trustme
from grpc_health.v1 import health_pb2, health_pb2_grpc

import optrule as o
from optrule.v1 import routing_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service.store import Store, database, schema
from tests.rpc.test_safety import connects, health
from tests.servers import BIN, ServerProcess, eventually, free_port, metric
from tests.store.test_files import restore
from tests.town import NORTH, RULE


def liveness(address):
    request = health_pb2.HealthCheckRequest(service="liveness")
    with grpc.insecure_channel(address) as channel:
        call = health_pb2_grpc.HealthStub(channel).Check.future(request)
        return not call.exception() and call.result().status == call.result().SERVING


def test_the_health_port_answers_while_a_migration_waits(tmp_path):
    store, address = tmp_path / "store.db", f"127.0.0.1:{free_port()}"
    restore("store_0001.sql", store)
    flags = [f"--store={store}", f"--health-listen={address}"]
    command = [BIN / "optrule", "serve", *flags, "--listen=127.0.0.1:0", "--metrics-listen=off"]
    with closing(sqlite3.connect(store, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("BEGIN IMMEDIATE")
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
            try:
                eventually(lambda: liveness(address))
                assert health(address) == "NOT_SERVING"
                other.execute("COMMIT")
                eventually(lambda: health(address) == "SERVING")
            finally:
                server.kill()


def test_a_replica_waits_for_a_migration_longer_than_for_a_write(postgres, monkeypatch, caplog):
    location = postgres.new_database()
    monkeypatch.setattr(database, "LOCK_SECONDS", 0.1)
    with closing(Store(location)) as first:
        with first.database.write() as connection:
            connection.exec_driver_sql("ALTER TABLE optrule_version RENAME TO unfinished")
        script = "ALTER TABLE unfinished RENAME TO optrule_version"
        with ThreadPoolExecutor(1) as pool:
            with first.database._locked(("schema",)) as connection:
                second = pool.submit(Store, location)
                eventually(lambda: "waiting to migrate" in caplog.text)
                connection.exec_driver_sql(script)
            with closing(second.result()) as store:
                assert store.rules.change_count() == 0


def set_schema(store, version):
    with store.database._locked(()) as connection:
        connection.exec_driver_sql(f"UPDATE optrule_version SET version_num = '{version}'")


def test_a_replica_says_that_it_cannot_follow_a_later_schema(location):
    request = routing_pb2.RouteRequest(rule="town", readings={"n1": 4})
    with (
        ServerProcess(location, health_listen="127.0.0.1:0") as server,
        o.Client(server.address) as client,
        grpc.insecure_channel(server.address) as channel,
        closing(Store(location)) as store,
    ):
        client.route(client.put_rule(RULE).name, {"n1": 4})
        set_schema(store, "9999")
        eventually(lambda: health(server.address) == "NOT_SERVING")
        assert liveness(server.health)
        assert metric(server.metrics, "optrule_store_up") == 0
        eventually(lambda: "has the schema 9999" in server.log)
        stale = RuleServiceStub(channel).Route.future(request)
        assert stale.code() == grpc.StatusCode.UNAVAILABLE
        assert "upgrade optrule" in stale.details()

        set_schema(store, schema.REVISION)  # as when the backup is restored
        eventually(lambda: health(server.address) == "SERVING")
        assert RuleServiceStub(channel).Route(request).solution.items == list(NORTH.items)


def test_a_write_is_refused_as_soon_as_the_schema_is_later(serve, location):
    with closing(Store(location)) as store:
        with o.Client(serve(store=location, refresh_seconds=1000).address) as client:
            client.put_rule(RULE)
            set_schema(store, "9999")
            with pytest.raises(o.Unavailable, match="upgrade optrule"):
                client.set_alias("town", "live")
        assert store.rules.change_count() == 1


def test_the_sdk_sends_nothing_to_a_replica_that_drains(tmp_path):
    def routes(server):
        return metric(server.metrics, "grpc_server_handled_total", grpc_method="Route")

    def share_of(server):
        before = routes(server)
        assert [client.route("town", {"n1": 4}).solution for _ in range(10)] == [NORTH] * 10
        return routes(server) - before

    slow = {"notice_seconds": 1000, "drain_seconds": 1000}
    with (
        ServerProcess(tmp_path / "store.db", **slow) as leaving,
        ServerProcess(tmp_path / "store.db") as staying,
        o.Client(f"ipv4:{leaving.address},{staying.address}") as client,
    ):
        client.put_rule(RULE)
        eventually(lambda: share_of(leaving) == 5)
        leaving.process.terminate()
        eventually(lambda: share_of(leaving) == 0)
        assert leaving.process.poll() is None


def test_sighup_reloads_the_tls_files_and_keeps_them_if_the_new_ones_are_bad(tmp_path, pems):
    def reload(message):
        count = len(server.logged(message))
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: len(server.logged(message)) > count)

    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "new_ca")
    issued = authority.issue_cert("127.0.0.1")
    earlier, later = o.Tls(ca=pems["ca"]), o.Tls(ca=tmp_path / "new_ca")
    files = {"tls_cert": pems["server"], "tls_key": pems["server_key"]}
    with (
        ServerProcess(tmp_path / "store.db", **files) as server,
        o.Client(server.address, tls=earlier) as connected,
    ):
        connected.put_rule(RULE, name="kept")
        issued.cert_chain_pems[0].write_to_path(pems["server"])
        reload("the TLS files were not reloaded")
        assert connects(server.address, earlier)
        issued.private_key_pem.write_to_path(pems["server_key"])
        reload("reloaded the TLS files")
        assert connects(server.address, later)
        assert not connects(server.address, earlier)
        assert connected.route("kept", {"n1": 4}).solution == NORTH


def test_sighup_does_not_end_a_server_without_tls(tmp_path):
    with ServerProcess(tmp_path / "store.db") as server:
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: server.logged("there are no TLS files"))
        assert health(server.address) == "SERVING"


def test_watchers_that_leave_while_the_status_changes_do_not_hang_the_server(tmp_path):
    request = health_pb2.HealthCheckRequest()
    with (
        ServerProcess(tmp_path / "store.db", notice_seconds=1000, drain_seconds=1000) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        watches = [health_pb2_grpc.HealthStub(channel).Watch(request) for _ in range(600)]
        assert {next(watch).status for watch in watches} == {health_pb2.HealthCheckResponse.SERVING}
        server.process.terminate()
        for watch in watches[100:]:
            watch.cancel()
            time.sleep(0.001)
        statuses = {next(watch).status for watch in watches[:100]}
        assert statuses == {health_pb2.HealthCheckResponse.NOT_SERVING}
        assert liveness(server.address)
