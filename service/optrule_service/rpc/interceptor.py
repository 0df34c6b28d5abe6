"""What happens around every call: the token, parsing, errors, metrics and the log.

gRPC's own interceptors are consulted anew for each call, on the server's single polling thread.
This one wraps each method once, when the server starts.
"""

import logging
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any, NoReturn

import grpc
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.descriptor_pb2 import MethodOptions
from google.protobuf.message import DecodeError
from google.protobuf.message_factory import GetMessageClass
from grpc_status import rpc_status

from optrule import Cancelled, DeadlineExceeded, InvalidInput, LimitExceeded, OptruleError
from optrule.proto.status import to_status
from optrule_service.rpc.auth import Tokens
from optrule_service.rpc.metrics import Metrics

log = logging.getLogger("optrule")

# Google's protos do not mark these as free of side effects.
_READS = {"GetOperation", "ListOperations", "WaitOperation", "ServerReflectionInfo"}
_TYPES = {
    (False, False): ("unary", grpc.unary_unary_rpc_method_handler),
    (True, False): ("client_stream", grpc.stream_unary_rpc_method_handler),
    (True, True): ("bidi_stream", grpc.stream_stream_rpc_method_handler),
}


class Streams:
    """Counts the calls that hold a thread for long, so that threads are left for the quick ones."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._free = threading.Semaphore(limit)

    @contextmanager
    def hold(self) -> Iterator[None]:
        if not self._free.acquire(blocking=False):
            raise LimitExceeded(
                f"{self._limit} streams and waits are open, the server's --max-streams"
            )
        try:
            yield
        finally:
            self._free.release()


def check_caller(context: grpc.ServicerContext) -> None:
    """Raise if nobody waits for the answer any more. gRPC would let the handler run on."""
    if not context.is_active():
        # The caller's clock runs out a moment before ours does, and it then cancels.
        if context.time_remaining() < 0.05:
            raise DeadlineExceeded("the deadline passed")
        raise Cancelled("the caller cancelled")


def register(
    server: grpc.Server,
    service: ServiceDescriptor,
    servicers: Iterable[object],
    tokens: Tokens,
    metrics: Metrics,
    streams: Streams,
) -> None:
    """Serve each method `GetRule` by the `get_rule` of the first servicer that has one."""
    handlers = {}
    for method in service.methods:
        name = re.sub(r"\B([A-Z])", r"_\1", method.name).lower()
        behaviour = next(getattr(one, name) for one in servicers if hasattr(one, name))
        handlers[method.name] = _Method(method, behaviour, tokens, metrics, streams).handler
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(service.full_name, handlers)]
    )
    server.add_registered_method_handlers(service.full_name, handlers)


class _Method:
    def __init__(
        self,
        method: MethodDescriptor,
        behaviour: Callable[[Any, grpc.ServicerContext], Any],
        tokens: Tokens,
        metrics: Metrics,
        streams: Streams,
    ) -> None:
        kind, make_handler = _TYPES[method.client_streaming, method.server_streaming]
        level = method.GetOptions().idempotency_level
        self._name = method.name
        self._writes = level != MethodOptions.NO_SIDE_EFFECTS and method.name not in _READS
        self._behaviour = behaviour
        self._tokens = tokens or None
        self._streams = streams
        self._request_type = GetMessageClass(method.input_type)
        self._calls = metrics.calls(kind, method.containing_service.full_name, method.name)
        self.handler: Any = make_handler(getattr(self, f"_{kind}"))

    def _unary(self, request: bytes, context: grpc.ServicerContext) -> bytes:
        started = perf_counter()
        try:
            if self._tokens is not None:
                self._tokens.check(context, writes=self._writes)
            response = self._behaviour(self._parse(request), context)
        except Exception as error:
            self._fail(error, context, started)
        self._calls.record("OK", perf_counter() - started)
        if self._writes:
            self._log(logging.INFO, "OK", started)
        return response if type(response) is bytes else response.SerializeToString()

    def _client_stream(self, requests: Iterator[bytes], context: grpc.ServicerContext) -> bytes:
        return b"".join(self._stream(lambda *call: [self._behaviour(*call)], requests, context))

    def _bidi_stream(self, requests: Iterator[bytes], context: grpc.ServicerContext) -> Any:
        return self._stream(self._behaviour, requests, context)

    def _stream(
        self, behaviour: Any, requests: Iterator[bytes], context: grpc.ServicerContext
    ) -> Iterator[bytes]:
        started = perf_counter()
        try:
            if self._tokens is not None:
                self._tokens.check(context, writes=self._writes)
            with self._streams.hold():
                for response in behaviour(map(self._parse, requests), context):
                    yield response.SerializeToString()
        except (grpc.RpcError, GeneratorExit):
            self._calls.record("Canceled", perf_counter() - started)
        except Exception as error:
            self._fail(error, context, started)
        else:
            self._calls.record("OK", perf_counter() - started)

    def _parse(self, request: bytes) -> Any:
        try:
            return self._request_type.FromString(request)
        except DecodeError:
            expected = self._request_type.DESCRIPTOR.name
            raise InvalidInput(f"the request is no {expected}, or is nested too deep") from None

    def _fail(self, error: Exception, context: grpc.ServicerContext, started: float) -> NoReturn:
        status = rpc_status.to_status(to_status(error))
        # The usual label values are Go's names for the codes.
        label = status.code.name.title().replace("_", "").replace("Cancelled", "Canceled")
        self._calls.record(label, perf_counter() - started)
        if not isinstance(error, OptruleError):
            self._log(logging.ERROR, label, started, error)
        else:
            self._log(logging.INFO if self._writes else logging.DEBUG, label, started, error)
        # With no response before it. One would commit the call, and no client could retry it.
        context.abort_with_status(status)
        raise AssertionError("an abort raises")

    def _log(self, level: int, code: str, started: float, error: Exception | None = None) -> None:
        fields = {"method": self._name, "code": code, "seconds": round(perf_counter() - started, 4)}
        if isinstance(error, OptruleError):
            fields["error"], error = error.message, None
        log.log(level, "call", extra={"fields": fields}, exc_info=error)
