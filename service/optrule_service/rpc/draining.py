"""Ending a server's calls so that clients try them again on another replica.

gRPC's own graceful stop answers CANCELLED to the calls that are on their way at that moment, and no
client retries that. So a draining server goes on answering, and then closes its connections. A call
that loses its connection ends with UNAVAILABLE, which every release of the SDK tries again.
"""

import os
import socket
import time
from contextlib import suppress
from functools import partial

import psutil

from optrule_service.rpc.callers import Call

# A `Route` that has run for longer than this is searching or loading, and is waited for.
_QUICK_SECONDS = 0.05


class OpenCalls:
    """The calls under way.

    Attributes:
        quick: When each `Route` began, by `time.perf_counter`. The interceptor keeps this itself.
    """

    def __init__(self) -> None:
        self.quick: dict[Call, float] = {}
        self._slow: set[Call] = set()

    def add_slow(self, call: Call) -> None:
        """It counts until its answer has been sent."""
        self._slow.add(call)
        if not call.add_callback(partial(self._slow.discard, call)):
            self._slow.discard(call)

    def wait(self, deadline: float) -> None:
        """Until none but quick calls are under way, or `time.monotonic` passes the deadline."""
        while time.monotonic() < deadline:
            now = time.perf_counter()
            if (
                not self._slow
                and now - min(self.quick.copy().values(), default=now) < _QUICK_SECONDS
            ):
                return
            time.sleep(0.005)


def hang_up(port: int) -> None:
    """Stop listening, and end every connection to this port once what was written is sent."""
    with socket.socket() as unused:
        for listener in _sockets(port, psutil.CONN_LISTEN):
            # The descriptor stays open for gRPC to close, but no longer stands for the port.
            os.dup2(unused.fileno(), listener, inheritable=False)
    for descriptor in _sockets(port, psutil.CONN_ESTABLISHED):
        with suppress(OSError), socket.socket(fileno=os.dup(descriptor)) as connection:
            connection.shutdown(socket.SHUT_WR)


def _sockets(port: int, status: str) -> list[int]:
    sockets = psutil.Process().net_connections("tcp")
    return [one.fd for one in sockets if one.status == status and one.laddr.port == port]
