"""Takes jobs in the order in which they came, as many at a time as workers and memory allow."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from optrule import LimitExceeded, Progress
from optrule_service.jobs.job import TICK_SECONDS, Job, Results, Runner, Watch


@dataclass(eq=False)
class Place:
    """A place in the queue, for a job that will take about so much memory."""

    memory_bytes: int = 0
    running: bool = False


class JobQueue:
    def __init__(self, runner: Runner, workers: int, max_queued: int, memory_bytes: int) -> None:
        self._runner = runner
        self._workers = workers
        self._max_queued = max_queued
        self._memory_bytes = memory_bytes
        self._places: list[Place] = []
        self._moved = threading.Condition()

    @property
    def running(self) -> int:
        return sum(place.running for place in self._places.copy())

    @property
    def queued(self) -> int:
        return sum(not place.running for place in self._places.copy())

    @contextmanager
    def place(self) -> Iterator[Place]:
        """A place in the queue. Take it before any work on a job, so that a refusal is quick."""
        place = Place()
        with self._moved:
            if len(self._places) >= self._workers + self._max_queued:
                raise LimitExceeded(
                    f"{self._max_queued} jobs are waiting, the server's --max-queued-jobs; "
                    "try again later"
                )
            self._places.append(place)
        try:
            yield place
        finally:
            with self._moved:
                self._places.remove(place)
                self._moved.notify_all()

    def run(self, place: Place, data_bytes: int, load: Callable[[], Job], watch: Watch) -> Results:
        """Wait for the job's turn, and only then `load` it, so that waiting takes no memory."""
        with self._moved:
            place.memory_bytes = self._runner.memory_for(data_bytes)
            while not place.running and (lacking := self._lacking(place)):
                watch.check()
                watch.report(Progress(stage=f"waiting for {lacking}"))
                self._moved.wait(TICK_SECONDS)
            place.running = True
        watch.report(Progress(stage="starting"))
        yield from self._runner.run(load(), watch)

    def _lacking(self, place: Place) -> str:
        """What a job must wait for. One that is larger than all the memory runs alone."""
        position = self._places.index(place)
        others = [p for n, p in enumerate(self._places) if n < position or p.running]
        if len(others) >= self._workers:
            return "a free worker"
        if others and sum(p.memory_bytes for p in [*others, place]) > self._memory_bytes:
            return "other jobs to free memory"
        return ""
