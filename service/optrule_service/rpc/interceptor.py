"""What happens around every call: the token, limits, parsing, errors, metrics and the log.

gRPC's own interceptors are consulted anew for each call, on the server's single polling thread.
This one wraps each method once, when the server starts.
"""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import Any, NoReturn

import grpc
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.descriptor_pb2 import MethodOptions
from google.protobuf.message_factory import GetMessageClass
from grpc_status import rpc_status

from optrule import LimitExceeded, OptruleError
from optrule.proto.status import to_status
from optrule_service.rpc import limits
from optrule_service.rpc.admission import Slots
from optrule_service.rpc.auth import Tokens
from optrule_service.rpc.bulk import LARGE_BYTES, Bulk
from optrule_service.rpc.callers import current
from optrule_service.rpc.draining import OpenCalls
from optrule_service.rpc.metrics import Metrics

log = logging.getLogger("optrule")

# Google's protos do not mark these as free of side effects.
_READS = {"GetOperation", "ListOperations", "WaitOperation", "ServerReflectionInfo"}
# These get the serialized request, since the server's own process need never parse it.
_PARSE_THEIR_OWN = {"PutNetwork"}
_TYPES = {
    (False, False): ("unary", grpc.unary_unary_rpc_method_handler),
    (True, False): ("client_stream", grpc.stream_unary_rpc_method_handler),
    (True, True): ("bidi_stream", grpc.stream_stream_rpc_method_handler),
}


@dataclass(frozen=True)
class Shared:
    """What all methods of a server share.

    Attributes:
        streams: For the calls that hold a thread for as long as their caller likes.
        slow_calls: For all calls but a plain `Route`, so that threads are left for that.
    """

    tokens: Tokens
    metrics: Metrics
    bulk: Bulk
    streams: Slots
    slow_calls: Slots
    open_calls: OpenCalls


def register(
    server: grpc.Server, service: ServiceDescriptor, servicers: Iterable[object], shared: Shared
) -> None:
    """Serve each method `GetRule` by the `get_rule` of the first servicer that has one."""
    handlers = {}
    for method in service.methods:
        name = re.sub(r"\B([A-Z])", r"_\1", method.name).lower()
        behaviour = next(getattr(one, name) for one in servicers if hasattr(one, name))
        handlers[method.name] = _Method(method, behaviour, shared).handler
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(service.full_name, handlers)]
    )
    server.add_registered_method_handlers(service.full_name, handlers)


class _Method:
    def __init__(
        self,
        method: MethodDescriptor,
        behaviour: Callable[[Any, grpc.ServicerContext], Any],
        shared: Shared,
    ) -> None:
        kind, make_handler = _TYPES[method.client_streaming, method.server_streaming]
        level = method.GetOptions().idempotency_level
        self._name = method.name
        self._writes = level != MethodOptions.NO_SIDE_EFFECTS and method.name not in _READS
        self._behaviour = behaviour
        self._tokens = shared.tokens or None
        self._shared = shared
        self._quick_calls = shared.open_calls.quick
        self._quick_bytes = LARGE_BYTES if method.name == "Route" else -1
        self._request_type = GetMessageClass(method.input_type)
        self._small_bytes = limits.most_text_bytes(self._request_type)
        self._calls = shared.metrics.calls(kind, method.containing_service.full_name, method.name)
        self.handler: Any = make_handler(getattr(self, f"_{kind}"))

    def _unary(self, request: bytes, context: grpc.ServicerContext) -> bytes:
        started = perf_counter()
        current.context = context
        try:
            if self._tokens is not None:
                self._tokens.check(context, writes=self._writes)
            if len(request) <= self._quick_bytes:
                self._quick_calls[context] = started
                response = self._behaviour(self._parse(request), context)
            else:
                with self._slow(context):
                    response = self._behaviour(self._parse(request), context)
        except Exception as error:
            self._fail(error, context, started)
        finally:
            self._quick_calls.pop(context, None)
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
        current.context = context
        try:
            if self._tokens is not None:
                self._tokens.check(context, writes=self._writes)
            with self._shared.streams.hold(), self._slow(context):
                for response in behaviour(map(self._parse, requests), context):
                    yield response.SerializeToString()
        except (grpc.RpcError, GeneratorExit):
            self._calls.record("Canceled", perf_counter() - started)
        except Exception as error:
            self._fail(error, context, started)
        else:
            self._calls.record("OK", perf_counter() - started)

    def _slow(self, context: grpc.ServicerContext) -> AbstractContextManager[None]:
        self._shared.open_calls.add_slow(context)
        return self._shared.slow_calls.hold()

    def _parse(self, request: bytes) -> Any:
        if self._name in _PARSE_THEIR_OWN:
            return request
        if len(request) <= self._small_bytes:
            return limits.parsed(self._request_type, request)
        if len(request) <= LARGE_BYTES:
            return limits.within_limits(self._request_type, request)
        if self._request_type.DESCRIPTOR.file.package != "optrule.v1":
            raise LimitExceeded(f"no request to {self._name} may take {len(request):,} bytes")
        self._shared.bulk.read(partial(limits.check_limits, self._request_type), request)
        return limits.parsed(self._request_type, request)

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
