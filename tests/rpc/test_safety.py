import queue

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

import optrule as o
from optrule_service.rpc.auth import check_exposure
from optrule_service.rpc.reflection import REFLECTIONS
from optrule_service.rpc.settings import Settings
from tests.rpc.methods import METHODS, outcome
from tests.town import RULE, TRIP, history

READS = {
    *("Route", "RouteBatch", "RouteStream", "Evaluate", "GetProgress", "GetRule", "ListRules"),
    *("ListScenarioSets", "GetOperation", "ListOperations", "WaitOperation"),
    *("ListAliasChanges", "CompareRules", "GetNetwork", "ServerReflectionInfo"),
    *("GetFeed", "ListFeeds"),
}
TOKENS = {"read_tokens": ["reader", "second reader"], "write_tokens": ["writer"]}


def health(address):
    with grpc.insecure_channel(address) as channel:
        response = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
    return health_pb2.HealthCheckResponse.ServingStatus.Name(response.status)


def test_every_method_but_health_checks_the_token(serve):
    address = serve(**TOKENS).address
    assert health(address) == "SERVING"
    with grpc.insecure_channel(address) as channel:
        for method in [*METHODS.values(), *(one.methods[0] for one in REFLECTIONS)]:
            missing, wrong, reader, writer = (
                outcome(channel, method, token=token)[0].name
                for token in (None, "write", "second reader", "writer")
            )
            assert missing == wrong == "UNAUTHENTICATED", method.name
            assert writer in ("OK", "INVALID_ARGUMENT", "NOT_FOUND"), method.name
            assert reader == (writer if method.name in READS else "PERMISSION_DENIED"), method.name


def test_a_reader_evaluates_scenarios_that_it_may_not_upload(serve):
    address = serve(**TOKENS).address
    with o.Client(address, token="writer") as client:
        client.train("town", TRIP, history(), method="greedy")
    with o.Client(address, token="reader", chunk_bytes=500) as client:
        assert client.evaluate("town", history()).scenario_count == 40


def connects(address, tls):
    with o.Client(address, tls=tls) as client, pytest.raises((o.NotFound, o.Unavailable)) as caught:
        client.delete_rule("town")  # never retried, so a refusal is quick
    return caught.type is o.NotFound


def test_tls(serve, pems):
    server = serve(tls_cert=pems["server"], tls_key=pems["server_key"], health_listen="127.0.0.1:0")
    assert connects(server.address, o.Tls(ca=pems["ca"]))
    assert not connects(server.address, o.Tls(ca=pems["other_ca"]))
    assert not connects(server.address, False)
    assert health(server.health) == "SERVING"
    with grpc.insecure_channel(server.health) as channel:
        assert outcome(channel, METHODS["ListRules"])[0] == grpc.StatusCode.UNIMPLEMENTED


def test_mutual_tls(serve, pems):
    files = {"tls_cert": pems["server"], "tls_key": pems["server_key"], "tls_client_ca": pems["ca"]}
    address = serve(**files).address
    assert connects(address, o.Tls(ca=pems["ca"], cert=pems["user"], key=pems["user_key"]))
    assert not connects(address, o.Tls(ca=pems["ca"], cert=pems["other"], key=pems["other_key"]))
    assert not connects(address, o.Tls(ca=pems["ca"]))


@pytest.mark.parametrize("guards", [{}, TOKENS, {"tls_cert": "cert"}])
def test_beyond_loopback_takes_tls_and_authentication_or_a_flag(guards):
    with pytest.raises(o.InvalidInput, match="--allow-insecure"):
        check_exposure(Settings(listen="0.0.0.0:1", **guards))
    check_exposure(Settings(listen="0.0.0.0:1", allow_insecure=True, **guards))
    check_exposure(Settings(listen="0.0.0.0:1", tls_cert="cert", **TOKENS))
    check_exposure(Settings(listen="[::1]:1", **guards))


def test_a_second_server_cannot_share_the_port(serve, server):
    with pytest.raises(o.FailedPrecondition, match="already in use"):
        serve(listen=server.address)


def test_past_a_limit_the_refusal_names_it(serve):
    address = serve(max_message_mb=2, max_upload_mb=1, max_depth=1).address
    with o.Client(address, chunk_bytes=1 << 30) as whole, o.Client(address) as client:
        with pytest.raises(o.LimitExceeded, match="--max-message-mb"):
            whole.train("town", TRIP, history(50_000), depth=1)
        with pytest.raises(o.LimitExceeded, match="--max-upload-mb"):
            client.upload_scenarios(history(50_000))
        with pytest.raises(o.LimitExceeded, match="--max-depth"):
            client.train("town", TRIP, history(), depth=2)
        with pytest.raises(o.LimitExceeded, match="--max-depth"):
            client.put_rule(RULE)
        assert client.list_rules() == client.list_scenario_sets() == []


def test_open_streams_leave_room_for_quick_calls(serve):
    with o.Client(serve(max_streams=1).address) as client:
        client.put_rule(RULE)
        feed = queue.Queue()
        feed.put({"n1": 4})
        stream = client.route_stream("town", iter(feed.get, None))
        first = next(stream)
        with pytest.raises(o.LimitExceeded, match="--max-streams"):
            list(client.route_stream("town", [{"n1": 4}]))
        assert client.route("town", {"n1": 4}) == first
        feed.put(None)
        assert list(stream) == []
