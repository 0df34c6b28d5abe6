"""The HTTP server: aiohttp, with an event loop on a thread of its own."""

import asyncio
import resource
import socket
import ssl
import threading
from collections.abc import Awaitable, Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from aiohttp import web

from optrule import FailedPrecondition
from optrule_service.rpc.auth import split_address
from optrule_service.rpc.bulk import Bulk
from optrule_service.rpc.http.connect import Endpoint, no_such_method
from optrule_service.rpc.http.guards import Bodies, Origins
from optrule_service.rpc.http.pages import Pages
from optrule_service.rpc.interceptor import Method
from optrule_service.rpc.settings import Settings

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

# A connection ends if it has not sent a request's headers for this long. Proxies keep theirs for
# a minute, and must be the first to close them.
IDLE_SECONDS = 75.0
HANDSHAKE_SECONDS = 10.0
MOST_CONNECTIONS = 4096


@contextmanager
def serving_http(
    settings: Settings,
    methods: Sequence[Method],
    pages: Pages,
    bulk: Bulk,
    tls: ssl.SSLContext | None,
    thread_count: int,
) -> Iterator[str]:
    """Serve the unary methods and the pages until the block ends. Gives the address."""
    threads: Executor = ThreadPoolExecutor(thread_count)
    origins = Origins(settings)
    bodies = Bodies(settings)
    routes = [web.get(path, handler) for path, handler in pages.handlers(threads).items()]
    for method in (method for method in methods if method.kind == "unary"):
        path = f"/{method.descriptor.containing_service.full_name}/{method.descriptor.name}"
        routes.append(web.post(path, Endpoint(method, origins, bodies, bulk, threads).handle))
    routes.append(web.route("*", "/{path:.*}", no_such_method))
    try:
        with listening(settings.http_listen, routes, tls) as address:
            yield address
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


@contextmanager
def listening(
    address: str, routes: Sequence[web.RouteDef], tls: ssl.SSLContext | None = None
) -> Iterator[str]:
    host, port = split_address(address)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host.strip("[]"), port), family=family)
    except OSError as error:
        raise FailedPrecondition(f"cannot serve HTTP on {address}: {error.strerror}") from None
    loop = asyncio.new_event_loop()
    site = _Site(routes)
    loop.run_until_complete(site.start(listener, tls))
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield f"{host}:{listener.getsockname()[1]}"
    finally:
        asyncio.run_coroutine_threadsafe(site.stop(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


class _Site:
    """Past a bound on connections, the oldest idle one makes way for a new one.

    Otherwise, callers who connect and then send nothing could use up the process's files.
    """

    def __init__(self, routes: Sequence[web.RouteDef]) -> None:
        self._routes = routes
        self._busy: set[Any] = set()
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self._most = min(MOST_CONNECTIONS, files // 2) if files > 0 else MOST_CONNECTIONS

    async def start(self, listener: socket.socket, tls: ssl.SSLContext | None) -> None:
        application = web.Application()
        application.add_routes(
            web.route(route.method, route.path, self._noting(route.handler))
            for route in self._routes
        )
        self._runner = web.AppRunner(
            application,
            access_log=None,
            handler_cancellation=True,  # so that work stops when its caller hangs up
            keepalive_timeout=IDLE_SECONDS,
            lingering_time=2,
            shutdown_timeout=0.2,
        )
        await self._runner.setup()
        self._server = await asyncio.get_running_loop().create_server(
            self._connection,
            sock=listener,
            backlog=1024,
            ssl=tls,
            ssl_handshake_timeout=HANDSHAKE_SECONDS if tls else None,
        )

    async def stop(self) -> None:
        self._server.close()
        await self._runner.cleanup()

    def _connection(self) -> asyncio.Protocol:
        server = self._runner.server
        assert server is not None
        if len(connections := server.connections) >= self._most:
            oldest = (one for one in connections if one.connected)
            min(oldest, key=self._busy.__contains__, default=connections[0]).force_close()
        return server()

    def _noting(self, handler: Any) -> Handler:
        async def handle(request: web.Request) -> web.StreamResponse:
            self._busy.add(request.protocol)
            try:
                return await handler(request)
            finally:
                self._busy.discard(request.protocol)

        return handle
