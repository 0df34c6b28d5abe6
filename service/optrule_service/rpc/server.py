"""Putting a server together, and taking it down in good order."""

import socket
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import grpc
from google.longrunning import operations_proto_pb2
from grpc_health.v1 import health
from prometheus_client import start_http_server

from optrule import FailedPrecondition
from optrule.model.problems.searching import Run, run_here
from optrule.v1 import service_pb2
from optrule_service.jobs.job import Runner
from optrule_service.rpc.admission import Slots
from optrule_service.rpc.aliases import AliasServicer
from optrule_service.rpc.answers import AnswerLimit
from optrule_service.rpc.auth import check_exposure, split_address
from optrule_service.rpc.backend import Backend, Shelf
from optrule_service.rpc.cache import MOST_WAITING
from optrule_service.rpc.catalog import CatalogServicer
from optrule_service.rpc.draining import OpenCalls, hang_up
from optrule_service.rpc.interceptor import Shared, register
from optrule_service.rpc.operations import OperationsServicer
from optrule_service.rpc.pathfinder import MOST_SEARCHES
from optrule_service.rpc.readiness import Readiness
from optrule_service.rpc.reflection import REFLECTIONS, ReflectionServicer
from optrule_service.rpc.routing import RoutingServicer
from optrule_service.rpc.settings import Settings
from optrule_service.rpc.tls import TlsFiles
from optrule_service.rpc.training import TrainingServicer
from optrule_service.rpc.upkeep import upkeep

OFF = "off"
QUICK_CALL_THREADS = 32
OTHER_CALLS = 256

RULES = service_pb2.DESCRIPTOR.services_by_name["RuleService"]
OPERATIONS = operations_proto_pb2.DESCRIPTOR.services_by_name["Operations"]


@dataclass(frozen=True)
class Addresses:
    """Where a server listens, with the ports that it got."""

    address: str
    metrics: str
    health: str


@contextmanager
def running(
    settings: Settings,
    runner: Runner,
    shelf: Shelf | None = None,
    tls: TlsFiles | None = None,
    run_large: Run = run_here,
) -> Iterator[Addresses]:
    """Serve until the block ends. Then turn NOT_SERVING, and drain calls and operations."""
    check_exposure(settings)
    credentials = (tls or TlsFiles(settings)).credentials
    with ExitStack() as stack:
        # Before the store is opened, since a migration may outlast the patience of a probe.
        readiness = Readiness()
        health_address = _serve_health(readiness, settings, stack)
        backend = stack.enter_context(closing(Backend(settings, runner, shelf, run_large)))
        server = grpc_server(settings)
        open_calls = OpenCalls()
        operations = _add_services(server, backend, open_calls)
        readiness.serve_on(server)
        address = _bind(server, settings.listen, credentials)
        addresses = Addresses(address, _serve_metrics(backend, stack), health_address)
        server.start()
        readiness.set(ready=True)
        stack.enter_context(upkeep(backend, operations, readiness))
        try:
            yield addresses
        finally:
            deadline = time.monotonic() + settings.drain_seconds
            readiness.drain()
            operations.draining = True
            if settings.drain_seconds:
                # Callers need a moment to hear of it, and to turn to another replica.
                time.sleep(min(settings.notice_seconds, settings.drain_seconds))
                open_calls.wait(deadline)
                hang_up(split_address(address)[1])
            stopped = server.stop(0)
            operations.drain(deadline)
            stopped.wait()


def grpc_server(settings: Settings) -> grpc.Server:
    # Each way in which a call can wait has a bound, so some threads are always free for `Route`.
    threads = _most_slow_calls(settings) + MOST_WAITING + MOST_SEARCHES + QUICK_CALL_THREADS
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
    return grpc.server(ThreadPoolExecutor(threads), options=options)


def _add_services(
    server: grpc.Server, backend: Backend, open_calls: OpenCalls
) -> OperationsServicer:
    settings = backend.settings
    too_many = f"{settings.max_streams} streams and waits are open, the server's --max-streams"
    streams = Slots(settings.max_streams, too_many)
    slow_calls = Slots(_most_slow_calls(settings), "too many calls are under way; try again later")
    shared = Shared(backend.tokens, backend.metrics, backend.bulk, streams, slow_calls, open_calls)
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
        register(server, service, servicers, shared)
    return operations


def _most_slow_calls(settings: Settings) -> int:
    return settings.max_streams + settings.workers + settings.max_queued_jobs + OTHER_CALLS


def _serve_health(readiness: Readiness, settings: Settings, stack: ExitStack) -> str:
    """Health alone and without TLS, for probes that speak none."""
    if settings.health_listen == OFF:
        return OFF
    server = grpc.server(ThreadPoolExecutor(2), options=[("grpc.so_reuseport", 0)])
    readiness.serve_on(server)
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
        hint = "; does gRPC support the kind of key in --tls-key?" if credentials else ""
        raise FailedPrecondition(f"cannot listen on {address}{hint}") from None
