"""Sending a request, with or without asyncio: all that the two clients do not share."""

import asyncio
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from typing import Any

import grpc
from google.longrunning.operations_pb2_grpc import OperationsStub
from google.rpc import status_pb2

from optrule.client.channel import Tls, open_channel
from optrule.errors import (
    FailedPrecondition,
    InvalidInput,
    LimitExceeded,
    OptruleError,
    Unavailable,
)
from optrule.proto.status import from_status
from optrule.v1.service_pb2_grpc import RuleServiceStub

POLL_SECONDS = 0.2
STATUS_TRAILER = "grpc-status-details-bin"
# A link of 0.5 Mbit/s takes four seconds for this, which is nearly all the time that a ping has.
BULK_BYTES = 256 << 10

Poll = Callable[[], Awaitable[None]]


class Transport(ABC):
    """Calls methods by name, and raises `OptruleError`."""

    def __init__(self, module: Any, address: str, tls: Tls | bool, token: str | None) -> None:
        """`module` is `grpc` or `grpc.aio`."""
        if token and not (token.isascii() and token.isprintable()):
            raise InvalidInput("a token must be printable ASCII text", "token")
        self.channels = [open_channel(module, address, tls, bulk=bulk) for bulk in (False, True)]
        self._address = address
        self._metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self._methods, self._bulk_methods = (
            vars(RuleServiceStub(channel)) | vars(OperationsStub(channel))
            for channel in self.channels
        )

    async def call(
        self, method: str, request: Any, timeout: float, poll: Poll | None = None
    ) -> Any:
        """The response. `poll` runs now and then meanwhile. An interrupt cancels the call."""
        methods = self._bulk_methods if _is_bulk(method, request) else self._methods
        try:
            return await self._call(methods[method], request, timeout, poll)
        except grpc.RpcError as error:
            raise self.translate(error) from None

    def stream(self, method: str, requests: Any, timeout: float | None) -> Any:
        return self._methods[method](requests, timeout=timeout, metadata=self._metadata)

    def translate(self, failure: Any) -> OptruleError:
        for key, value in failure.trailing_metadata() or ():
            if key == STATUS_TRAILER:
                return from_status(status_pb2.Status.FromString(value))
        # gRPC itself ended the call, and its words lack the context.
        text = failure.details() or failure.code().name
        error = from_status(status_pb2.Status(code=failure.code().value[0], message=text))
        if failure.code() == grpc.StatusCode.UNIMPLEMENTED:
            return FailedPrecondition(
                f"the server lacks this call; upgrade it to optrule 0.2 ({text})"
            )
        if isinstance(error, Unavailable):
            return Unavailable(f"cannot reach the server at {self._address}: {text}")
        if isinstance(error, LimitExceeded) and "larger than max" in text:
            return LimitExceeded(f"the request is past the server's --max-message-mb: {text}")
        return error

    @abstractmethod
    async def pause(self, seconds: float) -> None: ...

    @abstractmethod
    async def _call(self, method: Any, request: Any, timeout: float, poll: Poll | None) -> Any: ...


def _is_bulk(method: str, request: Any) -> bool:
    if method in ("UploadScenarios", "GetNetwork"):
        return True
    return method != "Route" and request.ByteSize() > BULK_BYTES


class BlockingTransport(Transport):
    """Its coroutines block and never suspend, so they need no event loop."""

    async def pause(self, seconds: float) -> None:
        time.sleep(seconds)

    async def _call(self, method: Any, request: Any, timeout: float, poll: Poll | None) -> Any:
        if poll is None:
            return method(request, timeout=timeout, metadata=self._metadata)
        call = method.future(request, timeout=timeout, metadata=self._metadata)
        done = threading.Event()
        try:
            call.add_done_callback(lambda _: done.set())
            while not done.wait(POLL_SECONDS):
                await poll()
            return call.result()
        finally:
            call.cancel()


class AsyncTransport(Transport):
    async def pause(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def _call(self, method: Any, request: Any, timeout: float, poll: Poll | None) -> Any:
        call = method(request, timeout=timeout, metadata=self._metadata)
        if poll is None:
            return await call
        response = asyncio.ensure_future(call)
        try:
            while not (await asyncio.wait([response], timeout=POLL_SECONDS))[0]:
                await poll()
            return response.result()
        finally:
            response.cancel()
            call.cancel()
