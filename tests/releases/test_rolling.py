"""Replicas that stop and start while callers of every release go on routing."""

import json
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import grpc
import pytest
from google.longrunning.operations_pb2 import ListOperationsRequest

import optrule as o
from optrule.proto import wire
from optrule.v1 import catalog_pb2, rule_pb2, scenario_sets_pb2, scenarios_pb2
from optrule_service.store import Store
from tests.releases import caller
from tests.releases.installed import COMMITS, Release
from tests.rpc.methods import METHODS, outcome
from tests.servers import ServerProcess, eventually, free_port, metric
from tests.town import RULE, history

pytestmark = pytest.mark.timeout(600)

WRITES = {
    "PutRule": catalog_pb2.PutRuleRequest(rule=wire.encode(RULE, rule_pb2.Rule)),
    "SetAlias": catalog_pb2.SetAliasRequest(rule="town@2", alias="live"),
    "DeleteAlias": catalog_pb2.DeleteAliasRequest(name="town", alias="live"),
    "DeleteRule": catalog_pb2.DeleteRuleRequest(rule="town@2"),
    "UploadScenarios": scenario_sets_pb2.UploadScenariosRequest(
        scenarios=wire.encode(history(), scenarios_pb2.Scenarios), last=True
    ),
    "ListOperations": ListOperationsRequest(),  # It ends those that it takes to be abandoned.
}


def serve_command(commit):
    return [Release(commit).python, "-P", "-m", "optrule_service.cli", "serve"]


def call(server, method, request):
    with grpc.insecure_channel(server.address) as channel:
        return outcome(channel, METHODS[method], request.SerializeToString())[0].name


def fill(server):
    for method in ("PutRule", "PutRule"):
        assert call(server, method, WRITES[method]) == "OK"
    assert (
        call(server, "SetAlias", catalog_pb2.SetAliasRequest(rule="town@1", alias="live")) == "OK"
    )


def await_routes(server):
    """Until it has answered some more."""
    series = {"name": "grpc_server_handled_total", "grpc_method": "Route", "grpc_code": "OK"}
    enough = metric(server.metrics, **series) + 50
    eventually(lambda: metric(server.metrics, **series) > enough)


@contextmanager
def routing(python, address):
    """The outcomes of a caller's calls, once the block has ended."""
    command, outcomes = [python, "-P", caller.__file__, address, "town@live"], {}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"routing\n"
        yield outcomes
        outcomes |= json.loads(process.communicate()[0])


def test_no_call_of_any_release_fails_while_replicas_restart_in_turn(tmp_path):
    addresses = [f"127.0.0.1:{free_port()}" for _ in range(2)]
    pythons = [sys.executable, *(Release(commit).python for commit in COMMITS)]
    with ExitStack() as stack:

        def start(address):
            return stack.enter_context(ServerProcess(tmp_path / "store.db", listen=address))

        replicas = list(map(start, addresses))
        fill(replicas[0])
        with ExitStack() as callers:
            both = "ipv4:" + ",".join(addresses)
            outcomes = [callers.enter_context(routing(python, both)) for python in pythons]
            for turn in (0, 1):
                await_routes(replicas[turn])
                replicas[turn].process.terminate()
                assert replicas[turn].process.wait(60) == 0
                assert all(line.startswith("{") for line in replicas[turn].log.splitlines())
                replicas[turn] = start(addresses[turn])
                await_routes(replicas[turn])
    assert [list(one) for one in outcomes] == [["version 1"]] * len(pythons)


def test_a_rolling_upgrade_under_load(postgres):
    store, address = postgres.new_database(), f"127.0.0.1:{free_port()}"
    with ExitStack() as stack, ExitStack() as callers:
        old = stack.enter_context(ServerProcess(store, command=serve_command("adc8a8f")))
        fill(old)
        outcomes = callers.enter_context(routing(sys.executable, f"ipv4:{old.address},{address}"))
        await_routes(old)
        new = stack.enter_context(ServerProcess(store, listen=address))
        assert new.logged("migrated the store from schema 0003")
        await_routes(new)
        with o.Client(new.address) as client, o.Client(old.address) as earlier:
            client.set_alias(client.put_rule(RULE), "live")
            eventually(lambda: earlier.route("town@live", {"n1": 4}).version == 3)
            assert call(old, "SetAlias", WRITES["SetAlias"]) == "UNAVAILABLE"
            await_routes(old)
            assert client.roll_back_alias("town", "live").version == 1
            eventually(lambda: earlier.route("town@live", {"n1": 4}).version == 1)
        old.process.terminate()
        assert old.process.wait(60) == 0
        await_routes(new)
    assert set(outcomes) == {"version 1", "version 3"}


@pytest.mark.parametrize("commit", COMMITS)
def test_a_replica_of_an_earlier_release_can_no_longer_write(commit, location):
    with ServerProcess(location, command=serve_command(commit)) as old:
        fill(old)
        with closing(Store(location)) as store:
            before = store.rules.change_count()
            codes = {method: call(old, method, request) for method, request in WRITES.items()}
            assert codes == dict.fromkeys(WRITES, "UNAVAILABLE")
            assert store.rules.change_count() == before
            assert store.rules.resolve("town@live") == ("town", 1)
            assert store.rules.resolve("town") == ("town", 2)
    flags = [f"--store={location}", "--listen=127.0.0.1:0", "--metrics-listen=off"]
    again = subprocess.run([*serve_command(commit), *flags], capture_output=True, timeout=120)
    assert again.returncode != 0
    with closing(Store(location)) as store:
        assert store.rules.resolve("town@live") == ("town", 1)
