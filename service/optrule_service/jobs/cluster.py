"""Jobs on Dask distributed.

A Dask worker cannot stop a thread, so each task runs its share of a job in a process of its own,
just as the server would. Cancelling and the limits then work alike in both places.
"""

import math
import threading
import time
import uuid
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

import dask.config
import distributed

from optrule import Cancelled, OptruleError, Progress, Scenarios, Unavailable
from optrule_service.jobs.job import TICK_SECONDS, Job, JobLimits, Result, Results, Task, Watch
from optrule_service.jobs.local import LocalRunner

# Trips in one task share work, but their rules arrive together and are lost together.
MAX_BATCH = 8
CONNECT_SECONDS = 10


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

    def run(self, job: Job, watch: Watch) -> Results:
        job_id = uuid.uuid4().hex
        self._watches[job_id] = watch
        pending: deque[tuple[Any, int]] = deque()
        try:
            client, data = self._send(job.scenarios)
            threads = max(1, sum(client.nthreads().values()))
            size = min(MAX_BATCH, math.ceil(len(job.subjects) / threads))
            for start in range(0, len(job.subjects), size):
                batch = job.subjects[start : start + size]
                work = _Batch(job.task, batch, job.arguments, self._limits, self._topic, job_id)
                key = f"optrule-{job_id}-{start}"
                pending.append((client.submit(work, data, key=key, priority=-start), len(batch)))
                if len(pending) > 2 * threads:  # enough to keep all busy, and no more in memory
                    yield from self._collect(pending, watch)
            while pending:
                yield from self._collect(pending, watch)
        except (OSError, distributed.CancelledError, distributed.client.ClosedClientError) as error:
            raise Unavailable(f"lost the Dask scheduler at {self._scheduler}: {error}") from None
        finally:
            del self._watches[job_id]
            for future, _ in pending:
                future.release()

    def close(self) -> None:
        self._client.close()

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

    def _collect(self, pending: deque[tuple[Any, int]], watch: Watch) -> Sequence[Result]:
        future, count = pending[0]
        since = time.monotonic()
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not done.wait(TICK_SECONDS):
            watch.check()
            # Workers time each result themselves. This ends the wait if no worker is left.
            self._limits.check_time(since + (count - 1) * self._limits.seconds)
        pending.popleft()
        try:
            return future.result()
        except distributed.KilledWorker:
            return [OptruleError("every Dask worker that took this job died")] * count

    def _on_progress(self, event: tuple[float, Any]) -> None:
        job_id, stage, fraction, warning = event[1]
        if watch := self._watches.get(job_id):
            watch.report(Progress(stage=stage, fraction=fraction, warning=warning))


@dataclass(frozen=True)
class _Batch:
    """A Dask task: some of a job's subjects."""

    task: Task
    subjects: Sequence[Any]
    arguments: dict[str, Any]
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

        job = Job(self.task, self.subjects, scenarios, self.arguments)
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
