"""The methods over HTTP, as the Connect protocol has them."""

import base64
import gzip
import json
import logging
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from connectrpc.client import ConnectClientSync
from connectrpc.code import Code
from connectrpc.compat import google_protobuf_binary_codec, google_protobuf_json_codec
from connectrpc.errors import ConnectError
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from google.protobuf import json_format
from google.rpc.error_details_pb2 import BadRequest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

import optrule as o
from optrule.proto import wire
from optrule.v1 import routing_pb2, training_pb2
from tests.drives import town_signs
from tests.report.cards import ROADS
from tests.rpc.methods import METHODS
from tests.rpc.over_http import LOOPBACK, post, request
from tests.servers import ServerProcess, eventually, metric
from tests.town import RULE, TRIP, endless, history

JAM = dict.fromkeys(ROADS, 30) | {"b": 400}


@pytest.fixture
def server(serve):
    return serve(**LOOPBACK, metrics_listen="127.0.0.1:0")


def training(problem, scenarios, options=None):
    message = training_pb2.TrainRequest(name="trained")
    for field, value in (("problem", problem), ("scenarios", scenarios), ("options", options)):
        wire.fill(getattr(message, field), value or o.Options())
    return json_format.MessageToDict(message)


def test_the_loop_in_json_gives_what_grpc_gives_and_is_counted_alike(server, client, stub, caplog):
    caplog.set_level(logging.INFO, "optrule.audit")
    client.put_rule(town_signs())
    pushed = post(server.http, "PutReadings", {"feed": "city", "readings": JAM})
    assert (pushed.status, pushed.json) == (200, {"readingCount": 12})
    assert [at.fields for at in caplog.records if at.message == "feed created"] == [
        {"feed": "city", "caller": "anonymous"}
    ]
    for asked in ({"feed": "city", "at": "2"}, {"readings": JAM, "on_missing": "ON_MISSING_ERROR"}):
        # The first answer by a feed is made on a thread, and the second on the event loop.
        answers = [post(server.http, "Route", {"rule": "town", **asked}).json for _ in range(2)]
        expected = json_format.MessageToDict(
            stub.Route(routing_pb2.RouteRequest(rule="town", **asked))
        )
        ages = [answer.pop("readingsAge", None) for answer in (*answers, expected)]
        assert answers == [expected] * 2
        assert ages == [None] * 3 if "readings" in asked else ages == sorted(ages)
    assert metric(server.metrics, "grpc_server_handled_total", grpc_method="Route") == 6
    assert metric(server.metrics, "optrule_decisions_total") == 6


def test_an_error_has_connects_status_code_and_details(server, client):
    client.put_rule(RULE)
    assert post(server.http, "Route", {"rule": "nowhere"}).error == (404, "not_found")
    shut = {"rule": "town", "readings": {"n1": 4}, "closed": list(TRIP.item_ids)}
    assert post(server.http, "Route", shut).error == (400, "failed_precondition")
    refused = post(server.http, "Route", {"rule": "town"})
    assert refused.error == (400, "invalid_argument")
    (detail,) = refused.json["details"]
    violation = BadRequest.FromString(base64.b64decode(detail["value"] + "==")).field_violations[0]
    assert (detail["type"], violation.field) == ("google.rpc.BadRequest", "readings")
    assert detail["debug"]["fieldViolations"][0]["description"] == refused.json["message"]
    for verb, path in (("POST", "RouteStream"), ("POST", "Nothing"), ("GET", "Route")):
        found = request(server.http, verb, f"/optrule.v1.RuleService/{path}")
        assert found.error == (404, "unimplemented")


@pytest.mark.parametrize("codec", [google_protobuf_json_codec, google_protobuf_binary_codec])
def test_connects_own_client_routes(server, client, codec):
    client.put_rule(town_signs())
    client.put_readings("city", JAM)
    method = MethodInfo(
        name="Route",
        service_name="optrule.v1.RuleService",
        input=routing_pb2.RouteRequest,
        output=routing_pb2.Decision,
        idempotency_level=IdempotencyLevel.NO_SIDE_EFFECTS,
        stream_type=StreamType.UNARY,
    )
    with ConnectClientSync(f"http://{server.http}", codec=codec(), timeout_ms=60_000) as connect:
        asked = routing_pb2.RouteRequest(rule="town", feed="city")
        for _ in range(2):
            assert connect.execute_unary(request=asked, method=method).signs == [0]
        asked.feed = "other"
        with pytest.raises(ConnectError, match="no feed 'other'") as caught:
            connect.execute_unary(request=asked, method=method)
    assert caught.value.code == Code.NOT_FOUND


def test_large_and_compressed_messages_and_operations(server, client):
    body = json.dumps(training(TRIP, history(15_000), o.Options(depth=0))).encode()
    assert len(body) > 1_600_000
    trained = post(server.http, "Train", gzip.compress(body, 1), Content_Encoding="gzip").json
    assert trained["training"]["fingerprint"] == history(15_000).fingerprint
    name = client.start_training({"later": TRIP}, history(), method="greedy").name
    done = post(server.http, "/google.longrunning.Operations/WaitOperation", {"name": name}).json
    assert done["response"]["results"][0]["version"] == 1


def test_work_stops_at_the_deadline_and_when_the_caller_hangs_up(server):
    def ended(code):
        return metric(
            server.metrics, "grpc_server_handled_total", grpc_method="Train", grpc_code=code
        )

    body = json.dumps(training(*endless())).encode()
    late = post(server.http, "Train", body, Connect_Timeout_Ms="300")
    assert late.error == (504, "deadline_exceeded")
    eventually(lambda: ended("DeadlineExceeded") == 1)
    head = "POST /optrule.v1.RuleService/Train HTTP/1.1\r\nHost: localhost\r\n"
    head += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
    with socket.create_connection(server.http.split(":")) as connection:
        connection.sendall(head.encode() + body)
        eventually(lambda: metric(server.metrics, "optrule_jobs", state="running") == 1)
    eventually(lambda: ended("Canceled") == 1)
    assert post(server.http, "ListRules", {}, Connect_Timeout_Ms="soon").status == 400


def test_a_server_that_stops_says_so_and_finishes_its_calls(tmp_path):
    with ServerProcess(tmp_path / "store.db", **LOOPBACK) as server, ThreadPoolExecutor() as pool:
        assert request(server.http, "GET", "/health").json == {"status": "SERVING"}
        body = training(TRIP, history(), o.Options(method="greedy"))
        trained = pool.submit(post, server.http, "Train", body)
        eventually(lambda: metric(server.metrics, "optrule_jobs", state="running") == 1)
        server.process.terminate()
        eventually(lambda: request(server.http, "GET", "/health").status == 503)
        assert trained.result().json["version"] == 1
        assert server.process.wait(60) == 0


def test_the_openapi_document_is_valid_and_fits_the_methods_and_their_answers(server, client):
    document = request(server.http, "GET", "/openapi.json").json
    validate(document)
    unary = [method for method in METHODS.values() if not method.client_streaming]
    paths = {one.name: f"/{one.containing_service.full_name}/{one.name}" for one in unary}
    assert set(document["paths"]) == set(paths.values())
    for name, schema in document["components"]["schemas"].items():
        if name.startswith("optrule.v1."):
            assert schema["description"]
            schema["additionalProperties"] = False

    client.put_rule(town_signs())
    calls = {
        "PutReadings": {"feed": "city", "readings": JAM, "maxAge": 60, "format": {"unit": "s"}},
        "Route": {"rule": "town", "feed": "city", "onMissing": "ON_MISSING_FALLBACK"},
        "GetRule": {"rule": "town", "formatVersion": 3},
        "GetFeed": {"name": "city"},
    }
    for name, body in calls.items():
        operation = document["paths"][paths[name]]["post"]
        answer = post(server.http, name, body).json
        for part, sent in (
            (operation["requestBody"], body),
            (operation["responses"]["200"], answer),
        ):
            schema = part["content"]["application/json"]["schema"]
            Draft202012Validator(schema | {"components": document["components"]}).validate(sent)
