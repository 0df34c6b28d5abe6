"""What a job is, and what it takes to run one."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Protocol

from optrule import LimitExceeded, OptruleError, Progress, Scenarios
from optrule_service.jobs import machine

TICK_SECONDS = 0.1
#: A subject is given up once this many processes have died over it.
MOST_DEATHS = 3
#: The stage of a job whose worker finds no compiled code for it.
COMPILING = "compiling the engine, which is done once after an installation"

Report = Callable[[Progress], None]
#: A serialized response, or why there is none.
Result = bytes | OptruleError
Results = Generator[Result, None, None]
Task = Callable[..., Iterator[Result]]


@dataclass(frozen=True)
class Job:
    """`task(subjects, scenarios, progress, **arguments)` yields one result for each subject.

    If the job `persists`, it goes on in a new worker when its own dies. Otherwise it fails.
    """

    task: Task
    subjects: Sequence[Any]
    scenarios: Scenarios
    arguments: dict[str, Any] = field(default_factory=dict)
    persists: bool = False


@dataclass(frozen=True)
class Watch:
    """Whoever waits for a job. `check` is called at every tick, and raises to stop the job."""

    check: Callable[[], None]
    report: Report


@dataclass(frozen=True)
class JobLimits:
    """The limits of one job.

    Attributes:
        seconds: The longest wait for one result, so it holds for each of many rules.
        memory_mb: None leaves it to the machine that runs the job.
    """

    seconds: float
    memory_mb: int | None = None

    @property
    def memory_bytes(self) -> int:
        return memory_or_default(self.memory_mb)

    def check_time(self, since: float, hindrance: str = "") -> None:
        """`hindrance` is what has kept the job from working, if anything has."""
        if time.monotonic() - since > self.seconds:
            limit = f"more than {self.seconds:g} s, the server's --max-job-seconds"
            advice = "with a time limit below that, it returns the best result so far"
            raise LimitExceeded(
                f"the job took {limit}: {hindrance}"
                if hindrance
                else f"the job ran for {limit}; {advice}"
            )

    def check_memory(self, used_bytes: int) -> None:
        if used_bytes > self.memory_bytes:
            raise LimitExceeded(
                f"the job took more than {self.memory_bytes >> 20} MB, "
                "the server's --max-job-memory-mb"
            )


@cache
def memory_or_default(megabytes: int | None) -> int:
    """A limit in bytes. By default, three quarters of the machine's or the container's memory."""
    return machine.memory_bytes() * 3 // 4 if megabytes is None else megabytes << 20


class Runner(Protocol):
    def memory_for(self, data_bytes: int) -> int:
        """About how much of this machine's memory a job on so much data will take."""

    def run(self, job: Job, watch: Watch) -> Results:
        """The job's results as they come. Closing the generator stops the job."""

    def close(self) -> None:
        """Stop all jobs, and leave no process behind."""
