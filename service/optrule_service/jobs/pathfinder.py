"""A process for the shortest paths of `Route`'s fallbacks, so that other calls do not wait.

It runs as `python -m optrule_service.jobs.pathfinder SOCKET`, and ends when that socket closes.
"""

import logging
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from optrule.model.problems import roads
from optrule_service.jobs.pipe import Pipe

_PATIENCE_SECONDS = 5.0


class Pathfinder:
    """Started by the first search. One that it fails to answer runs in the caller's thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], Pipe] | None = None

    def run(self, search: Callable[[], Any]) -> Any:
        with self._lock:
            try:
                return self._ask(search)
            except OSError as error:
                logging.getLogger("optrule").warning("the pathfinder process failed: %s", error)
                self._stop()
        return search()

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _ask(self, search: Callable[[], Any]) -> Any:
        deadline = time.monotonic() + _PATIENCE_SECONDS

        def tick() -> None:
            if time.monotonic() > deadline:
                raise TimeoutError(f"it gave no answer in {_PATIENCE_SECONDS:g} s")

        _, pipe = self._running = self._running or _start()
        pipe.send(search, tick)
        return pipe.receive(tick)

    def _stop(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.wait()
            pipe.close()


@contextmanager
def searching_apart() -> Iterator[None]:
    """Within this block, all searches of large networks in this process go to a pathfinder."""
    pathfinder = Pathfinder()
    roads.run_large = pathfinder.run
    try:
        yield
    finally:
        roads.run_large = roads.run_here
        pathfinder.close()


def _start() -> tuple[subprocess.Popen[bytes], Pipe]:
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            process_group=0,  # Ctrl-C is for the parent
        )
    return process, Pipe(ours)


def main() -> None:
    pipe = Pipe(socket.socket(fileno=int(sys.argv[1])))
    with suppress(ConnectionError):
        while True:
            pipe.send(pipe.receive()())


if __name__ == "__main__":
    main()
