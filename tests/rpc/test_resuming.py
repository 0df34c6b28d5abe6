"""An operation goes on, whatever dies, and stores exactly one version for each trip."""

import signal
from contextlib import closing, suppress

import psutil
import pytest

import optrule as o
from optrule_service.store import Store
from tests.servers import Postgres, ServerProcess, eventually, metric
from tests.town import EDGES, TRIP, endless, history

NAMES = [f"trip{number:02}" for number in range(60)]


def start_trips(client):
    """Returns once some of its rules are stored."""
    trips = dict.fromkeys(NAMES, TRIP)
    operation = client.start_training(trips, history(400), request_id="nightly")
    eventually(client.list_rules)
    return operation


def assert_one_version_each(client, operation):
    results = client.wait_operation(operation, timeout=120).results
    assert [(result.name, result.version) for result in results] == [(name, 1) for name in NAMES]
    assert [rule.name for rule in client.list_rules(all_versions=True)] == NAMES
    again = client.start_training({"other": TRIP}, history(), request_id="nightly")
    assert (again.name, again.done, again.error) == (operation.name, True, None)
    assert client.list_scenario_sets() == []


@pytest.mark.parametrize("blow", ["SIGKILL", "SIGTERM", "SIGSTOP"])
def test_another_replica_takes_over(postgres, serve, blow):
    store = postgres.new_database()
    with ServerProcess(store, lease_seconds=2, drain_seconds=0) as first:
        with o.Client(first.address) as client:
            operation = start_trips(client)
        first.process.send_signal(signal.Signals[blow])
        with o.Client(serve(store=store).address) as client:
            assert not client.get_operation(operation).done
            eventually(lambda: client.get_operation(operation).done)
            if blow == "SIGSTOP":  # it wakes, and must leave the operation alone
                first.process.resume()
                eventually(lambda: first.logged("another replica has taken"))
            assert_one_version_each(client, operation)


def test_it_waits_out_a_restart_of_the_database(serve):
    with closing(Postgres()) as database:
        server = serve(store=database.new_database(), metrics_listen="127.0.0.1:0", lease_seconds=2)
        with o.Client(server.address) as client:
            operation = start_trips(client)
            database.stop()
            eventually(lambda: metric(server.metrics, "optrule_store_up") == 0)
            assert metric(server.metrics, "optrule_jobs", state="running") == 1
            database.start()
            assert_one_version_each(client, operation)


def test_a_trip_that_keeps_killing_its_worker_is_given_up_and_someone_is_told(tmp_path):
    problem, scenarios, options = endless()
    problems = {"deadly": problem, "easy": o.Selection(40)}
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        operation, killed = client.start_training(problems, scenarios, options), set()
        for _ in range(3):
            (worker,) = eventually(lambda: set(server.process.children()) - killed)
            with suppress(psutil.NoSuchProcess):
                worker.kill()
            killed.add(worker)
        deadly, easy = client.wait_operation(operation).results
        assert "given up after 3 tries" in deadly.error.message
        assert easy.version == 1
        (line,) = eventually(lambda: server.logged("operation ended"))
        assert (line["level"], line["errors"]) == ("error", {"deadly": deadly.error.message})
        assert metric(server.metrics, "optrule_operations_total", outcome="partly-failed") == 1


def test_a_trip_that_keeps_killing_its_server_is_given_up(serve, tmp_path):
    problem, scenarios, options = endless()
    with (
        ServerProcess(tmp_path / "store.db", lease_seconds=2) as first,
        o.Client(first.address) as c,
    ):
        operation = c.start_training(
            {"deadly": problem, "easy": o.Selection(40)}, scenarios, options
        )
    with closing(Store(str(tmp_path / "store.db"))) as store:
        for _ in range(2):  # two more replicas take it over, and die at once
            eventually(lambda: store.operations.claim(operation.name, 0.001))
    with o.Client(serve().address) as client:
        deadly, easy = client.wait_operation(operation).results
    assert "3 servers in turn stopped" in deadly.error.message
    assert easy.version == 1


def test_an_operation_that_stores_no_rule_counts_as_failed(serve):
    server = serve(metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as client:
        backwards = {"back": o.ShortestPath(EDGES, "t", "s")}
        client.wait_operation(client.start_training(backwards, history()))
    eventually(lambda: metric(server.metrics, "optrule_operations_total", outcome="failed") == 1)
