"""A worker process, as its parent sees it."""

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Generator
from contextlib import suppress

import psutil

from optrule import OptruleError, Progress
from optrule_service.jobs import machine
from optrule_service.jobs.job import Job, JobLimits, Result, Watch
from optrule_service.jobs.pipe import Pipe

log = logging.getLogger("optrule")

_ENVIRONMENT = {
    # The engine's threads already use every core, and idle BLAS threads would spin beside them.
    "OPENBLAS_NUM_THREADS": "1",
    # By default glibc keeps freed arrays of up to 32 MB, which adds to the peak on a city's graph.
    "MALLOC_MMAP_THRESHOLD_": str(4 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(8 << 20),
}
# A worker is starved if it gets less than this share of one core over so many seconds.
_STARVED_SHARE = 0.05
_STARVED_SECONDS = 5.0
_STARVED = (
    "the worker gets almost no processor time, as other work on the machine comes first; "
    "lower the server's --worker-niceness"
)


class WorkerDied(OptruleError):
    """The process ended in the midst of a job."""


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
                env={**_ENVIRONMENT, "NUMBA_NUM_THREADS": str(machine.core_count()), **os.environ},
                process_group=0,  # Ctrl-C is for the parent, which then ends the worker
            )
        self._pipe = Pipe(ours)
        self._gives_way = niceness > 0

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def memory(self) -> int:
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self._process.pid).memory_info().rss
        return 0

    @property
    def processor_seconds(self) -> float:
        with suppress(psutil.NoSuchProcess):
            return sum(psutil.Process(self._process.pid).cpu_times()[:2])
        return 0.0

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
        hunger = _Hunger(self, watch)

        def tick() -> None:
            watch.check()
            limits.check_time(since, _STARVED if self._gives_way and hunger.starved() else "")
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
            raise WorkerDied(f"the job's worker process died ({cause})") from None
        return message[1]


class _Hunger:
    """Notices when a worker gets no processor time, and warns once."""

    def __init__(self, worker: Worker, watch: Watch) -> None:
        self._worker = worker
        self._watch = watch
        self._start = time.monotonic(), worker.processor_seconds
        self._starved = self._warned = False

    def starved(self) -> bool:
        if (seconds := time.monotonic() - self._start[0]) > _STARVED_SECONDS:
            used = self._worker.processor_seconds
            self._starved = used - self._start[1] < _STARVED_SHARE * seconds
            self._start = time.monotonic(), used
        if self._starved and not self._warned:
            self._warned = True
            log.warning(_STARVED)
            self._watch.report(Progress(stage="waiting for the processor", warning=_STARVED))
        return self._starved
