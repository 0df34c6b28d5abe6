"""The baseline of `serving`: the same gRPC server and messages, with an empty `Route`."""

import json
import sys

import grpc

from optrule.v1.routing_pb2 import Decision, RouteRequest
from optrule_service.rpc.server import RULES, grpc_server
from optrule_service.rpc.settings import Settings


def main() -> None:
    empty = grpc.unary_unary_rpc_method_handler(
        lambda *_: Decision(), RouteRequest.FromString, Decision.SerializeToString
    )
    server = grpc_server(Settings())
    server.add_registered_method_handlers(RULES.full_name, {"Route": empty})
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    print(json.dumps({"address": f"127.0.0.1:{port}"}), file=sys.stderr, flush=True)
    server.wait_for_termination(timeout=3600)


if __name__ == "__main__":
    main()
