"""The health service: whether a replica is ready for calls, and whether it is alive at all.

gRPC's own servicer sends to its watchers under a lock that the server's polling thread takes when
one of them leaves. If that happens during a change of status, the whole server hangs.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import grpc
from grpc_health.v1 import health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckResponse

from optrule.v1 import service_pb2

#: A probe asks for this name to learn if a restart would help. It stays SERVING while the replica
#: migrates the store, drains, or cannot follow a newer schema.
LIVENESS = "liveness"
_READINESS = ("", service_pb2.DESCRIPTOR.services_by_name["RuleService"].full_name)


@dataclass(eq=False)
class _Watcher:
    service: str
    send: Callable[[Any], None]
    told: Any = None
    sending: threading.Lock = field(default_factory=threading.Lock)


class Readiness(health_pb2_grpc.HealthServicer):  # type: ignore[misc]
    def __init__(self) -> None:
        self._ready = False
        self._draining = False
        self._watchers: set[_Watcher] = set()

    def serve_on(self, server: grpc.Server) -> None:
        health_pb2_grpc.add_HealthServicer_to_server(self, server)

    def set(self, *, ready: bool) -> None:
        if ready != self._ready:
            self._ready = ready
            self._announce()

    @property
    def is_serving(self) -> bool:
        return self._ready and not self._draining

    def drain(self) -> None:
        self._draining = True
        self._announce()

    def Check(self, request: Any, context: grpc.ServicerContext) -> Any:
        if (status := self._status(request.service)) == HealthCheckResponse.SERVICE_UNKNOWN:
            context.abort(grpc.StatusCode.NOT_FOUND, "there is no such service")
        return HealthCheckResponse(status=status)

    def Watch(self, request: Any, context: grpc.ServicerContext, send: Any) -> None:
        watcher = _Watcher(request.service, send)
        self._watchers.add(watcher)
        if not context.add_callback(partial(self._watchers.discard, watcher)):
            self._watchers.discard(watcher)
        self._tell(watcher)

    # With this, gRPC passes `send`, and a watch holds no thread. Every client of the SDK has one.
    Watch.experimental_non_blocking = True  # type: ignore[attr-defined]

    def _status(self, service: str) -> Any:
        if service not in (LIVENESS, *_READINESS):
            return HealthCheckResponse.SERVICE_UNKNOWN
        serving = service == LIVENESS or self.is_serving
        return HealthCheckResponse.SERVING if serving else HealthCheckResponse.NOT_SERVING

    def _announce(self) -> None:
        """On a thread of its own, since a client that does not read holds up the sender."""

        def tell_all() -> None:
            for watcher in self._watchers.copy():
                self._tell(watcher)

        threading.Thread(target=tell_all, daemon=True).start()

    def _tell(self, watcher: _Watcher) -> None:
        with watcher.sending:
            if (status := self._status(watcher.service)) != watcher.told:
                watcher.told = status
                watcher.send(HealthCheckResponse(status=status))
