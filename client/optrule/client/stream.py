"""The two directions of a `RouteStream`."""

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


class RouteStream:
    """gRPC reads the caller's readings out of sight, and would swallow an error in them.

    So a source that fails ends the stream in good order, and raises after the last answer.
    """

    def __init__(self, fields: Mapping[str, Any], return_errors: bool) -> None:
        self._fields = fields
        self._return_errors = return_errors
        self._failure: Exception | None = None

    def requests(self, readings: Iterable[Readings]) -> Iterator[Any]:
        try:
            yield from (route_request(self._fields, one) for one in readings)
        except Exception as error:
            self._failure = error

    async def async_requests(self, readings: AsyncIterable[Readings]) -> AsyncIterator[Any]:
        try:
            async for one in readings:
                yield route_request(self._fields, one)
        except Exception as error:
            self._failure = error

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
        if not response.HasField("error"):
            return decision_of(response.decision)
        if self._return_errors:
            return from_status(response.error)
        raise from_status(response.error)
