"""Jobs in worker processes on this machine. Stopping a job kills its worker, whatever it does."""

import logging
import threading
from contextlib import closing
from dataclasses import replace

from optrule import OptruleError, Unavailable
from optrule_service.jobs.job import MOST_DEATHS, Job, JobLimits, Results, Watch
from optrule_service.jobs.process import Worker, WorkerDied

log = logging.getLogger("optrule")

# An idle worker that holds more than this share of the memory limit is not worth keeping.
_SPENT = 0.5
# A worker with the engine loaded, and the copies of a job's data in the server and the worker.
_ENGINE_BYTES = 300 << 20
_COPIES = 6


class LocalRunner:
    """Starts workers as jobs need them, and keeps them for the next jobs."""

    def __init__(self, limits: JobLimits, niceness: int) -> None:
        self._limits = limits
        self._niceness = niceness
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def warm(self) -> None:
        """Start a worker ahead of the first job."""
        self._release(self._acquire(), fit=True)

    def memory_for(self, data_bytes: int) -> int:
        return _ENGINE_BYTES + _COPIES * data_bytes

    def run(self, job: Job, watch: Watch) -> Results:
        done = deaths = 0
        while done < len(job.subjects):
            try:
                rest = replace(job, subjects=job.subjects[done:])
                with closing(self._run_once(rest, watch)) as results:
                    for result in results:
                        done, deaths = done + 1, 0
                        yield result
                return
            except WorkerDied as death:
                if not job.persists:
                    raise OptruleError(death.message) from None
                log.warning("%s; the job goes on in a new one", death)
                if (deaths := deaths + 1) == MOST_DEATHS:
                    done, deaths = done + 1, 0
                    yield OptruleError(f"given up after {MOST_DEATHS} tries: {death}")

    def _run_once(self, job: Job, watch: Watch) -> Results:
        worker, fit = self._acquire(), False
        try:
            error = yield from worker.run(job, watch, self._limits)
            fit = worker.memory < _SPENT * self._limits.memory_bytes
        finally:
            self._release(worker, fit=fit)
        if error:
            raise error

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()

    def _acquire(self) -> Worker:
        with self._lock:
            if self._closed:
                raise Unavailable("the server is shutting down")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker(self._niceness)
            self._busy.add(worker)
            return worker

    def _release(self, worker: Worker, *, fit: bool) -> None:
        with self._lock:
            self._busy.discard(worker)
            if fit and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()
