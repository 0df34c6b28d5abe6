"""What all calls share: the transport, paging, and networks that travel only once."""

from collections.abc import Awaitable, Callable, Iterable, MutableMapping
from typing import Any

from optrule.client.messages import too_old
from optrule.client.transport import Transport
from optrule.errors import FailedPrecondition, NotFound
from optrule.model.problems.base import Problem
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.proto.mean_costs import fill_leaves
from optrule.proto.networks import Networks, Packed, attach, detach, on_network, packed
from optrule.proto.versions import newer_part
from optrule.v1 import feeds_pb2, networks_pb2, rule_pb2


class BaseCalls:
    """A server in this process finds scenarios by name on `shelf`, which saves sending them."""

    def __init__(
        self,
        transport: Transport,
        timeout: float,
        chunk_bytes: int,
        light: bool,
        shelf: MutableMapping[str, Scenarios] | None = None,
    ) -> None:
        self._shelf = shelf
        self._is_current = False
        self._transport = transport
        self._timeout = timeout
        self._chunk_bytes = chunk_bytes
        self._light = light
        self._networks = Networks()
        # The names of the networks that the server had when it last told us.
        self._on_server: set[str] = set()

    async def _call(self, method: str, request: Any) -> Any:
        return await self._transport.call(method, request, self._timeout)

    async def _list(self, method: str, request: Any, field: str) -> list[Any]:
        found: list[Any] = []
        while True:
            page = await self._call(method, request)
            found += getattr(page, field)
            if not page.next_page_token:
                return found
            request.page_token = page.next_page_token

    async def _check_server(self, problems: Iterable[Problem], has_signs: bool) -> None:
        """Refuse a server of version 0.1, which would drop new fields and store another rule.

        It is told from a newer one by a call that it lacks.
        """
        feature = "signs" if has_signs else next(filter(None, map(newer_part, problems)), "")
        if feature and not self._is_current:
            try:
                await self._call("ListFeeds", feeds_pb2.ListFeedsRequest(page_size=1))
            except FailedPrecondition:
                raise too_old(feature) from None
            self._is_current = True

    async def _sparing(
        self, problem: Problem, message: Any, send: Callable[[], Awaitable[Any]]
    ) -> Any:
        """Make a call whose request holds a problem's `message`. A stored network is only named."""
        if isinstance(problem, OnNetwork):
            network = self._networks.keep(packed(problem.network))
            if network.name in self._on_server:
                detach(on_network(message), network.name)
                try:
                    return await send()
                except NotFound as error:
                    if not error.field.endswith("network"):
                        raise
                self._on_server.discard(network.name)
                attach(on_network(message), network.content)
        return await send()

    async def _network(self, name: str) -> Packed:
        if not (network := self._networks.get(name)):
            content = await self._call("GetNetwork", networks_pb2.GetNetworkRequest(name=name))
            network = self._networks.add(content.SerializeToString(), name)
        return self._networks.keep(network)

    async def _rule(self, message: rule_pb2.Rule) -> Rule:
        """A rule always travels light. Its network is fetched, unless it is in memory."""
        problem = on_network(message.problem)
        if name := problem and problem.network:
            self._on_server.add(name)
            await self._network(name)
        if not self._light:
            fill_leaves(message, wire.decode(message.problem, "", self._networks))
        return wire.decode(message, "", self._networks)
