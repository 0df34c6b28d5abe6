"""The baseline of `serving` and `feeds`: the same gRPC and HTTP servers, with an empty `Route`."""

import json
import sys

import grpc
from aiohttp import web

from optrule.v1.routing_pb2 import Decision, RouteRequest
from optrule_service.rpc.http.server import listening
from optrule_service.rpc.server import RULES, grpc_server
from optrule_service.rpc.settings import Settings


async def empty_json(request: web.Request) -> web.Response:
    await request.read()
    return web.Response(body=b"{}", content_type="application/json")


def main() -> None:
    empty = grpc.unary_unary_rpc_method_handler(
        lambda *_: Decision(), RouteRequest.FromString, Decision.SerializeToString
    )
    server = grpc_server(Settings())
    server.add_registered_method_handlers(RULES.full_name, {"Route": empty})
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    with listening("127.0.0.1:0", [web.post(f"/{RULES.full_name}/Route", empty_json)]) as http:
        print(
            json.dumps({"address": f"127.0.0.1:{port}", "http": http}), file=sys.stderr, flush=True
        )
        server.wait_for_termination(timeout=3600)


if __name__ == "__main__":
    main()
