"""The two clients."""

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import Literal, Self, overload

import grpc

from optrule.client.blocking import BlockingCalls
from optrule.client.calls import Calls
from optrule.client.channel import Tls
from optrule.client.messages import RuleRef, routing_fields
from optrule.client.stream import Asked, RouteStream
from optrule.client.transport import AsyncTransport, BlockingTransport
from optrule.errors import OptruleError
from optrule.model.decisions import Decision, GeometryForm, OnMissing
from optrule.model.feed import SpeedUnit

DEFAULT_ADDRESS = "127.0.0.1:50051"
TIMEOUT = 30.0
CHUNK_BYTES = 1 << 20


class Client(BlockingCalls):
    """A connection to a server. It may be shared between threads.

    Beside its own errors, any call may raise `Unavailable`, `DeadlineExceeded`, `Unauthenticated`
    or `PermissionDenied`.

    Args:
        address: `HOST:PORT`. Calls are spread over all addresses of the host.
        token: A bearer token.
        tls: True to trust the public roots, or a `Tls` with files.
        timeout: The deadline in seconds of each quick call. Long work takes its own.
        chunk_bytes: Scenarios larger than this travel in chunks of about this size.
        light: Where a rule has `mean_costs`, as on a large network, give its leaves no copies.
            It decides the same, offline too, and takes far less memory and a smaller file.

    Raises:
        InvalidInput: The token is not printable ASCII, or a PEM file cannot be read.
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: Tls | bool = False,
        timeout: float = TIMEOUT,
        chunk_bytes: int = CHUNK_BYTES,
        light: bool = False,
    ) -> None:
        self._transport = BlockingTransport(grpc, address, tls, token)
        self._calls = Calls(self._transport, timeout, chunk_bytes, light)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection, which cancels the calls that are under way."""
        for channel in self._transport.channels:
            channel.close()

    @overload
    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: Literal[False] = False,
        timeout: float | None = None,
    ) -> Iterator[Decision]: ...

    @overload
    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: bool,
        timeout: float | None = None,
    ) -> Iterator[Decision | OptruleError]: ...

    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: bool = False,
        timeout: float | None = None,
    ) -> Iterator[Decision | OptruleError]:
        """Ask a rule what to do, again and again. The stream follows aliases as they move.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            readings: Sets of live readings, which are sent as they come. To give a position, pair
                them with the keywords of `route`, as in `(readings, {"at": "n12"})`.
            feed: A feed whose present readings count, as far as those do not override them.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            geometry: The form in which a decision is to have its line on the map.
            return_errors: Yield the error of a bad set of readings, and go on.
            timeout: Seconds after which the stream ends; by default never.

        Yields:
            A decision for each set of readings, in order.

        Raises:
            OptruleError: As `route` does, unless `return_errors` is set.
        """
        stream = RouteStream(
            routing_fields(rule, on_missing, closed, speed_unit, nodes, geometry, feed),
            return_errors,
        )
        with stream.call(self._transport, readings, timeout) as responses:
            yield from map(stream.answer, responses)


class AsyncClient(Calls):
    """`Client` for asyncio, with the same methods. Create it inside the loop.

    Args:
        address: `HOST:PORT`. Calls are spread over all addresses of the host.
        token: A bearer token.
        tls: True to trust the public roots, or a `Tls` with files.
        timeout: The deadline in seconds of each quick call. Long work takes its own.
        chunk_bytes: Scenarios larger than this travel in chunks of about this size.
        light: Where a rule has `mean_costs`, as on a large network, give its leaves no copies.
            It decides the same, offline too, and takes far less memory and a smaller file.

    Raises:
        InvalidInput: The token is not printable ASCII, or a PEM file cannot be read.
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: Tls | bool = False,
        timeout: float = TIMEOUT,
        chunk_bytes: int = CHUNK_BYTES,
        light: bool = False,
    ) -> None:
        transport = AsyncTransport(grpc.aio, address, tls, token)
        super().__init__(transport, timeout, chunk_bytes, light)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close the connection, which cancels the calls that are under way."""
        for channel in self._transport.channels:
            await channel.close()

    @overload
    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked] | AsyncIterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: Literal[False] = False,
        timeout: float | None = None,
    ) -> AsyncIterator[Decision]: ...

    @overload
    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked] | AsyncIterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: bool,
        timeout: float | None = None,
    ) -> AsyncIterator[Decision | OptruleError]: ...

    async def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Asked] | AsyncIterable[Asked],
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        geometry: GeometryForm | None = None,
        return_errors: bool = False,
        timeout: float | None = None,
    ) -> AsyncIterator[Decision | OptruleError]:
        """Ask a rule what to do, again and again. The stream follows aliases as they move.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            readings: Sets of live readings, which are sent as they come. To give a position, pair
                them with the keywords of `route`, as in `(readings, {"at": "n12"})`.
            feed: A feed whose present readings count, as far as those do not override them.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            geometry: The form in which a decision is to have its line on the map.
            return_errors: Yield the error of a bad set of readings, and go on.
            timeout: Seconds after which the stream ends; by default never.

        Yields:
            A decision for each set of readings, in order.

        Raises:
            OptruleError: As `route` does, unless `return_errors` is set.
        """
        stream = RouteStream(
            routing_fields(rule, on_missing, closed, speed_unit, nodes, geometry, feed),
            return_errors,
        )
        with stream.call(self._transport, readings, timeout) as responses:
            async for response in responses:
                yield stream.answer(response)
