"""What has come of an operation so far."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from google.longrunning.operations_pb2 import Operation

from optrule import Cancelled, Progress
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.v1.training_pb2 import StartTrainingResponse, TrainingMetadata, TrainingResult

LOGGED_FAILURES = 10


class Ledger:
    """Goes on from `saved`, which for a new operation has only a name. Safe between threads.

    Attributes:
        progress: That of the target being trained.
    """

    def __init__(self, saved: Operation, targets: Sequence[str]) -> None:
        self.progress = Progress(stage="starting")
        self._targets = targets
        self._operation = Operation(name=saved.name)
        self._metadata = TrainingMetadata()
        if not saved.metadata.Unpack(self._metadata):
            self._metadata.create_time.GetCurrentTime()
        self._results = {result.name: result for result in self._metadata.results}
        self._cancelled = False
        self._lock = threading.Lock()

    @property
    def done(self) -> int:
        """How many targets have a result."""
        return len(self._results)

    def waiting(self) -> list[str]:
        return [name for name in self._targets if name not in self._results]

    def record(self, result: TrainingResult) -> None:
        with self._lock:
            self._results[result.name] = result

    def finish(self, error: Exception | None) -> None:
        with self._lock:
            self._operation.done = True
            self._cancelled = isinstance(error, Cancelled)
            if error:
                self._operation.error.CopyFrom(to_status(error))

    def outcome(self) -> tuple[str, dict[str, object]]:
        """How it ended in a word, and the details for the log."""
        failures = [result for result in self._results.values() if result.HasField("error")]
        stored = self.done - len(failures)
        details: dict[str, object] = {"rules": stored, "failures": len(failures)}
        if failures:
            details["errors"] = {one.name: one.error.message for one in failures[:LOGGED_FAILURES]}
        if self._operation.HasField("error"):
            details["error"] = self._operation.error.message
            return "cancelled" if self._cancelled else "failed", details
        return ("partly-failed" if stored else "failed") if failures else "succeeded", details

    def snapshot(self) -> Operation:
        with self._lock:
            results = [self._results[name] for name in self._targets if name in self._results]
            metadata = TrainingMetadata(
                create_time=self._metadata.create_time,
                rule_count=len(self._targets),
                results=results,
            )
            wire.fill(metadata.progress, self._overall_progress())
            operation = Operation()
            operation.CopyFrom(self._operation)
        operation.metadata.Pack(metadata)
        if operation.done and not operation.HasField("error"):
            operation.response.Pack(StartTrainingResponse(results=results))
        return operation

    def _overall_progress(self) -> Progress:
        done, count = self.done, len(self._targets)
        if done == count:
            return replace(self.progress, stage="done", fraction=1.0)
        if count == 1:
            return self.progress
        if not done or self.progress.stage.startswith("waiting"):
            return replace(self.progress, fraction=done / count)
        return replace(self.progress, stage=f"{done} of {count} rules", fraction=done / count)
