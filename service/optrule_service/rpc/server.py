"""Putting a server together, and taking it down in good order."""

import socket
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

import grpc
from google.longrunning import operations_proto_pb2
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from prometheus_client import start_http_server

from optrule import FailedPrecondition
from optrule.v1 import service_pb2
from optrule_service.jobs.job import Runner
from optrule_service.rpc.aliases import AliasServicer
from optrule_service.rpc.answers import AnswerLimit
from optrule_service.rpc.auth import check_exposure, server_credentials, split_address
from optrule_service.rpc.backend import Backend, Shelf
from optrule_service.rpc.catalog import CatalogServicer
from optrule_service.rpc.interceptor import Streams, register
from optrule_service.rpc.operations import OperationsServicer
from optrule_service.rpc.reflection import REFLECTIONS, ReflectionServicer
from optrule_service.rpc.routing import RoutingServicer
from optrule_service.rpc.settings import Settings
from optrule_service.rpc.training import TrainingServicer
from optrule_service.rpc.upkeep import upkeep

OFF = "off"
QUICK_CALL_THREADS = 32

RULES = service_pb2.DESCRIPTOR.services_by_name["RuleService"]
OPERATIONS = operations_proto_pb2.DESCRIPTOR.services_by_name["Operations"]


@dataclass(frozen=True)
class Addresses:
    """Where a server listens, with the ports that it got."""

    address: str
    metrics: str
    health: str


@contextmanager
def running(settings: Settings, runner: Runner, shelf: Shelf | None = None) -> Iterator[Addresses]:
    """Serve until the block ends. Then turn NOT_SERVING, and drain calls and operations."""
    check_exposure(settings)
    with ExitStack() as stack:
        backend = Backend(settings, runner, shelf)
        stack.enter_context(closing(backend.store))
        server = grpc_server(settings)
        operations = _add_services(server, backend)
        status = _add_health(server)
        addresses = Addresses(
            _bind(server, settings.listen, server_credentials(settings)),
            _serve_metrics(backend, stack),
            _serve_health(status, settings, stack),
        )
        stack.enter_context(upkeep(backend, operations))
        server.start()
        try:
            yield addresses
        finally:
            deadline = time.monotonic() + settings.drain_seconds
            status.enter_graceful_shutdown()
            operations.draining = True
            # Callers need a moment to hear of it, and to turn to another replica.
            time.sleep(min(settings.notice_seconds, settings.drain_seconds))
            stopped = server.stop(max(0, deadline - time.monotonic()))
            operations.drain(deadline)
            stopped.wait()


def grpc_server(settings: Settings) -> grpc.Server:
    long_calls = settings.max_streams + settings.workers + settings.max_queued_jobs
    options = [
        ("grpc.so_reuseport", 0),  # or a second server would silently share the port
        ("grpc.max_receive_message_length", min(settings.max_message_mb << 20, 2**31 - 1)),
        # Find callers that vanished, so that their jobs and streams end.
        ("grpc.keepalive_time_ms", 60_000),
        # Let callers ping too, to find a server that hangs. By default, gRPC cuts them off.
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.min_ping_interval_without_data_ms", 4000),
    ]
    if seconds := settings.max_connection_seconds:
        # Calls under way go on, as the grace is endless by default.
        options.append(("grpc.max_connection_age_ms", min(int(seconds * 1000), 2**31 - 2)))
    return grpc.server(ThreadPoolExecutor(long_calls + QUICK_CALL_THREADS), options=options)


def _add_services(server: grpc.Server, backend: Backend) -> OperationsServicer:
    settings = backend.settings
    streams = Streams(settings.max_streams)
    operations = OperationsServicer(backend, streams)
    services = [RULES, OPERATIONS, *REFLECTIONS]
    names = [health.SERVICE_NAME, *(service.full_name for service in services)]
    routing = RoutingServicer(backend.cache)
    servicers = [
        AnswerLimit(routing, settings.max_answer_mb),
        routing,
        CatalogServicer(backend),
        AliasServicer(backend),
        TrainingServicer(backend),
        operations,
        ReflectionServicer(names),
    ]
    for service in services:
        register(server, service, servicers, backend.tokens, backend.metrics, streams)
    return operations


def _add_health(server: grpc.Server) -> Any:
    status = health.HealthServicer()
    for name in ("", RULES.full_name):
        status.set(name, health_pb2.HealthCheckResponse.SERVING)
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    return status


def _serve_health(status: Any, settings: Settings, stack: ExitStack) -> str:
    """Health alone and without TLS, for probes that speak none."""
    if settings.health_listen == OFF:
        return OFF
    server = grpc.server(ThreadPoolExecutor(2), options=[("grpc.so_reuseport", 0)])
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    address = _bind(server, settings.health_listen, None)
    server.start()
    stack.callback(server.stop, 0)
    return address


def _serve_metrics(backend: Backend, stack: ExitStack) -> str:
    address = backend.settings.metrics_listen
    if address == OFF:
        return OFF
    host, port = split_address(address)
    try:
        server, _ = start_http_server(port, host.strip("[]"), backend.metrics.registry)
    except OSError as error:
        raise FailedPrecondition(
            f"cannot serve metrics on {address}: {error.strerror}; "
            "give --metrics-listen another address, or 'off'"
        ) from None
    stack.callback(server.server_close)
    stack.callback(server.shutdown)
    return f"{host}:{server.server_port}"


def _bind(server: grpc.Server, address: str, credentials: grpc.ServerCredentials | None) -> str:
    host, port = split_address(address)
    try:
        if port:  # gRPC would only say that it failed, and log a screenful
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host.strip("[]"), port), family=family).close()
        if credentials:
            return f"{host}:{server.add_secure_port(address, credentials)}"
        return f"{host}:{server.add_insecure_port(address)}"
    except OSError as error:
        raise FailedPrecondition(f"cannot listen on {address}: {error.strerror}") from None
    except RuntimeError:
        hint = "; do --tls-cert and --tls-key belong together?" if credentials else ""
        raise FailedPrecondition(f"cannot listen on {address}{hint}") from None
