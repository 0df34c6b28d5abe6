"""Jobs on Dask distributed.

A Dask worker cannot stop a thread, so each task runs its share of a job in a process of its own,
just as the server would. Cancelling and the limits then work alike in both places.
"""

import logging
import math
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import dask.config
import distributed

from optrule import Cancelled, OptruleError, Progress, Scenarios, Unavailable
from optrule_service.jobs.job import TICK_SECONDS, Job, JobLimits, Result, Results, Task, Watch
from optrule_service.jobs.local import LocalRunner

# Trips in one task share work, but their rules arrive together and are lost together.
MAX_BATCH = 8
CONNECT_SECONDS = 10
CLOSE_SECONDS = 2
LOOK_SECONDS = 2.0

T = TypeVar("T")

log = logging.getLogger("optrule")


class ClusterRunner:
    def __init__(self, scheduler: str, limits: JobLimits) -> None:
        self._scheduler = scheduler
        self._limits = limits
        self._lock = threading.Lock()
        self._sent: WeakValueDictionary[str, distributed.Future[Any]] = WeakValueDictionary()
        self._topic = f"optrule-{uuid.uuid4().hex}"
        self._watches: dict[str, Watch] = {}
        dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})
        self._client = self._connect()

    def memory_for(self, data_bytes: int) -> int:
        return 2 * data_bytes  # the scenarios, and their copy on its way to the scheduler

    def run(self, job: Job, watch: Watch) -> Results:
        job_id = uuid.uuid4().hex
        self._watches[job_id] = watch
        pending: deque[tuple[Any, range]] = deque()

        def submit(positions: range) -> tuple[Any, range]:
            subjects = job.subjects[positions.start : positions.stop]
            work = _Batch(
                job.task, subjects, job.arguments, job.persists, self._limits, self._topic, job_id
            )
            key = f"optrule-{job_id}-{positions.start}-{positions.stop}"
            return client.submit(work, data, key=key, priority=-positions.start), positions

        try:
            client, data = self._ask(lambda: self._send(job.scenarios), watch)
            threads = max(1, sum(self._ask(client.nthreads, watch).values()))
            count = len(job.subjects)
            size = min(MAX_BATCH, math.ceil(count / threads))
            for start in range(0, count, size):
                pending.append(submit(range(start, min(count, start + size))))
                if len(pending) > 2 * threads:  # enough to keep all busy, and no more in memory
                    yield from self._collect(pending, submit, watch)
            while pending:
                yield from self._collect(pending, submit, watch)
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise Unavailable(f"lost the Dask scheduler at {self._scheduler}: {error}") from None
        finally:
            del self._watches[job_id]
            for future, _ in pending:
                future.release()

    def close(self) -> None:
        with suppress(TimeoutError):
            _in_background(self._client.close).result(CLOSE_SECONDS)

    def _connect(self) -> distributed.Client:
        try:
            client = distributed.Client(
                self._scheduler, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise Unavailable(f"no Dask scheduler at {self._scheduler}: {error}") from None
        client.subscribe_topic(self._topic, self._on_progress)
        return client

    def _send(self, scenarios: Scenarios) -> tuple[distributed.Client, Any]:
        """Jobs on the same data share one copy. As a task, it outlives any worker that held it."""
        with self._lock:
            if self._client.status in ("closing", "closed"):
                self._client = self._connect()
            data = self._sent.get(scenarios.fingerprint)
            if data is None or data.client is not self._client or data.cancelled():
                key = f"scenarios-{uuid.uuid4().hex}"
                data = self._client.submit(replace, scenarios, key=key)
                self._sent[scenarios.fingerprint] = data
            return self._client, data

    def _collect(
        self,
        pending: deque[tuple[Any, range]],
        submit: Callable[[range], tuple[Any, range]],
        watch: Watch,
    ) -> Sequence[Result]:
        future, positions = pending[0]
        self._await(future, len(positions), watch)
        pending.popleft()
        try:
            return self._ask(future.result, watch)
        except distributed.KilledWorker:
            if len(positions) == 1:
                return [OptruleError("given up, as every Dask worker that took this job died")]
            # One by one, to find which of them kills its workers.
            pending.extendleft(submit(range(one, one + 1)) for one in reversed(positions))
            return []

    def _await(self, future: Any, count: int, watch: Watch) -> None:
        since = looked = time.monotonic()
        done, hindrance = threading.Event(), ""
        future.add_done_callback(lambda _: done.set())
        while not done.wait(TICK_SECONDS):
            watch.check()
            if time.monotonic() - looked > LOOK_SECONDS:
                looked, hindrance = time.monotonic(), self._hindrance(hindrance, watch)
            # Workers time each result themselves. This ends the wait if no worker is left.
            allowed = 0 if hindrance else (count - 1) * self._limits.seconds
            self._limits.check_time(since + allowed, hindrance)

    def _hindrance(self, before: str, watch: Watch) -> str:
        if self._ask(self._client.nthreads, watch):
            return ""
        words = f"the Dask scheduler at {self._scheduler} has no worker"
        watch.report(Progress(stage="waiting for a Dask worker", warning=words))
        if not before:
            log.warning(words)
        return words

    def _ask(self, question: Callable[[], T], watch: Watch) -> T:
        """Dask's calls wait for a frozen scheduler for ever, but a job must stay stoppable."""
        asked = time.monotonic()
        answer = _in_background(question)
        while not wait([answer], TICK_SECONDS).done:
            watch.check()
            if time.monotonic() - asked > LOOK_SECONDS:
                words = f"the Dask scheduler at {self._scheduler} does not answer"
                watch.report(Progress(stage="waiting for the Dask scheduler"))
                self._limits.check_time(asked, words)
        return answer.result()

    def _on_progress(self, event: tuple[float, Any]) -> None:
        job_id, stage, fraction, warning = event[1]
        if watch := self._watches.get(job_id):
            watch.report(Progress(stage=stage, fraction=fraction, warning=warning))


def _in_background(work: Callable[[], T]) -> Future[T]:
    """On a daemon thread, since a pool's would keep the server from ending."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


@dataclass(frozen=True)
class _Batch:
    """A Dask task: some of a job's subjects."""

    task: Task
    subjects: Sequence[Any]
    arguments: dict[str, Any]
    persists: bool
    limits: JobLimits
    topic: str
    job_id: str

    def __call__(self, scenarios: Scenarios) -> list[Result]:
        worker = distributed.get_worker()
        state = worker.state.tasks[worker.get_current_task()]

        def check() -> None:
            if state.state == "cancelled":  # the server let go of the job, or has died
                raise Cancelled("the job was cancelled")

        def report(progress: Progress) -> None:
            event = [self.job_id, progress.stage, progress.fraction, progress.warning]
            worker.log_event(self.topic, event)

        job = Job(self.task, self.subjects, scenarios, self.arguments, self.persists)
        results: list[Result] = []
        try:
            for result in _processes(self.limits).run(job, Watch(check, report)):
                results.append(result)  # one by one, to keep those before a failure
        except OptruleError as error:
            results += [error] * (len(self.subjects) - len(results))
        return results


@cache
def _processes(limits: JobLimits) -> LocalRunner:
    return LocalRunner(limits, niceness=0)
