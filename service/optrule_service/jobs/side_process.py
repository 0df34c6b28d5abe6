"""A process for work that would hold the server's interpreter lock, and with it every other call.

It runs as `python -m optrule_service.jobs.side_process SOCKET`, and ends when that socket closes.
"""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from typing import Any

import psutil

from optrule import OptruleError
from optrule_service.jobs.pipe import Pipe

# A process that gets no processor time for this long is taken to hang.
_PATIENCE_SECONDS = 5.0
# Work that nobody waits for may run this long, as a new process takes about as long to start.
_GRACE_SECONDS = 1.0
# Python gives little memory back, so a process that has grown past this is ended after its work.
_SPENT_BYTES = 300 << 20
# Quick calls come first, but callers wait for this work too, so it keeps a share of a busy core.
_NICENESS = 5


class SideProcess:
    """Started by its first work, and again by the next work after it has ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: tuple[psutil.Popen, Pipe] | None = None

    def run(self, work: Callable[[], Any], check: Callable[[], None]) -> Any:
        """The result of work that can be pickled. `check` is called meanwhile, and may raise.

        Raises:
            OSError: The process died, or hangs.
        """
        with self._lock:
            process, pipe = self._running = self._running or _start()
            try:
                tick = _watchdog(process, check)
                pipe.send(work, tick)
                result = pipe.receive(tick)
                if process.memory_info().rss > _SPENT_BYTES:
                    self._stop()
            except BaseException:
                self._stop()
                raise
        if isinstance(result, OptruleError):
            # A copy, or this frame and the error would keep each other and the work in memory.
            raise copy(result)
        return result

    def close(self) -> None:
        if running := self._running:
            running[0].kill()  # This ends any work, which would otherwise keep the lock.
        with self._lock:
            self._stop()

    def _stop(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.wait()
            pipe.close()


def _watchdog(process: psutil.Popen, check: Callable[[], None]) -> Callable[[], None]:
    started = worked = time.monotonic()
    used = 0.0

    def tick() -> None:
        nonlocal worked, used
        if time.monotonic() - started > _GRACE_SECONDS:
            check()
        if (now_used := sum(process.cpu_times()[:2])) > used:
            used = now_used
            worked = time.monotonic()
        elif time.monotonic() - worked > _PATIENCE_SECONDS:
            raise TimeoutError(f"it gave no answer in {_PATIENCE_SECONDS:g} s")

    return tick


def _start() -> tuple[psutil.Popen, Pipe]:
    ours, theirs = socket.socketpair()
    with theirs:
        process = psutil.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            stdin=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            process_group=0,  # Ctrl-C is for the parent
        )
    return process, Pipe(ours)


def _outcome(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except OptruleError as error:
        return error.with_traceback(None)


def main() -> None:
    os.nice(_NICENESS)
    pipe = Pipe(socket.socket(fileno=int(sys.argv[1])))
    with suppress(ConnectionError):
        while True:
            pipe.send(_outcome(pipe.receive()))


if __name__ == "__main__":
    main()
