"""What goes wrong with real processes, and what survives it."""

import json
import os
import queue
import random
import resource
import secrets
import signal
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import grpc
import pytest

import optrule as o
from optrule.proto import wire
from optrule.v1 import catalog_pb2, rule_pb2, scenario_sets_pb2, scenarios_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service.store import Store
from tests.cli.processes import environment
from tests.rpc.test_safety import health
from tests.servers import ServerProcess, eventually, has_ended, metric
from tests.town import NORTH, RULE, TRIP, endless, history


def test_twenty_kills_during_writes_lose_no_acknowledged_rule(tmp_path):
    store, acknowledged, chance = tmp_path / "store.db", [], random.Random(0)
    request = catalog_pb2.PutRuleRequest(rule=wire.encode(RULE, rule_pb2.Rule), light=True)

    def write(address):
        with grpc.insecure_channel(address) as channel, suppress(grpc.RpcError):
            for _ in range(100_000):
                acknowledged.append(RuleServiceStub(channel).PutRule(request, timeout=60))

    for _ in range(20):
        with ThreadPoolExecutor(3) as pool, ServerProcess(store) as server:
            enough = len(acknowledged) + 3
            writers = pool.map(write, [server.address] * 3)
            eventually(lambda enough=enough: len(acknowledged) >= enough)
            time.sleep(chance.random() / 20)
        list(writers)
    assert len({rule.version for rule in acknowledged}) == len(acknowledged)
    with closing(Store(str(store))) as reopened:
        assert all(reopened.rules.get(f"town@{rule.version}") == rule for rule in acknowledged)


def start_endless(client):
    problem, scenarios, options = endless()
    operation = client.start_training({"slow": problem}, scenarios, options)
    eventually(lambda: client.get_operation(operation).progress.stage != "starting")
    return operation


def test_a_crash_takes_the_workers_along(tmp_path):
    with ServerProcess(tmp_path / "store.db") as server:
        with o.Client(server.address) as client:
            start_endless(client)
        (worker,) = server.process.children()
    eventually(lambda: has_ended(worker))


def test_sigterm_drains_calls_and_leaves_no_worker(serve, tmp_path):
    options = {"write_token": "hunter2", "health_listen": "127.0.0.1:0", "drain_seconds": 5}
    server = ServerProcess(tmp_path / "store.db", log_level="debug", **options)
    with server, o.Client(server.address, token="hunter2") as client:
        client.put_rule(RULE)
        with o.Client(server.address, token="hunter3") as other, pytest.raises(o.Unauthenticated):
            other.list_rules()
        operation, workers, feed = start_endless(client), server.process.children(), queue.Queue()
        stream = client.route_stream("town", iter(feed.get, None))
        feed.put({"n1": 4})
        next(stream)
        server.process.send_signal(signal.SIGTERM)
        eventually(lambda: health(server.health) == "NOT_SERVING")
        time.sleep(1)  # past the notice
        feed.put({"n1": 4})
        feed.put(None)
        assert [decision.solution for decision in stream] == [NORTH]
        assert server.process.wait(60) == 0
        log = [json.loads(line) for line in server.log.splitlines()]
    assert workers
    assert all(map(has_ended, workers))
    assert log[-1]["message"] == "stopped"
    assert {"Unauthenticated", "OK"} <= {line.get("code") for line in log}
    assert "hunter" not in str(log)
    with o.Client(serve().address) as client:
        assert not client.get_operation(operation).done  # it is left to the next server
        client.cancel_operation(operation)
        with pytest.raises(o.Cancelled):
            client.wait_operation(operation)


def test_sigterm_is_heard_whichever_thread_gets_it(tmp_path):
    with ServerProcess(tmp_path / "store.db") as server:
        time.sleep(0.2)  # until the main thread waits
        others = [
            thread.id for thread in server.process.threads() if thread.id != server.process.pid
        ]
        os.kill(others[-1], signal.SIGTERM)  # Linux prefers the thread that is named
        assert server.process.wait(60) == 0


def test_a_disk_that_takes_no_more_gives_a_clear_error_and_a_store_that_opens(serve, tmp_path):
    with ServerProcess(tmp_path / "store.db") as server, o.Client(server.address) as client:
        client.put_rule(RULE)
        server.process.rlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        with pytest.raises(o.LimitExceeded, match="is the disk full"):
            client.upload_scenarios(history(60_000))
        assert client.route("town", {"n1": 4}).solution == NORTH
    with o.Client(serve().address) as client:
        assert client.list_scenario_sets() == []
        assert client.train("town", TRIP, history(), method="greedy").version == 2


def test_a_broken_off_upload_leaves_nothing(serve, tmp_path):
    server, sent, broken = serve(metrics_listen="127.0.0.1:0"), threading.Event(), threading.Event()
    rows = wire.encode(history(9000), scenarios_pb2.Scenarios)

    def chunks():
        yield from [scenario_sets_pb2.UploadScenariosRequest(scenarios=rows)] * 20
        sent.set()
        broken.wait()

    with grpc.insecure_channel(server.address) as channel:
        upload = RuleServiceStub(channel).UploadScenarios.future(chunks())
        assert sent.wait(60)
        upload.cancel()
        broken.set()
    ended = {"name": "grpc_server_handled_total", "grpc_method": "UploadScenarios"}
    eventually(lambda: metric(server.metrics, **ended))
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        for table in ("uploads", "scenario_chunks"):
            assert database.execute(f"SELECT count(*) FROM {table}").fetchone() == (0,)


def test_deleting_a_large_rule_needs_no_temporary_file(tmp_path):
    """A read-only container has no folder for one. Making one would change the folder's time."""
    (folder := tmp_path / "temporary").mkdir()
    items = [secrets.token_hex() for _ in range(8000)]
    rule = o.Rule(o.Selection(1, items), o.Leaf(o.Solution(items[:1])), name="large")
    how = {"env": environment(SQLITE_TMPDIR=folder)}
    os.utime(folder, (0, 0))
    with ServerProcess(tmp_path / "store.db", popen=how) as server, o.Client(server.address) as c:
        c.delete_rule(c.put_rule(rule))
        assert c.list_rules() == []
    assert folder.stat().st_mtime == 0
