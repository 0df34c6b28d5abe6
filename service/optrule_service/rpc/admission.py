"""Bounds on slow work, so that threads, memory and the interpreter are left for `Route`."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from optrule import LimitExceeded, OptruleError
from optrule_service.jobs.job import TICK_SECONDS
from optrule_service.rpc.callers import check_caller


class Slots:
    """Lets so many calls in at once, and refuses the others."""

    def __init__(self, limit: int, refusal: str, error: type[OptruleError] = LimitExceeded) -> None:
        self._free = threading.Semaphore(limit)
        self._refusal = refusal
        self._error = error

    @contextmanager
    def hold(self) -> Iterator[None]:
        if not self._free.acquire(blocking=False):
            raise self._error(self._refusal)
        try:
            yield
        finally:
            self._free.release()


@dataclass(eq=False)
class _Ticket:
    weight: int
    called: threading.Event = field(default_factory=threading.Event)


class Lane:
    """A bounded queue of calls that take turns, in the order in which they came.

    Args:
        capacity: The weight of the calls that may run together. A heavier one runs alone.
        most_weight: The weight of the calls that may run and wait together.
        refusal: What a call is told if the queue is full.
    """

    def __init__(self, capacity: int, most_weight: float, refusal: str = "") -> None:
        self._capacity = capacity
        self._most_weight = most_weight
        self._refusal = refusal
        self._lock = threading.Lock()
        self._tickets: list[_Ticket] = []

    @contextmanager
    def turn(self, weight: int = 1, check: Callable[[], None] = check_caller) -> Iterator[None]:
        """A call that has to wait calls `check` now and then, which may raise to leave."""
        ticket = _Ticket(weight)
        with self._lock:
            ahead = sum(other.weight for other in self._tickets)
            if ahead and ahead + weight > self._most_weight:
                raise LimitExceeded(self._refusal)
            self._tickets.append(ticket)
            self._call_next()
        try:
            while not ticket.called.is_set():
                check()
                if ticket.called.wait(TICK_SECONDS):
                    check()
            yield
        finally:
            with self._lock:
                self._tickets.remove(ticket)
                self._call_next()

    def _call_next(self) -> None:
        running = 0
        for ticket in self._tickets:
            if running and running + ticket.weight > self._capacity:
                return
            running += ticket.weight
            ticket.called.set()
