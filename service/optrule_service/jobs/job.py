"""What a job is, and what it takes to run one."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from optrule import LimitExceeded, OptruleError, Progress, Scenarios

TICK_SECONDS = 0.1

Report = Callable[[Progress], None]
#: A serialized response, or why there is none.
Result = bytes | OptruleError
Results = Generator[Result, None, None]
Task = Callable[..., Iterator[Result]]


@dataclass(frozen=True)
class Job:
    """`task(subjects, scenarios, progress, **arguments)` yields one result for each subject."""

    task: Task
    subjects: Sequence[Any]
    scenarios: Scenarios
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Watch:
    """Whoever waits for a job. `check` is called at every tick, and raises to stop the job."""

    check: Callable[[], None]
    report: Report


@dataclass(frozen=True)
class JobLimits:
    """`seconds` is the longest wait for one result, so it holds for each of many rules."""

    seconds: float
    memory_mb: int

    def check_time(self, since: float) -> None:
        if time.monotonic() - since > self.seconds:
            raise LimitExceeded(
                f"the job ran for more than {self.seconds:g} s, the server's --max-job-seconds; "
                "with a time limit below that, it returns the best result so far"
            )

    def check_memory(self, used_bytes: int) -> None:
        if used_bytes > self.memory_mb << 20:
            raise LimitExceeded(
                f"the job took more than {self.memory_mb} MB, the server's --max-job-memory-mb"
            )


class Runner(Protocol):
    def run(self, job: Job, watch: Watch) -> Results:
        """The job's results as they come. Closing the generator stops the job."""

    def close(self) -> None:
        """Stop all jobs, and leave no process behind."""
