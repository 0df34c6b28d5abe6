"""The two clients."""

from collections.abc import (
    AsyncIterable,
    AsyncIterator,
    Callable,
    Coroutine,
    Iterable,
    Iterator,
)
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import grpc

from optrule.client.channel import Tls, open_channel
from optrule.client.feed import Feed, Readings
from optrule.client.messages import RuleRef, routing_fields
from optrule.client.routing import RoutingCalls
from optrule.client.training import TrainingCalls
from optrule.client.transport import AsyncTransport, BlockingTransport
from optrule.model.decisions import OnMissing

P = ParamSpec("P")
R = TypeVar("R")

DEFAULT_ADDRESS = "127.0.0.1:50051"


class _Calls(RoutingCalls, TrainingCalls):
    pass


def _blocking(
    call: Callable[Concatenate[Any, P], Coroutine[Any, Any, R]],
) -> Callable[Concatenate["Client", P], R]:
    @wraps(call)
    def method(self: "Client", /, *args: P.args, **kwargs: P.kwargs) -> R:
        try:
            call(self._calls, *args, **kwargs).send(None)
        except StopIteration as finished:
            return finished.value
        raise AssertionError("a call on the blocking transport never suspends")

    return method


class Client:
    """A connection to a server. It may be shared between threads.

    Args:
        token: A bearer token.
        tls: True to trust the public roots, or a `Tls` with files.
        timeout: The deadline in seconds of each quick call. Long work takes its own.
        chunk_bytes: Scenarios larger than this travel in chunks of about this size.
    """

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: Tls | bool = False,
        timeout: float = 30.0,
        chunk_bytes: int = 1 << 20,
    ) -> None:
        self._transport = BlockingTransport(open_channel(grpc, address, tls), address, token)
        self._calls = _Calls(self._transport, timeout, chunk_bytes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection, which cancels the calls that are under way."""
        self._transport.channel.close()

    train = _blocking(_Calls.train)
    evaluate = _blocking(_Calls.evaluate)
    tradeoff = _blocking(_Calls.tradeoff)
    route = _blocking(_Calls.route)
    route_batch = _blocking(_Calls.route_batch)
    get_rule = _blocking(_Calls.get_rule)
    list_rules = _blocking(_Calls.list_rules)
    put_rule = _blocking(_Calls.put_rule)
    delete_rule = _blocking(_Calls.delete_rule)
    set_alias = _blocking(_Calls.set_alias)
    delete_alias = _blocking(_Calls.delete_alias)
    upload_scenarios = _blocking(_Calls.upload_scenarios)
    list_scenario_sets = _blocking(_Calls.list_scenario_sets)
    delete_scenario_set = _blocking(_Calls.delete_scenario_set)
    start_training = _blocking(_Calls.start_training)
    get_operation = _blocking(_Calls.get_operation)
    list_operations = _blocking(_Calls.list_operations)
    wait_operation = _blocking(_Calls.wait_operation)
    cancel_operation = _blocking(_Calls.cancel_operation)
    delete_operation = _blocking(_Calls.delete_operation)

    def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Readings],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        return_errors: bool = False,
        timeout: float | None = None,
    ) -> Iterator[Any]:
        """A `Decision` for each set of readings, in order, as they come.

        With `return_errors`, bad readings yield their `OptruleError`, and the stream goes on.
        """
        feed = Feed(routing_fields(rule, on_missing, closed), return_errors)
        with feed.call(self._transport, readings, timeout) as responses:
            yield from map(feed.answer, responses)


class AsyncClient(_Calls):
    """`Client` for asyncio, with the same arguments and methods. Create it inside the loop."""

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: Tls | bool = False,
        timeout: float = 30.0,
        chunk_bytes: int = 1 << 20,
    ) -> None:
        transport = AsyncTransport(open_channel(grpc.aio, address, tls), address, token)
        super().__init__(transport, timeout, chunk_bytes)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close the connection, which cancels the calls that are under way."""
        await self._transport.channel.close()

    async def route_stream(
        self,
        rule: RuleRef,
        readings: Iterable[Readings] | AsyncIterable[Readings],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        return_errors: bool = False,
        timeout: float | None = None,
    ) -> AsyncIterator[Any]:
        """As `Client.route_stream`; `readings` may be asynchronous too."""
        feed = Feed(routing_fields(rule, on_missing, closed), return_errors)
        with feed.call(self._transport, readings, timeout) as responses:
            async for response in responses:
                yield feed.answer(response)
