"""Jobs in worker processes on this machine. Stopping a job kills its worker, whatever it does."""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Generator
from contextlib import suppress

import psutil

from optrule import OptruleError, Unavailable
from optrule_service.jobs.job import Job, JobLimits, Result, Results, Watch
from optrule_service.jobs.pipe import Pipe

# An idle worker that holds more than this share of the memory limit is not worth keeping.
_SPENT = 0.5
# The engine's threads already use every core, and idle BLAS threads would spin beside them.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}


class Worker:
    """A spawned process, since forking is unsafe with gRPC."""

    def __init__(self, niceness: int) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            module = ["-P", "-m", "optrule_service.jobs.worker"]
            self._process = subprocess.Popen(
                [sys.executable, *module, str(theirs.fileno()), str(niceness)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,  # solvers chatter, and ours is for results
                pass_fds=[theirs.fileno()],
                env={**_ENVIRONMENT, **os.environ},
                process_group=0,  # Ctrl-C is for the parent, which then ends the worker
            )
        self._pipe = Pipe(ours)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def memory(self) -> int:
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self._process.pid).memory_info().rss
        return 0

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._pipe.close()
        assert self._process.stdin
        self._process.stdin.close()

    def run(
        self, job: Job, watch: Watch, limits: JobLimits
    ) -> Generator[Result, None, Exception | None]:
        """Returns the job's own error, after which the worker is still fit for the next."""
        since = time.monotonic()

        def tick() -> None:
            watch.check()
            limits.check_time(since)
            limits.check_memory(self.memory)

        try:
            self._pipe.send(job, tick)
            while (message := self._pipe.receive(tick))[0] != "end":
                tick()
                if message[0] == "progress":
                    watch.report(message[1])
                else:
                    yield message[1]
                    since = time.monotonic()
        except ConnectionError:
            watch.check()
            self.kill()
            code = self._process.returncode
            cause = f"signal {-code}" if code < 0 else f"exit status {code}"
            raise OptruleError(f"the job's worker process died ({cause})") from None
        return message[1]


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

    def run(self, job: Job, watch: Watch) -> Results:
        worker, fit = self._acquire(), False
        try:
            error = yield from worker.run(job, watch, self._limits)
            fit = worker.memory < _SPENT * (self._limits.memory_mb << 20)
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
