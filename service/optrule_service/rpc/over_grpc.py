"""Serving methods over gRPC."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import grpc
from grpc_status import rpc_status

from optrule import Cancelled
from optrule_service.rpc.callers import Call
from optrule_service.rpc.interceptor import Failure, Method


class _GrpcCall(Call):
    __slots__ = ("_context",)

    def __init__(self, context: grpc.ServicerContext) -> None:
        self._context = context

    def authorization(self) -> str:
        return str(dict(self._context.invocation_metadata()).get("authorization", ""))

    def subjects(self) -> Sequence[str]:
        subjects: Any = self._context.auth_context().get("x509_subject", ())
        return [subject.decode(errors="replace") for subject in subjects]

    def is_active(self) -> bool:
        return self._context.is_active()

    def time_remaining(self) -> float:
        return self._context.time_remaining()

    def add_callback(self, callback: Callable[[], None]) -> bool:
        return self._context.add_callback(callback)

    def advise(self, advice: str) -> None:
        self._context.send_initial_metadata((("optrule-advice", advice),))


def register(server: grpc.Server, methods: Sequence[Method]) -> None:
    """Serve all the methods of one service."""
    service = methods[0].descriptor.containing_service.full_name
    handlers = {method.descriptor.name: _handler(method) for method in methods}
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, handlers)])
    server.add_registered_method_handlers(service, handlers)


def _handler(method: Method) -> Any:
    def unary(request: bytes, context: grpc.ServicerContext) -> bytes:
        try:
            return method.unary(request, _GrpcCall(context))
        except Failure as failure:
            _abort(context, failure)

    def stream(requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        try:
            yield from method.stream(_until_cancelled(requests), _GrpcCall(context))
        except Failure as failure:
            _abort(context, failure)

    if method.kind == "unary":
        return grpc.unary_unary_rpc_method_handler(unary)
    if method.kind == "client_stream":
        return grpc.stream_unary_rpc_method_handler(lambda *call: b"".join(stream(*call)))
    return grpc.stream_stream_rpc_method_handler(stream)


def _until_cancelled(requests: Iterator[bytes]) -> Iterator[bytes]:
    try:
        yield from requests
    except grpc.RpcError:
        raise Cancelled("the caller cancelled") from None


def _abort(context: grpc.ServicerContext, failure: Failure) -> NoReturn:
    # With no response before it. One would commit the call, and no client could retry it.
    context.abort_with_status(rpc_status.to_status(failure.status))
    raise AssertionError("an abort raises")
