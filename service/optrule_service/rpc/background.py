"""One operation, while this replica runs it."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, suppress
from functools import partial

from google.longrunning.operations_pb2 import Operation

from optrule import Cancelled, InvalidInput, OptruleError, Progress, Unavailable
from optrule.proto.status import to_status
from optrule.v1 import rule_pb2, training_pb2
from optrule_service.jobs import tasks
from optrule_service.jobs.job import MOST_DEATHS, Job, Result, Watch
from optrule_service.jobs.queue import Place
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.feed_history import fitted, with_span
from optrule_service.rpc.ledger import Ledger
from optrule_service.rpc.targets import Subject, read_targets
from optrule_service.rpc.training import keep_warning
from optrule_service.store.operations import Claim

log = logging.getLogger("optrule.operations")

RETRY_SECONDS = 0.5


class HandedOver(OptruleError):
    """This replica stops working on an operation, which another goes on with."""


class BackgroundTraining:
    """Trains the targets that have no result yet, and stores each rule as it arrives.

    Attributes:
        saved: Set once the store knows how this replica's part ended.
    """

    def __init__(self, claim: Claim, backend: Backend) -> None:
        self.saved = threading.Event()
        self._claim = claim
        self._backend = backend
        self._ledger = Ledger(claim.operation, [target.name for target in claim.request.targets])
        self._stopped_by: OptruleError | None = None
        self._ended = False
        self._saving = threading.Lock()

    def stop(self, reason: OptruleError) -> None:
        self._stopped_by = self._stopped_by or reason

    def save(self) -> None:
        """Renew the lease, and learn whether the operation was cancelled or taken over."""
        with self._saving:
            if self.saved.is_set():
                return
            ended, operation = self._ended, self._ledger.snapshot()
            lease = 0 if ended else self._backend.settings.lease_seconds
            verdict = self._backend.store.operations.renew(self._claim, operation, lease)
            if verdict == "cancelled":
                self.stop(Cancelled("the operation was cancelled"))
            elif verdict == "taken over":
                self.stop(HandedOver("another replica has taken the operation over"))
            if ended or operation.done:
                if operation.done and verdict != "taken over":
                    self._announce(operation)
                self.saved.set()

    def run(self, place: Place, held: AbstractContextManager[object]) -> None:
        """Run to the end. `held` is the hold on `place`, to let go of then."""
        try:
            with held:
                self._persevere(lambda: self._train(place))
            self._ledger.finish(None)
        except HandedOver as reason:
            log.info("%s", reason, extra={"fields": {"operation": self._claim.operation.name}})
        except Exception as error:
            if not isinstance(error, OptruleError):
                log.exception("a bug ended the operation %s", self._claim.operation.name)
            self._ledger.finish(error)
        self._ended = True
        with suppress(OptruleError):  # the next renewal tries again
            self.save()

    def _persevere(self, step: Callable[[], None]) -> None:
        """Try again while the store or the Dask scheduler is away, up to a job's time limit."""
        since, done = 0.0, -1
        while True:
            try:
                return step()
            except Unavailable as error:
                self._check()
                if self._ledger.done > done:
                    since, done = time.monotonic(), self._ledger.done
                if time.monotonic() - since > self._backend.settings.max_job_seconds:
                    raise
                self._report(Progress(stage=f"waiting, as {error}"))
                time.sleep(RETRY_SECONDS)

    def _train(self, place: Place) -> None:
        subjects = read_targets(self._claim.request, self._backend.store.networks)
        if self._claim.request.HasField("feed"):
            self._fit_to_feed(subjects)
        for name in self._ledger.waiting():
            if isinstance(subject := subjects[name], OptruleError):
                self._record(name, subject)
            elif self._claim.owners_lost >= MOST_DEATHS:
                lost = f"given up, as {MOST_DEATHS} servers in turn stopped while they trained it"
                self._record(name, OptruleError(lost))
        if not (waiting := self._ledger.waiting()):
            return
        options = self._backend.options(self._claim.request.options)

        def load() -> Job:
            scenarios = self._backend.store.scenario_sets.load(self._claim.scenarios)
            rest = [subjects[name] for name in waiting]
            return Job(tasks.train_many, rest, scenarios, {"options": options}, persists=True)

        size, watch = self._claim.scenarios.facts.size_bytes, Watch(self._check, self._report)
        with closing(self._backend.jobs.run(place, size, load, watch)) as results:
            for name, result in zip(waiting, results, strict=True):
                self._check()
                self._persevere(partial(self._record, name, result))

    def _fit_to_feed(self, subjects: dict[str, Subject]) -> None:
        scenarios = self._backend.store.scenario_sets.load(self._claim.scenarios)
        for name, subject in subjects.items():
            try:
                subjects[name] = fitted(subject, scenarios, self._claim.request.feed)
            except InvalidInput as error:
                subjects[name] = error.with_traceback(None)

    def _record(self, name: str, result: Result) -> None:
        line = training_pb2.TrainingResult(name=name)
        if isinstance(result, OptruleError):
            line.error.CopyFrom(to_status(result))
        else:
            # With the operation's name as its request id, no target gets a second version.
            claim = self._claim
            if claim.request.HasField("feed"):
                result = with_span(result, rule_pb2.Rule, claim.request.feed)
            rule = self._backend.add_trained(name, result, claim.operation.name, claim.caller)
            line.version = rule.version
            if rule.training.scores.HasField("gap_closed"):
                line.gap_closed = rule.training.scores.gap_closed
        self._ledger.record(line)
        self._claim.owners_lost = 0

    def _announce(self, operation: Operation) -> None:
        outcome, fields = self._ledger.outcome()
        self._backend.metrics.operations.labels(outcome).inc()
        level = logging.ERROR if "failed" in outcome else logging.INFO
        fields = {"operation": operation.name, "outcome": outcome, **fields}
        log.log(level, "operation ended", extra={"fields": fields})
        with suppress(OptruleError):
            self._backend.store.scenario_sets.delete_expired()

    def _check(self) -> None:
        if self._stopped_by:
            raise self._stopped_by

    def _report(self, progress: Progress) -> None:
        self._ledger.progress = keep_warning(self._ledger.progress, progress)
