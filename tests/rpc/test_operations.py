import grpc
import pytest
from google.longrunning.operations_pb2 import WaitOperationRequest
from google.longrunning.operations_pb2_grpc import OperationsStub

import optrule as o
from optrule.proto import wire
from optrule.v1 import training_pb2
from tests.town import EDGES, TRIP, endless, history

GREEDY = o.Options(method="greedy", depth=1)


def test_one_bad_trip_does_not_fail_the_others(client):
    problems = {
        "there": TRIP,
        "back": o.ShortestPath(EDGES, "t", "s"),
        "bad@name": TRIP,
        "short": o.ShortestPath(EDGES, "s", "m"),
        "two": o.Selection(2),
    }
    seen = []
    started = client.start_training(problems, history(), GREEDY)
    ended = client.wait_operation(started, progress=seen.append)
    assert [result.name for result in ended.results] == list(problems)
    assert [result.version for result in ended.results] == [1, 0, 0, 1, 1]
    assert all(isinstance(result.error, o.InvalidInput) for result in ended.results[1:3])
    assert seen[-1].fraction == 1
    alone = client.train("alone", problems["short"], history(), GREEDY)
    assert client.get_rule("short").tree == alone.tree
    assert [(one.name, one.done) for one in client.list_operations()] == [(started.name, True)]
    client.delete_operation(ended)
    assert client.list_operations() == []


def test_a_trip_to_an_unknown_node_is_its_own_error(server, stub):
    request = training_pb2.StartTrainingRequest(
        targets=[{"name": end, "trip": {"source": "s", "target": end}} for end in ("x", "t")]
    )
    for field, value in (("graph", TRIP), ("scenarios", history()), ("options", GREEDY)):
        wire.fill(getattr(request, field), value)
    with grpc.insecure_channel(server.address) as channel:
        wait = WaitOperationRequest(name=stub.StartTraining(request).name)
        ended = OperationsStub(channel).WaitOperation(wait)
    response = training_pb2.StartTrainingResponse()
    assert ended.response.Unpack(response)
    unknown, known = map(wire.decode, response.results)
    assert (unknown.error.field, known.version) == ("targets[0].trip.target", 1)


def test_a_repeated_request_starts_one_operation(client):
    first, again = (
        client.start_training({"town": TRIP}, history(), GREEDY, request_id="x") for _ in range(2)
    )
    assert client.wait_operation(first) == client.wait_operation(again)
    assert len(client.list_rules(all_versions=True)) == 1


def test_a_wait_that_times_out_leaves_the_operation_to_be_cancelled(serve):
    problem, scenarios, options = endless()
    with o.Client(serve(workers=1, max_queued_jobs=1).address) as client:
        slow = client.start_training({"slow": problem}, scenarios, options)
        queued = client.start_training({"town": TRIP}, history(), GREEDY)
        with pytest.raises(o.LimitExceeded, match="--max-queued-jobs"):
            client.train("more", TRIP, history())
        with pytest.raises(o.DeadlineExceeded):
            client.wait_operation(queued, timeout=0.2)
        client.cancel_operation(slow)
        with pytest.raises(o.Cancelled):
            client.wait_operation(slow)
        assert client.wait_operation(queued).results[0].version == 1
        assert client.wait_operation(queued, timeout=0).done
        with pytest.raises(o.NotFound):
            client.wait_operation("operations/none", timeout=0)
        assert [rule.name for rule in client.list_rules()] == ["town"]
