"""StartTraining, and the standard service `google.longrunning.Operations`."""

import threading
import time
from contextlib import ExitStack, suppress

from google.longrunning import operations_pb2 as pb
from google.protobuf.empty_pb2 import Empty
from grpc import ServicerContext

from optrule import Cancelled, NotFound, OptruleError
from optrule.v1 import training_pb2
from optrule_service.jobs import tasks
from optrule_service.jobs.job import Job
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.background import BackgroundTraining
from optrule_service.rpc.interceptor import Streams, check_caller
from optrule_service.rpc.targets import read_targets
from optrule_service.store.operations import operation_name

POLL_SECONDS = 0.25
# The answer to a wait must leave before the caller's deadline.
MARGIN_SECONDS = 0.1


class OperationsServicer:
    def __init__(self, backend: Backend, streams: Streams) -> None:
        self._backend = backend
        self._streams = streams
        self._store = backend.store.operations
        self._running: dict[str, BackgroundTraining] = {}

    def start_training(
        self, request: training_pb2.StartTrainingRequest, _: ServicerContext
    ) -> pb.Operation:
        name = operation_name(request.request_id)
        with suppress(NotFound):
            return self._store.get(name)
        options = self._backend.options(request.options)
        subjects = read_targets(request)
        good = [one for one in subjects.values() if not isinstance(one, OptruleError)]
        with ExitStack() as held:
            place = held.enter_context(self._backend.jobs.place())
            scenarios = self._backend.scenarios(request)
            job = Job(tasks.train_many, good, scenarios, {"options": options})
            training = BackgroundTraining(name, subjects, self._backend)
            if self._store.add(training.snapshot(), self._backend.settings.lease_seconds):
                self._running[name] = training
                arguments = (job, place, held.pop_all())
                threading.Thread(target=training.run, args=arguments, daemon=True).start()
        return self._store.get(name)

    def get_operation(self, request: pb.GetOperationRequest, _: ServicerContext) -> pb.Operation:
        return self._store.get(request.name)

    def list_operations(
        self, request: pb.ListOperationsRequest, _: ServicerContext
    ) -> pb.ListOperationsResponse:
        return self._store.list(request)

    def wait_operation(
        self, request: pb.WaitOperationRequest, context: ServicerContext
    ) -> pb.Operation:
        seconds = context.time_remaining() - MARGIN_SECONDS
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
                (here.saved.wait if here else time.sleep)(min(left, POLL_SECONDS))
                check_caller(context)

    def cancel_operation(self, request: pb.CancelOperationRequest, _: ServicerContext) -> Empty:
        self._store.cancel(request.name)
        if here := self._running.get(request.name):
            here.stop(Cancelled("the operation was cancelled"))
        return Empty()

    def delete_operation(self, request: pb.DeleteOperationRequest, _: ServicerContext) -> Empty:
        self._store.delete(request.name)
        return Empty()

    def renew_leases(self) -> None:
        for name, training in self._running.copy().items():
            if training.saved.is_set():
                del self._running[name]
            else:
                training.save()

    def drain(self, deadline: float) -> None:
        """Let operations run until the deadline, and then end them as failed."""
        running = self._running.copy().values()
        for training in running:
            training.saved.wait(max(0, deadline - time.monotonic()))
        for training in running:
            training.stop(OptruleError("the server shut down; start the operation again"))
        deadline = time.monotonic() + 1
        for training in running:
            training.saved.wait(max(0, deadline - time.monotonic()))
