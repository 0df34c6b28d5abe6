"""Python objects between a server and the workers that it started, and nobody else."""

import pickle
import select
import socket
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from optrule_service.jobs.job import TICK_SECONDS

_SIZE = struct.Struct("<Q")
_FRAMES_AT_ONCE = 64
_BUFFER_BYTES = 1 << 20


class Pipe:
    """One end of a socket pair. Arrays cross it without a copy in between.

    `tick` is called whenever the other end keeps this one waiting, and may raise.
    """

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(False)
        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        self._end = end

    def close(self) -> None:
        self._end.close()

    def send(self, value: object, tick: Callable[[], None] = lambda: None) -> None:
        arrays: list[pickle.PickleBuffer] = []
        head = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        frames = [memoryview(head), *(array.raw() for array in arrays)]
        sizes = b"".join(map(_SIZE.pack, [len(frames), *map(len, frames)]))
        rest = [memoryview(sizes), *frames]
        while rest:  # in as few writes as can be, as each wakes the other end
            self._wait(select.POLLOUT, tick)
            sent = self._end.sendmsg(rest[:_FRAMES_AT_ONCE])
            while rest and sent >= len(rest[0]):
                sent -= len(rest.pop(0))
            rest[:1] = [frame[sent:] for frame in rest[:1]]

    def receive(self, tick: Callable[[], None] = lambda: None) -> Any:
        (count,) = _SIZE.unpack(self._read(_SIZE.size, tick))
        sizes = _SIZE.iter_unpack(self._read(count * _SIZE.size, tick))
        head, *arrays = (self._read(size, tick) for (size,) in sizes)
        return pickle.loads(head, buffers=arrays)

    def _read(self, size: int, tick: Callable[[], None]) -> memoryview:
        # Unlike a bytearray, this is not zeroed first, and a large one gets large pages.
        frame = rest = np.empty(size, dtype=np.uint8).data
        while rest:
            self._wait(select.POLLIN, tick)
            if not (count := self._end.recv_into(rest)):
                raise ConnectionResetError("the other end has gone")
            rest = rest[count:]
        return frame

    def _wait(self, event: int, tick: Callable[[], None]) -> None:
        poller = select.poll()
        poller.register(self._end, event)
        while not poller.poll(TICK_SECONDS * 1000):
            tick()
