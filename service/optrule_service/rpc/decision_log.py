"""The decision log's file. Calls add to a bounded queue, and only one thread waits for the disk."""

import logging
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from prometheus_client import Counter

from optrule import FailedPrecondition
from optrule_service.rpc.decision_lines import BatchLines, Line

log = logging.getLogger("optrule")

MOST_WAITING_BYTES = 64 << 20
FLUSH_SECONDS = 0.1
CLOSING_SECONDS = 2.0
_LINES_AT_ONCE = 100


class DecisionLog:
    """Appends to a file, and opens it anew when it has been rotated."""

    def __init__(self, path: Path, lines: Counter) -> None:
        self._path = path
        try:
            self._file = self._open()
        except OSError as error:
            raise FailedPrecondition(
                f"cannot write the decision log {path}: {error.strerror}"
            ) from None
        self._written = lines.labels("written")
        self._dropped = lines.labels("dropped")
        self._lock = threading.Lock()
        self._waiting: deque[tuple[float, Line | BatchLines]] = deque()
        self._waiting_bytes = 0
        self._failing = False
        self._is_torn = False
        self._closing = threading.Event()
        self._writer = threading.Thread(target=self._run, daemon=True)
        self._writer.start()

    def add(self, lines: Line | BatchLines) -> None:
        with self._lock:
            if self._waiting_bytes < MOST_WAITING_BYTES:
                self._waiting_bytes += lines.size_bytes
                self._waiting.append((time.time(), lines))
                return
        self._dropped.inc(lines.count)

    def close(self) -> None:
        self._closing.set()
        self._writer.join(CLOSING_SECONDS)
        if left := sum(lines.count for _, lines in self._waiting.copy()):
            log.warning("the decision log lacks its last %d lines, as its disk is slow", left)

    def _run(self) -> None:
        is_last = False
        while not is_last:
            is_last = self._closing.wait(FLUSH_SECONDS)
            texts = self._texts()
            while some := list(islice(texts, _LINES_AT_ONCE)):
                self._write(some)
        os.close(self._file)

    def _texts(self) -> Iterator[str]:
        while self._waiting:
            at, lines = self._waiting.popleft()
            try:
                yield from lines.texts(at)
            except Exception:
                log.exception("a bug kept lines from the decision log")
                self._dropped.inc(lines.count)
            with self._lock:
                self._waiting_bytes -= lines.size_bytes

    def _write(self, texts: list[str]) -> None:
        # A full disk may have cut a line short, and the next one must not run on from it.
        start = b"\n" if self._is_torn else b""
        data = start + "".join(texts).encode()
        done = 0
        try:
            self._follow_rotation()
            while done < len(data):
                done += os.write(self._file, data[done:])
        except OSError as error:
            if not self._failing:
                log.warning("the decision log drops lines: %s: %s", self._path, error.strerror)
        self._failing = done < len(data)
        self._is_torn = data[done - 1 : done] != b"\n" if done else self._is_torn
        whole = data.count(b"\n", len(start), done)
        self._written.inc(whole)
        self._dropped.inc(len(texts) - whole)

    def _follow_rotation(self) -> None:
        with suppress(FileNotFoundError):
            if os.path.samestat(os.stat(self._path), os.fstat(self._file)):
                return
        rotated = self._file
        self._file = self._open()
        os.close(rotated)

    def _open(self) -> int:
        # Without O_NONBLOCK, a named pipe that nobody reads would hang the server's start.
        flags = os.O_WRONLY | os.O_APPEND | os.O_CREAT | os.O_NONBLOCK
        file = os.open(self._path, flags, 0o640)
        os.set_blocking(file, True)
        return file
