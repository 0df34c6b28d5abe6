"""What happens around every call, on any transport: token, limits, errors, metrics and the log.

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
from typing import Any

from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.descriptor_pb2 import MethodOptions
from google.protobuf.message_factory import GetMessageClass
from google.rpc import code_pb2, status_pb2

from optrule import Cancelled, LimitExceeded, OptruleError
from optrule.proto.status import to_status
from optrule_service.rpc import limits
from optrule_service.rpc.admission import Slots
from optrule_service.rpc.auth import Tokens
from optrule_service.rpc.bulk import LARGE_BYTES, Bulk
from optrule_service.rpc.callers import Call, WouldWait, current
from optrule_service.rpc.draining import OpenCalls
from optrule_service.rpc.metrics import Metrics

log = logging.getLogger("optrule")

# Google's protos do not mark these as free of side effects.
_READS = {"GetOperation", "ListOperations", "WaitOperation", "ServerReflectionInfo"}
# These get the serialized request, since the server's own process need never parse it.
_PARSE_THEIR_OWN = {"PutNetwork"}
_KINDS = {(False, False): "unary", (True, False): "client_stream", (True, True): "bidi_stream"}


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


class Failure(Exception):
    """A call has failed, and that has been counted and logged. Its transport sends the status."""

    def __init__(self, status: status_pb2.Status) -> None:
        self.status = status


class Method:
    """One method of a service. It takes and gives serialized messages, or raises `Failure`.

    Attributes:
        kind: "unary", "client_stream" or "bidi_stream".
    """

    def __init__(
        self, method: MethodDescriptor, behaviour: Callable[[Any, Call], Any], shared: Shared
    ) -> None:
        level = method.GetOptions().idempotency_level
        self.descriptor = method
        self.kind = _KINDS[method.client_streaming, method.server_streaming]
        self._name = method.name
        self._writes = level != MethodOptions.NO_SIDE_EFFECTS and method.name not in _READS
        self._behaviour = behaviour
        self._tokens = shared.tokens or None
        self._shared = shared
        self._quick_calls = shared.open_calls.quick
        self._quick_bytes = LARGE_BYTES if method.name == "Route" else -1
        self._request_type = GetMessageClass(method.input_type)
        self._small_bytes = limits.most_text_bytes(self._request_type)
        service = method.containing_service.full_name
        self._calls = shared.metrics.calls(self.kind, service, method.name)

    def check_token(self, call: Call) -> None:
        """Each call does this by itself. A transport may do it sooner, to spare itself work."""
        if self._tokens is not None:
            self._tokens.check(call, writes=self._writes)

    def unary(
        self, request: bytes, call: Call, recode: Callable[[bytes], bytes] | None = None
    ) -> bytes:
        """`recode` turns a request in another encoding into protobuf's own."""
        started = perf_counter()
        current.call = call
        try:
            if self._tokens is not None:
                self._tokens.check(call, writes=self._writes)
            if len(request) <= self._quick_bytes:
                self._quick_calls[call] = started
                response = self._behaviour(self._parse(request, recode), call)
            else:
                with self._slow(call):
                    response = self._behaviour(self._parse(request, recode), call)
        except WouldWait:
            raise
        except Exception as error:
            raise self.failure(error, started) from None
        finally:
            self._quick_calls.pop(call, None)
        self._calls.record("OK", perf_counter() - started)
        if self._writes:
            self._log(logging.INFO, "OK", started)
        return response if type(response) is bytes else response.SerializeToString()

    def stream(self, requests: Iterator[bytes], call: Call) -> Iterator[bytes]:
        """`requests` raises `Cancelled` if the caller breaks off."""
        started = perf_counter()
        current.call = call
        try:
            self.check_token(call)
            with self._shared.streams.hold(), self._slow(call):
                answered = self._behaviour(map(self._parse, requests), call)
                for response in answered if self.kind == "bidi_stream" else [answered]:
                    yield response.SerializeToString()
        except (Cancelled, GeneratorExit):
            self._calls.record("Canceled", perf_counter() - started)
        except Exception as error:
            raise self.failure(error, started) from None
        else:
            self._calls.record("OK", perf_counter() - started)

    def failure(self, error: Exception, started: float) -> Failure:
        """Count and log a call that began at this `perf_counter`, and ends with an error."""
        status = to_status(error)
        # The usual label values are Go's names for the codes.
        name = code_pb2.Code.Name(status.code)
        label = name.title().replace("_", "").replace("Cancelled", "Canceled")
        self._calls.record(label, perf_counter() - started)
        if not isinstance(error, OptruleError):
            self._log(logging.ERROR, label, started, error)
        else:
            self._log(logging.INFO if self._writes else logging.DEBUG, label, started, error)
        return Failure(status)

    def _slow(self, call: Call) -> AbstractContextManager[None]:
        self._shared.open_calls.add_slow(call)
        return self._shared.slow_calls.hold()

    def _parse(self, request: bytes, recode: Callable[[bytes], bytes] | None = None) -> Any:
        if recode:
            request = recode(request)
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

    def _log(self, level: int, code: str, started: float, error: Exception | None = None) -> None:
        fields = {"method": self._name, "code": code, "seconds": round(perf_counter() - started, 4)}
        if isinstance(error, OptruleError):
            fields["error"], error = error.message, None
        log.log(level, "call", extra={"fields": fields}, exc_info=error)


def methods_of(
    service: ServiceDescriptor, servicers: Iterable[object], shared: Shared
) -> list[Method]:
    """Serve each method `GetRule` by the `get_rule` of the first servicer that has one."""
    found = []
    for method in service.methods:
        name = re.sub(r"\B([A-Z])", r"_\1", method.name).lower()
        behaviour = next(getattr(one, name) for one in servicers if hasattr(one, name))
        found.append(Method(method, behaviour, shared))
    return found
