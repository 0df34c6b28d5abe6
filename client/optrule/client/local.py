"""The client of a server that runs in the caller's own process."""

from collections.abc import Callable, MutableMapping

import grpc

from optrule.client.calls import Calls
from optrule.client.clients import CHUNK_BYTES, TIMEOUT, Client
from optrule.client.transport import BlockingTransport
from optrule.model.scenarios import Scenarios


class LocalClient(Client):
    """It hands scenarios over on a `shelf` that the server shares, and calls `stop` on closing."""

    def __init__(
        self,
        address: str,
        *,
        token: str,
        light: bool,
        shelf: MutableMapping[str, Scenarios],
        stop: Callable[[], None],
    ) -> None:
        self._transport = BlockingTransport(grpc, address, False, token)
        self._calls = Calls(self._transport, TIMEOUT, CHUNK_BYTES, light, shelf)
        self._stop = stop

    def close(self) -> None:
        """Close the connection, and stop the server."""
        try:
            super().close()
        finally:
            self._stop()
