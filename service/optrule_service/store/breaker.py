"""A circuit breaker, so that threads do not pile up behind a database that does not answer."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from optrule import Unavailable

TRIP_SECONDS = 2.0


class Breaker:
    """Once nobody has got a connection for a while, one thread tries and the others fail."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._lock = threading.Lock()
        self._trying = 0
        self._unanswered_since: float | None = None

    def check(self) -> None:
        since = self._unanswered_since
        if since and self._trying and (seconds := time.monotonic() - since) > TRIP_SECONDS:
            raise Unavailable(
                f"the store {self._label} is unavailable: no answer for {seconds:.0f} s"
            )

    @contextmanager
    def attempt(self) -> Iterator[None]:
        with self._lock:
            self.check()
            self._unanswered_since = self._unanswered_since or time.monotonic()
            self._trying += 1
        try:
            yield
            self._unanswered_since = None
        finally:
            with self._lock:
                self._trying -= 1
