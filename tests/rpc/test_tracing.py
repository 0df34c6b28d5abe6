"""OpenTelemetry's traces, as a collector gets them."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import grpc
import pytest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

import optrule as o
from optrule.v1 import routing_pb2
from optrule.v1.service_pb2_grpc import RuleServiceStub
from tests.cli.processes import environment
from tests.rpc.over_http import LOOPBACK, post
from tests.servers import ServerProcess, eventually
from tests.town import NORTH, RULE, history


@pytest.fixture
def collector():
    """Its address, and the spans that it has got, each with the name of its service."""
    spans = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            for part in ExportTraceServiceRequest.FromString(body).resource_spans:
                named = {at.key: at.value.string_value for at in part.resource.attributes}
                spans.extend(
                    (named["service.name"], s) for at in part.scope_spans for s in at.spans
                )
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", spans
        server.shutdown()


def test_calls_on_both_ports_join_their_callers_traces(tmp_path, collector):
    address, spans = collector
    variables = environment(
        OTEL_EXPORTER_OTLP_ENDPOINT=address,
        OTEL_EXPORTER_OTLP_PROTOCOL="http/protobuf",
        OTEL_BSP_SCHEDULE_DELAY=50,
        no_proxy="127.0.0.1",
    )
    parents = {trace: f"00-{trace}-{'7' * 16}-01" for trace in ("a" * 32, "b" * 32)}
    with ServerProcess(tmp_path / "store.db", popen={"env": variables}, **LOOPBACK) as server:
        with o.Client(server.address) as client:
            client.put_rule(RULE)
            assert next(client.route_stream("town", [{"n1": 4}])).solution == NORTH
            assert client.upload_scenarios(history()).scenario_count == 40
            with pytest.raises(o.InvalidInput) as caught:
                client.route("town", {})
            assert caught.value.field == "readings"
        with grpc.insecure_channel(server.address) as channel:
            asked = routing_pb2.RouteRequest(rule="town", readings={"n1": 4})
            RuleServiceStub(channel).Route(asked, metadata=[("traceparent", parents["a" * 32])])
        body = {"rule": "town", "readings": {"n1": 4}}
        assert post(server.http, "Route", body, traceparent=parents["b" * 32]).status == 200
        eventually(lambda: parents.keys() <= {span.trace_id.hex() for _, span in spans})
        assert "Traceback" not in server.log
    joined = [(service, span.name) for service, span in spans if span.trace_id.hex() in parents]
    path = "/optrule.v1.RuleService/Route"
    assert sorted(joined) == [("optrule", path), ("optrule", f"POST {path}")]
