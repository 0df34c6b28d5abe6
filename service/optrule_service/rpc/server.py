"""Putting a server together, and taking it down in good order."""

import socket
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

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
from optrule_service.rpc.by_feed import FeedRouter
from optrule_service.rpc.cache import MOST_WAITING
from optrule_service.rpc.catalog import CatalogServicer
from optrule_service.rpc.decision_log import DecisionLog
from optrule_service.rpc.draining import OpenCalls, hang_up
from optrule_service.rpc.feeds import FeedServicer
from optrule_service.rpc.interceptor import Method, Shared, methods_of
from optrule_service.rpc.operations import OperationsServicer
from optrule_service.rpc.over_grpc import register
from optrule_service.rpc.pathfinder import MOST_SEARCHES
from optrule_service.rpc.readiness import Readiness
from optrule_service.rpc.reflection import REFLECTIONS, ReflectionServicer
from optrule_service.rpc.routing import RoutingServicer
from optrule_service.rpc.settings import OFF, Settings
from optrule_service.rpc.tls import TlsFiles
from optrule_service.rpc.training import TrainingServicer
from optrule_service.rpc.upkeep import upkeep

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
    http: str


@dataclass(frozen=True)
class _Services:
    """The methods by their service, and the parts behind them that a server needs at hand."""

    methods: dict[Any, list[Method]]
    shared: Shared
    operations: OperationsServicer
    by_feed: FeedRouter


@contextmanager
def running(
    settings: Settings,
    runner: Runner,
    shelf: Shelf | None = None,
    tls: TlsFiles | None = None,
    run_large: Run = run_here,
    interceptors: Sequence[Any] = (),
) -> Iterator[Addresses]:
    """Serve until the block ends. Then turn NOT_SERVING, and drain calls and operations."""
    check_exposure(settings)
    tls = tls or TlsFiles(settings)
    with ExitStack() as stack:
        # Before the store is opened, since a migration may outlast the patience of a probe.
        readiness = Readiness()
        health_address = _serve_health(readiness, settings, stack)
        backend = stack.enter_context(closing(Backend(settings, runner, shelf, run_large)))
        server = grpc_server(settings, interceptors)
        services = _services(backend, _open_decision_log(backend, stack))
        operations = services.operations
        for methods in services.methods.values():
            register(server, methods)
        readiness.serve_on(server)
        address = _bind(server, settings.listen, tls.credentials)
        http_port = stack.enter_context(ExitStack())
        http_address = _serve_http(backend, services, readiness, tls, http_port)
        addresses = Addresses(address, _serve_metrics(backend, stack), health_address, http_address)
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
                services.shared.open_calls.wait(deadline)
                hang_up(split_address(address)[1])
            stopped = server.stop(0)
            http_port.close()
            operations.drain(deadline)
            stopped.wait()


def grpc_server(settings: Settings, interceptors: Sequence[Any] = ()) -> grpc.Server:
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
    threads = ThreadPoolExecutor(_thread_count(settings))
    return grpc.server(threads, options=options, interceptors=list(interceptors))


def _services(backend: Backend, decision_log: DecisionLog | None) -> _Services:
    settings = backend.settings
    too_many = f"{settings.max_streams} streams and waits are open, the server's --max-streams"
    streams = Slots(settings.max_streams, too_many)
    slow_calls = Slots(_most_slow_calls(settings), "too many calls are under way; try again later")
    shared = Shared(backend.tokens, backend.metrics, backend.bulk, streams, slow_calls, OpenCalls())
    operations = OperationsServicer(backend, streams)
    services = [RULES, OPERATIONS, *REFLECTIONS]
    names = [health.SERVICE_NAME, *(service.full_name for service in services)]
    by_feed = FeedRouter(backend.cache, backend.feeds, decision_log)
    routing = RoutingServicer(backend.cache, by_feed, decision_log)
    servicers = [
        AnswerLimit(routing, settings.max_answer_mb),
        routing,
        CatalogServicer(backend),
        AliasServicer(backend),
        FeedServicer(backend),
        TrainingServicer(backend),
        operations,
        ReflectionServicer(names),
    ]
    methods = {service: methods_of(service, servicers, shared) for service in services}
    return _Services(methods, shared, operations, by_feed)


def _open_decision_log(backend: Backend, stack: ExitStack) -> DecisionLog | None:
    if (path := backend.settings.decision_log) is None:
        return None
    return stack.enter_context(closing(DecisionLog(path, backend.metrics.decision_lines)))


def _serve_http(
    backend: Backend, services: _Services, readiness: Readiness, tls: TlsFiles, stack: ExitStack
) -> str:
    settings = backend.settings
    if settings.http_listen == OFF:
        return OFF
    # aiohttp is slow to import, and most commands run a server without it.
    from optrule_service.rpc.http.pages import Pages
    from optrule_service.rpc.http.server import serving_http

    methods = [*services.methods[RULES], *services.methods[OPERATIONS]]
    pages = Pages(backend, services.by_feed, services.shared, readiness)
    threads = _thread_count(settings)
    return stack.enter_context(
        serving_http(settings, methods, pages, backend.bulk, tls.context, threads)
    )


def _thread_count(settings: Settings) -> int:
    """Each way in which a call can wait has a bound, so threads are always left for `Route`."""
    return _most_slow_calls(settings) + MOST_WAITING + MOST_SEARCHES + QUICK_CALL_THREADS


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
