"""StartTraining, and the standard service `google.longrunning.Operations`."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from google.longrunning import operations_pb2 as pb
from google.protobuf.empty_pb2 import Empty

from optrule import Cancelled, LimitExceeded, NotFound, OptruleError, Problem, Selection
from optrule.client.messages import chunks
from optrule.proto import wire
from optrule.proto.status import to_status
from optrule.v1 import scenarios_pb2, training_pb2
from optrule_service.rpc.admission import Slots
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.background import BackgroundTraining, HandedOver
from optrule_service.rpc.callers import Call, check_caller
from optrule_service.rpc.feed_history import history_in
from optrule_service.rpc.ledger import Ledger
from optrule_service.rpc.targets import Subject, read_targets, store_networks
from optrule_service.store.operations import Claim, operation_name

log = logging.getLogger("optrule.operations")

CHUNK_BYTES = 4 << 20
POLL_SECONDS = 0.25
# The answer to a wait must leave before the caller's deadline.
MARGIN_SECONDS = 0.1


class OperationsServicer:
    def __init__(self, backend: Backend, streams: Slots) -> None:
        self._backend = backend
        self._streams = streams
        self._store = backend.store.operations
        self._lease = backend.settings.lease_seconds
        self._running: dict[str, BackgroundTraining] = {}
        self.draining = False

    def start_training(
        self, request: training_pb2.StartTrainingRequest, call: Call
    ) -> pb.Operation:
        name = operation_name(request.request_id)
        with suppress(NotFound):
            return self._store.get(name)
        self._backend.options(request.options)
        subjects = read_targets(request, self._backend.store.networks)
        ledger = Ledger(pb.Operation(name=name), list(subjects))
        for rule, subject in subjects.items():
            if isinstance(subject, OptruleError):
                ledger.record(training_pb2.TrainingResult(name=rule, error=to_status(subject)))
        caller = self._backend.tokens.caller(call)

        def add() -> Claim | None:
            store_networks(request, subjects, self._backend.store.networks)
            with self._scenarios_stored(request, subjects, caller):
                return self._store.add(ledger.snapshot(), request, caller, self._lease)

        self._begin(add)
        return self._store.get(name)

    def get_operation(self, request: pb.GetOperationRequest, _: Call) -> pb.Operation:
        return self._store.get(request.name)

    def list_operations(
        self, request: pb.ListOperationsRequest, _: Call
    ) -> pb.ListOperationsResponse:
        return self._store.list(request)

    def wait_operation(self, request: pb.WaitOperationRequest, call: Call) -> pb.Operation:
        seconds = call.time_remaining() - MARGIN_SECONDS
        if request.HasField("timeout"):
            seconds = min(seconds, request.timeout.seconds + request.timeout.nanos / 1e9)
        deadline = time.monotonic() + seconds
        with self._streams.hold():
            while True:
                here = self._running.get(request.name)
                operation = self._store.get(request.name)
                left = deadline - time.monotonic()
                if operation.done or left <= 0:
                    return operation
                if not here and request.name in self._store.orphans():
                    self._adopt(request.name)
                (here.saved.wait if here else time.sleep)(min(left, POLL_SECONDS))
                check_caller(call)

    def cancel_operation(self, request: pb.CancelOperationRequest, call: Call) -> Empty:
        self._store.cancel(request.name, self._backend.tokens.caller(call))
        if here := self._running.get(request.name):
            here.stop(Cancelled("the operation was cancelled"))
        return Empty()

    def delete_operation(self, request: pb.DeleteOperationRequest, call: Call) -> Empty:
        self._store.delete(request.name, self._backend.tokens.caller(call))
        return Empty()

    def renew_leases(self) -> None:
        for name, training in self._running.copy().items():
            if training.saved.is_set():
                del self._running[name]
            else:
                training.save()

    def adopt_orphans(self) -> None:
        """Go on with the operations whose replicas have stopped."""
        for name in self._store.orphans():
            self._adopt(name)

    def drain(self, deadline: float) -> None:
        """Let operations run until the deadline, and then leave them to other replicas."""
        running = self._running.copy().values()
        for training in running:
            training.saved.wait(max(0, deadline - time.monotonic()))
        for training in running:
            training.stop(HandedOver("the operation is left to the next server"))
        deadline = time.monotonic() + 1
        for training in running:
            training.saved.wait(max(0, deadline - time.monotonic()))

    def _adopt(self, name: str) -> None:
        if not self.draining and name not in self._running:
            with suppress(LimitExceeded):  # the queue is full, so later or elsewhere
                if self._begin(lambda: self._store.claim(name, self._lease)):
                    log.info("operation resumed", extra={"fields": {"operation": name}})

    def _begin(self, get_claim: Callable[[], Claim | None]) -> bool:
        """Take a place in the queue, then the claim, and run the operation if there is one."""
        with ExitStack() as held:
            place = held.enter_context(self._backend.jobs.place())
            if claim := get_claim():
                training = BackgroundTraining(claim, self._backend)
                self._running[claim.operation.name] = training
                arguments = (place, held.pop_all())
                threading.Thread(target=training.run, args=arguments, daemon=True).start()
        return claim is not None

    @contextmanager
    def _scenarios_stored(
        self, request: training_pb2.StartTrainingRequest, subjects: dict[str, Subject], caller: str
    ) -> Iterator[None]:
        """Make the request name a set, where any replica can find its scenarios."""
        # The first sound problem says how a feed is read. If there is none, any problem will do.
        problem = next((one for one in subjects.values() if isinstance(one, Problem)), Selection(1))
        history = history_in(request, problem, self._backend)
        if request.HasField("scenario_set") and request.scenario_set not in self._backend.shelf:
            yield
            return
        sets = self._backend.store.scenario_sets
        data = history.data if history else self._backend.data(request)
        parts = chunks(data.load(), CHUNK_BYTES)
        if history:
            request.feed.CopyFrom(history.message)
        draft = sets.write(
            wire.encode(p, scenarios_pb2.Scenarios).SerializeToString() for p in parts
        )
        request.scenario_set = sets.publish(draft, caller, temporary=True).name
        try:
            yield
        finally:
            with suppress(OptruleError):  # then it expires
                sets.delete(request.scenario_set, caller)
