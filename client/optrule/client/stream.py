"""The two directions of a `RouteStream`."""

from collections import deque
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import grpc

from optrule.client.messages import decision_of, route_request
from optrule.client.transport import Transport
from optrule.errors import OptruleError
from optrule.model.decisions import Decision
from optrule.model.rule import Readings
from optrule.proto.status import from_status
from optrule.routing.positions import AT_THE_START, where_of

#: Readings, or a pair of readings and the keywords of `route` that give a position.
Asked = Readings | tuple[Readings, Mapping[str, object]]


class RouteStream:
    """gRPC reads the caller's readings out of sight, and would swallow an error in them.

    So a source that fails ends the stream in good order, and raises after the last answer.
    """

    def __init__(self, fields: Mapping[str, Any], return_errors: bool) -> None:
        self._fields = fields
        self._return_errors = return_errors
        self._failure: Exception | None = None
        self._placed: deque[bool] = deque()  # for each request that awaits its answer

    def requests(self, readings: Iterable[Asked]) -> Iterator[Any]:
        try:
            yield from map(self._request, readings)
        except Exception as error:
            self._failure = error

    async def async_requests(self, readings: AsyncIterable[Asked]) -> AsyncIterator[Any]:
        try:
            async for one in readings:
                yield self._request(one)
        except Exception as error:
            self._failure = error

    def _request(self, asked: Asked) -> Any:
        readings, keywords = asked if isinstance(asked, tuple) else (asked, {})
        where = where_of(**keywords)
        self._placed.append(where != AT_THE_START)
        return route_request(self._fields, readings, where)

    @contextmanager
    def call(self, transport: Transport, readings: Any, timeout: float | None) -> Iterator[Any]:
        source = self.async_requests if isinstance(readings, AsyncIterable) else self.requests
        call = transport.stream("RouteStream", source(readings), timeout)
        try:
            yield call
        except grpc.RpcError as error:
            raise transport.translate(error) from None
        finally:
            call.cancel()
        if self._failure:
            raise self._failure

    def answer(self, response: Any) -> Decision | OptruleError:
        is_placed = self._placed.popleft()
        if not response.HasField("error"):
            return decision_of(response.decision, self._fields, is_placed)
        if self._return_errors:
            return from_status(response.error)
        raise from_status(response.error)
