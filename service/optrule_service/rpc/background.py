"""One operation, while this replica runs it."""

import logging
import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import replace

from google.longrunning.operations_pb2 import Operation

from optrule import Cancelled, OptruleError, Progress
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.v1 import training_pb2
from optrule_service.jobs.job import Job, Result, Watch
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.targets import Subject
from optrule_service.rpc.training import keep_warning

log = logging.getLogger("optrule")


class BackgroundTraining:
    """Stores each rule as it arrives, and keeps only a line about it.

    Attributes:
        saved: Set once the store knows how the operation ended.
    """

    def __init__(self, name: str, subjects: Mapping[str, Subject], backend: Backend) -> None:
        self.saved = threading.Event()
        self._backend = backend
        self._names = list(subjects)
        self._operation = Operation(name=name)
        self._metadata = training_pb2.TrainingMetadata(rule_count=len(subjects))
        self._metadata.create_time.GetCurrentTime()
        self._progress = Progress(stage="starting")
        self._stopped_by: OptruleError | None = None
        self._state = threading.Lock()
        self._saving = threading.Lock()
        self._results: dict[str, training_pb2.TrainingResult] = {}
        for rule, subject in subjects.items():
            if isinstance(subject, OptruleError):
                self._record(rule, subject)

    def snapshot(self) -> Operation:
        with self._state:
            results = [self._results[name] for name in self._names if name in self._results]
            metadata = training_pb2.TrainingMetadata(results=results)
            metadata.MergeFrom(self._metadata)
            wire.fill(metadata.progress, self._overall_progress())
            operation = Operation()
            operation.CopyFrom(self._operation)
        operation.metadata.Pack(metadata)
        if operation.done and not operation.HasField("error"):
            operation.response.Pack(training_pb2.StartTrainingResponse(results=results))
        return operation

    def stop(self, reason: OptruleError) -> None:
        self._stopped_by = self._stopped_by or reason

    def save(self) -> None:
        """Renew the lease, and learn whether a caller of any replica has cancelled."""
        with self._saving:
            operation = self.snapshot()
            if not self._backend.store.operations.renew(
                operation, self._backend.settings.lease_seconds
            ):
                self.stop(Cancelled("the operation was cancelled"))
            if operation.done:
                self.saved.set()

    def run(self, job: Job, place: object, held: AbstractContextManager[object]) -> None:
        """Run to the end. `held` is the hold on `place`, to let go of then."""
        failure = None
        try:
            with held:
                self._train(job, place)
        except Exception as error:
            failure = error
            if not isinstance(error, OptruleError):
                log.exception("operation failed", extra={"fields": {"name": self._operation.name}})
        with self._state:
            self._operation.done = True
            if failure:
                self._operation.error.CopyFrom(to_status(failure))
        with suppress(OptruleError):  # the next renewal tries again
            self.save()

    def _train(self, job: Job, place: object) -> None:
        waiting = [name for name in self._names if name not in self._results]
        if not waiting:
            return
        with closing(self._backend.jobs.run(place, job, Watch(self._check, self._report))) as run:
            for name, result in zip(waiting, run, strict=True):
                self._check()
                self._record(name, result)

    def _record(self, name: str, result: Result) -> None:
        line = training_pb2.TrainingResult(name=name)
        if isinstance(result, OptruleError):
            line.error.CopyFrom(to_status(result))
        else:
            rule = self._backend.add_trained(name, result)
            line.version = rule.version
            if rule.training.scores.HasField("gap_closed"):
                line.gap_closed = rule.training.scores.gap_closed
        with self._state:
            self._results[name] = line

    def _check(self) -> None:
        if self._stopped_by:
            raise self._stopped_by

    def _report(self, progress: Progress) -> None:
        self._progress = keep_warning(self._progress, progress)

    def _overall_progress(self) -> Progress:
        done, count = len(self._results), len(self._names)
        if done == count:
            return replace(self._progress, stage="done", fraction=1.0)
        if count == 1 or not done:
            return self._progress if count == 1 else replace(self._progress, fraction=0.0)
        return replace(self._progress, stage=f"{done} of {count} rules", fraction=done / count)
