"""How calls find a server that answers."""

import queue
import time
from contextlib import ExitStack

import grpc
import numpy as np
import pytest
from grpc_reflection.v1alpha import reflection_pb2

import optrule as o
from optrule.proto import wire
from optrule.v1 import routing_pb2
from optrule_service.store.rules import Rules
from tests.servers import ServerProcess, eventually, metric
from tests.town import NORTH, RULE


def calls(server, method):
    return metric(server.metrics, "grpc_server_handled_total", grpc_method=method)


def test_the_servers_own_unavailable_is_tried_five_times(serve, monkeypatch):
    def down(*_):
        raise o.Unavailable("the store is down")

    monkeypatch.setattr(Rules, "list", down)
    server = serve(metrics_listen="127.0.0.1:0")
    with o.Client(server.address) as client, pytest.raises(o.Unavailable, match="store is down"):
        client.list_rules()
    assert calls(server, "ListRules") == 5


def test_calls_are_balanced_and_leave_a_frozen_replica(tmp_path):
    with ExitStack() as stack:
        one, other = (stack.enter_context(ServerProcess(tmp_path / "store.db")) for _ in range(2))
        client = stack.enter_context(o.Client(f"ipv4:{one.address},{other.address}"))
        client.put_rule(RULE)
        eventually(lambda: client.list_rules() and all(calls(s, "ListRules") for s in (one, other)))
        for _ in range(100):
            client.route("town", {"n1": 4})
        assert (calls(one, "Route"), calls(other, "Route")) == (50, 50)
        one.process.suspend()
        # The call that meets the frozen one is tried again, well within its 30 s.
        assert [client.route("town", {"n1": 4}).solution for _ in range(20)] == [NORTH] * 20
        assert calls(other, "Route") == 70


def test_a_silent_stream_outlives_pings_and_the_age_of_its_connection(serve):
    """A server that objects to pings ends the connection at the fourth."""
    feed, server = queue.Queue(), serve(max_connection_seconds=1)
    pings = [("grpc.keepalive_time_ms", 4200), ("grpc.http2.max_pings_without_data", 0)]
    request = routing_pb2.RouteRequest(rule="town", readings={"n1": 4}).SerializeToString()
    with o.Client(server.address) as client:
        client.put_rule(RULE)
    with grpc.insecure_channel(server.address, pings) as channel:
        states = []
        channel.subscribe(states.append)
        stream = channel.stream_stream("/optrule.v1.RuleService/RouteStream")(iter(feed.get, None))
        feed.put(request)
        first = next(stream)
        time.sleep(18)
        feed.put(request)
        feed.put(None)
        assert list(stream) == [first]
        assert states[-1] == grpc.ChannelConnectivity.IDLE  # the next call connects anew


def test_an_answer_past_the_limit_is_refused_and_the_sdk_asks_for_less(serve):
    items = [f"{number:02}" * 500 for number in range(40)]
    rule = o.Rule(o.Selection(20, items), o.Leaf(o.Solution(items[:20])), name="wide")
    table = o.Scenarios(items, np.random.default_rng(0).random((150, 40)))
    server = serve(max_answer_mb=1)
    with o.Client(server.address) as client, grpc.insecure_channel(server.address) as channel:
        stored = client.put_rule(rule)
        request = routing_pb2.RouteBatchRequest(rule="wide", closed=items[:1])
        wire.fill(request.scenarios, table)
        with pytest.raises(grpc.RpcError, match="limit is 1 MB, the server's --max-answer-mb"):
            channel.unary_unary("/optrule.v1.RuleService/RouteBatch")(request.SerializeToString())
        expected = stored.route_batch(table, closed=items[:1])
        assert client.route_batch("wide", table, closed=items[:1]) == expected


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_lists_and_describes_every_service(server, version):
    with grpc.insecure_channel(server.address) as channel:
        ask = channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            reflection_pb2.ServerReflectionRequest.SerializeToString,
            reflection_pb2.ServerReflectionResponse.FromString,
        )
        (listing,) = ask(iter([reflection_pb2.ServerReflectionRequest(list_services="")]))
        names = [service.name for service in listing.list_services_response.service]
        asked = [reflection_pb2.ServerReflectionRequest(file_containing_symbol=n) for n in names]
        assert all(answer.HasField("file_descriptor_response") for answer in ask(iter(asked)))
    assert {"optrule.v1.RuleService", f"grpc.reflection.{version}.ServerReflection"} < set(names)
