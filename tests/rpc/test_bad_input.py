"""Each fault gets its status and its field, stores nothing, and leaves the server serving."""

import math

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

import optrule as o
from optrule.proto import wire
from optrule.v1 import catalog_pb2, routing_pb2, rule_pb2, scenario_sets_pb2, training_pb2
from tests.town import RULE

INVALID, NOT_FOUND = grpc.StatusCode.INVALID_ARGUMENT, grpc.StatusCode.NOT_FOUND
EDGES = [
    {"id": "a", "source": "s", "target": "t", "two_way": True},
    {"id": "b", "source": "s", "target": "t"},
    {"id": "c", "source": "x", "target": "t"},
]


def trip(**changes):
    return {"problem": {"shortest_path": {"edges": EDGES, "source": "s", "target": "t"} | changes}}


def table(values=(1, 2, 3, 4, 5, 6), columns="abc", **more):
    return {"scenarios": {"numbers": {"columns": list(columns), "values": values}, **more}}


def assert_refused(call, request, code, field, words):
    with pytest.raises(grpc.RpcError) as caught:
        call(request, timeout=200)
    details = error_details_pb2.BadRequest()
    assert caught.value.code() == code, caught.value.details()
    assert rpc_status.from_call(caught.value).details[0].Unpack(details)
    assert details.field_violations[0].field.startswith(field)
    assert all(word in caught.value.details() for word in words), caught.value.details()


TRAINING_FAULTS = {
    "unknown node": (trip(source="y"), "problem.shortest_path.source", ["'y'"]),
    "no path": (trip(target="x"), "problem", ["'s'", "'x'"]),
    "p too large": ({"problem": {"selection": {"count": 4}}}, "problem", ["4 of 3"]),
    "no problem": ({"problem": {}}, "problem", ["shortest_path"]),
    "edge without column": (table([1, 2], "ac"), "scenarios", ["'b'"]),
    "duplicate edge": (trip(edges=EDGES * 2), "problem.shortest_path.edges", ["duplicate", "'a'"]),
    "duplicate column": (table(columns="aab"), "scenarios.numbers.columns", ["duplicate", "'a'"]),
    "no rows": (table([]), "scenarios.numbers.values", ["no rows"]),
    "no scenarios": ({"scenarios": None}, "scenarios", ["scenario_set"]),
    "ragged rows": (table([1, 2, 3, 4]), "scenarios.numbers.values", ["unequal length"]),
    "NaN": (table([1, 2, 3, 4, math.nan, 6]), "scenarios", ["row 2", "'b'"]),
    "infinite": (table([1, 2, math.inf, 4, 5, 6]), "scenarios", ["row 1", "'c'"]),
    "negative": (table([1, 2, 3, -4, 5, 6]), "scenarios", ["row 2", "'a'"]),
    "text": (
        table([1, 2, 3, 4], "ab", text=[{"name": "c", "values": ["1", "slow"]}]),
        "scenarios",
        ["row 2", "'c'", "'slow'"],
    ),
    "negative weight": (table(weights=[1, -1]), "scenarios.weights", ["row 2"]),
    "no weight": (table(weights=[0, 0]), "scenarios.weights", ["weight"]),
    "too deep": ({"options": {"depth": 9}}, "options.depth", ["0 to 8"]),
    "negative depth": ({"options": {"depth": -1}}, "options.depth", ["0 to 8"]),
    "bad name": ({"name": "a@b"}, "name", ["'a@b'"]),
    "huge name": ({"name": "ü" * 3000}, "name", ["200"]),
}


@pytest.mark.parametrize("fault", TRAINING_FAULTS)
def test_train(stub, client, fault):
    changes, field, words = TRAINING_FAULTS[fault]
    sound = {"name": "rule", "options": {"method": "METHOD_GREEDY"}} | trip() | table()
    assert_refused(stub.Train, training_pb2.TrainRequest(**sound | changes), INVALID, field, words)
    assert client.list_rules() == []
    assert stub.Train(training_pb2.TrainRequest(**sound)).version == 1


@pytest.mark.parametrize(
    ("fields", "code", "field", "words"),
    [
        ({"rule": "city"}, NOT_FOUND, "rule", ["no rule 'city'"]),
        ({"rule": "town@2"}, NOT_FOUND, "rule", ["no version 2"]),
        ({"rule": "town@live"}, NOT_FOUND, "rule", ["no alias 'live'"]),
        ({"rule": "town@"}, INVALID, "rule", ["neither"]),
        ({"readings": {"n1": 11}}, INVALID, "readings", ["'time_of_day'"]),
        ({"readings": {"n1": [1]}}, INVALID, "readings", ["'n1'"]),
        ({"on_missing": 7}, INVALID, "on_missing", ["7"]),
    ],
)
def test_route(stub, client, fields, code, field, words):
    client.put_rule(RULE)
    request = routing_pb2.RouteRequest(**{"rule": "town"} | fields)
    assert_refused(stub.Route, request, code, field, words)


@pytest.mark.parametrize(
    ("spoil", "field", "words"),
    [
        (lambda root: root.ClearField("yes"), "rule.tree.branch.yes", ["yes"]),
        (lambda root: root.question.Clear(), "rule.tree.branch.question", ["threshold"]),
        (lambda root: root.no.leaf.solution.items.pop(), "rule.tree", ["leaf 0 is infeasible"]),
    ],
)
def test_put_rule(stub, client, spoil, field, words):
    rule = wire.encode(RULE, rule_pb2.Rule)
    spoil(rule.tree.branch)
    assert_refused(stub.PutRule, catalog_pb2.PutRuleRequest(rule=rule), INVALID, field, words)
    assert client.list_rules() == []


@pytest.mark.parametrize(
    ("chunks", "field", "words"),
    [
        ([table()], "last", ["without a chunk that is marked last"]),
        ([table(), table(columns="acb") | {"last": True}], "scenarios", ["chunk 2", "columns"]),
        ([{"last": True}], "scenarios", ["no rows"]),
    ],
)
def test_upload(stub, client, chunks, field, words):
    requests = (scenario_sets_pb2.UploadScenariosRequest(**chunk) for chunk in chunks)
    assert_refused(stub.UploadScenarios, requests, INVALID, field, words)
    assert client.list_scenario_sets() == []


def test_bytes_that_are_no_request(server):
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary("/optrule.v1.RuleService/Route")(b"\xff\xff", timeout=60)
    assert caught.value.code() == INVALID


def test_the_sdk_raises_the_typed_error_with_its_field(client):
    with pytest.raises(o.NotFound) as caught:
        client.train("town", RULE.problem, "0" * 64)
    assert caught.value.field == "scenario_set"
