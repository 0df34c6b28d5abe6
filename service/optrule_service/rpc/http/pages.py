"""What the HTTP port serves beside the methods: the live pages, the OpenAPI document and health."""

import json
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from contextlib import closing
from functools import lru_cache, partial
from importlib import resources
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from aiohttp import web

from optrule import Hub, InvalidInput, OptruleError, Rule, Unavailable
from optrule.display import templates
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.routing.positions import end_of
from optrule.v1.routing_pb2 import Decision, RouteRequest
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.by_feed import FeedRouter
from optrule_service.rpc.callers import current
from optrule_service.rpc.http import recoding
from optrule_service.rpc.http.call import HttpCall
from optrule_service.rpc.http.connect import JSON, error_response
from optrule_service.rpc.http.guards import Origins
from optrule_service.rpc.interceptor import Shared
from optrule_service.rpc.readiness import Readiness
from optrule_service.rpc.served import ServedRule

if TYPE_CHECKING:
    from optrule_service.report.live import LivePage

Handler = Callable[[web.Request], Awaitable[web.Response]]

_MOST_ENDS = 16
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
# These hold no data, and need no token. A browser cannot send one until the script has asked.
_ASSETS = {
    "/": ("live.html", "text/html"),
    "/live": ("live.html", "text/html"),
    "/live.js": ("live.js", "text/javascript"),
    "/live.css": ("live.css", "text/css"),
    "/drawings.css": ("drawings.css", "text/css"),
    "/page.css": ("page.css", "text/css"),
}


class Pages:
    def __init__(
        self,
        backend: Backend,
        by_feed: FeedRouter,
        shared: Shared,
        readiness: Readiness,
    ) -> None:
        self._backend = backend
        self._by_feed = by_feed
        self._shared = shared
        self._readiness = readiness
        self._origins = Origins(backend.settings)
        self._pages: WeakKeyDictionary[ServedRule, Callable[[str], LivePage]] = WeakKeyDictionary()

    def handlers(self, threads: Executor) -> dict[str, Handler]:
        """By path, the handlers of GET."""
        guarded = {
            "/live/rule": (self._rule, "text/html"),
            "/live/now": (self._now, JSON),
            "/openapi.json": (self._openapi, JSON),
        }
        return {
            "/health": self._health,
            **{path: partial(self._asset, *asset) for path, asset in _ASSETS.items()},
            **{path: partial(self._guarded, threads, *page) for path, page in guarded.items()},
        }

    async def _health(self, _: web.Request) -> web.Response:
        if not self._readiness.is_serving:
            return error_response(to_status(Unavailable("NOT_SERVING")))
        return web.json_response({"status": "SERVING"})

    async def _asset(self, name: str, content_type: str, request: web.Request) -> web.Response:
        try:
            self._origins.check(request)
        except OptruleError as error:
            return error_response(to_status(error))
        text = templates.asset(name, "optrule_service.report") or templates.asset(name)
        return _response(text or "", content_type)

    async def _guarded(
        self,
        threads: Executor,
        make: Callable[[dict[str, str]], str],
        content_type: str,
        request: web.Request,
    ) -> web.Response:
        query = dict(request.query)

        def work() -> str:
            current.call = call
            with self._shared.slow_calls.hold():
                return make(query)

        with closing(HttpCall(request)) as call:
            try:
                self._origins.check(request)
                if self._shared.tokens:
                    self._shared.tokens.check(call, writes=False)
                return _response(await call.on_thread(threads, work), content_type)
            except OptruleError as error:
                return error_response(to_status(error))

    def _openapi(self, _: dict[str, str]) -> str:
        return resources.files(__package__).joinpath("openapi.json").read_text(encoding="utf-8")

    def _rule(self, query: dict[str, str]) -> str:
        served = self._backend.cache.get(query.get("rule", ""))
        return self._page(served, _end_of(served.rule, query.get("end", ""))).html

    def _now(self, query: dict[str, str]) -> str:
        """The query has the fields of a `RouteRequest`. No vehicle asks, so nothing is tallied."""
        request = RouteRequest.FromString(recoding.small_route_request(json.dumps(query).encode()))
        if not request.rule or not request.feed:
            raise InvalidInput("the page needs a rule and a feed, as in /live?rule=NAME&feed=NAME")
        now = time.time()
        served = self._backend.cache.get(request.rule)
        live = self._backend.feeds.get(request.feed)
        made = self._by_feed.made(served, live, request, now)
        decision = wire.decode(Decision.FromString(made.at(now)))
        newest = live.state.reading_time
        is_quiet = newest is None or now - newest / 1000 > live.state.layout.max_age
        page = self._page(served, _end_of(served.rule, request.to or request.at))
        return json.dumps(page.shown(decision) | {"isQuiet": is_quiet})

    def _page(self, served: ServedRule, end: str) -> "LivePage":
        from optrule_service.report.live import LivePage  # It is slow to import.

        if served not in self._pages:
            self._pages[served] = lru_cache(_MOST_ENDS)(partial(LivePage, served.rule))
        return self._pages[served](end)


def _end_of(rule: Rule, place: str) -> str:
    """The node of a hub's origin or destination. Other rules have one page for all positions."""
    if not (place and isinstance(rule.problem, Hub)):
        return ""
    return end_of(rule, to=place) if rule.problem.outward else end_of(rule, at=place)


def _response(text: str, content_type: str) -> web.Response:
    return web.Response(text=text, content_type=content_type, headers=_HEADERS)
