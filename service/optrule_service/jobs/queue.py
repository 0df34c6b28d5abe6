"""Takes jobs in the order in which they came, a few at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from optrule import LimitExceeded, Progress
from optrule_service.jobs.job import TICK_SECONDS, Job, Results, Runner, Watch


class JobQueue:
    def __init__(self, runner: Runner, workers: int, max_queued: int) -> None:
        self._runner = runner
        self._workers = workers
        self._max_queued = max_queued
        self._places: list[object] = []  # the first `workers` of them may run
        self._moved = threading.Condition()

    @property
    def running(self) -> int:
        return min(len(self._places), self._workers)

    @property
    def queued(self) -> int:
        return max(len(self._places) - self._workers, 0)

    @contextmanager
    def place(self) -> Iterator[object]:
        """A place in the queue. Take it before loading a job's data, so a refusal is quick."""
        place = object()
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

    def run(self, place: object, job: Job, watch: Watch) -> Results:
        with self._moved:
            while self._places.index(place) >= self._workers:
                watch.check()
                watch.report(Progress(stage="waiting for a free worker"))
                self._moved.wait(TICK_SECONDS)
        watch.report(Progress(stage="starting"))
        yield from self._runner.run(job, watch)
