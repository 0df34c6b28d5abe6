"""Calling any method of the service by its descriptor."""

import grpc

from optrule_service.rpc.server import OPERATIONS, RULES

METHODS = {method.name: method for service in (RULES, OPERATIONS) for method in service.methods}


def outcome(channel, method, request=b"", token=None):
    """The status code with which a serialized request ends, and the details."""
    kind = ["stream" if s else "unary" for s in (method.client_streaming, method.server_streaming)]
    call = getattr(channel, "_".join(kind))(f"/{method.containing_service.full_name}/{method.name}")
    metadata = [("authorization", f"Bearer {token}")] if token else []
    try:
        sent = iter([request]) if method.client_streaming else request
        list(call(sent, metadata=metadata, timeout=200))
    except grpc.RpcError as error:
        return error.code(), error.details()
    return grpc.StatusCode.OK, ""
