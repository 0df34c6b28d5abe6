"""The methods that run the engine while the caller waits."""

from dataclasses import replace
from typing import Any

from optrule import InvalidInput, OptruleError, Progress
from optrule.proto import wire
from optrule.v1 import comparison_pb2, results_pb2, rule_pb2, training_pb2
from optrule_service.engine.compatibility import AUTO_DEPTHS, check_evaluation
from optrule_service.jobs import tasks
from optrule_service.jobs.job import Job, Task, Watch
from optrule_service.rpc.backend import Backend, Data
from optrule_service.rpc.callers import Call, check_caller
from optrule_service.rpc.feed_history import fitted, history_in, with_span
from optrule_service.store.names import check_request_id

_MIN_SUM_MIN = {
    training_pb2.MIN_SUM_MIN_METHOD_UNSPECIFIED: None,
    training_pb2.MIN_SUM_MIN_METHOD_HEURISTIC: "heuristic",
    training_pb2.MIN_SUM_MIN_METHOD_MIP: "mip",
}
_RESULTS: dict[type, Any] = {
    training_pb2.TrainRequest: rule_pb2.Rule,
    training_pb2.EvaluateRequest: results_pb2.Evaluation,
    training_pb2.ComputeTradeoffRequest: results_pb2.Tradeoff,
    comparison_pb2.CompareRulesRequest: comparison_pb2.Comparison,
}
# The vocabulary's classes name their own fields, and know nothing of the request around them.
_REQUEST_FIELDS = {"values": "scenarios", "count": "problem.selection.count"}


class TrainingServicer:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._progress: dict[str, Progress] = {}

    def train(self, request: training_pb2.TrainRequest, call: Call) -> rule_pb2.Rule:
        if earlier := self._backend.store.rules.made_by(request.name, request.request_id):
            return self._backend.as_asked(earlier, request)
        options = self._backend.options(request.options)
        problem = self._backend.decode(request.problem, "problem")
        trained = self._run(request, call, tasks.train, problem, {"options": options})
        caller = self._backend.tokens.caller(call)
        stored = self._backend.add_trained(request.name, trained, request.request_id, caller)
        return self._backend.as_asked(stored, request)

    def evaluate(self, request: training_pb2.EvaluateRequest, call: Call) -> bytes:
        arguments = _evaluation(request)
        rule = self._backend.store.rules.load(request.rule)
        return self._run(request, call, tasks.evaluate, rule, arguments)

    def compare_rules(self, request: comparison_pb2.CompareRulesRequest, call: Call) -> bytes:
        pair = []
        for field in ("baseline", "candidate"):
            try:
                pair.append(self._backend.store.rules.load(getattr(request, field)))
            except OptruleError as error:
                error.field = field if error.field else ""
                raise
        return self._run(request, call, tasks.compare, tuple(pair), _drive(request))

    def compute_tradeoff(self, request: training_pb2.ComputeTradeoffRequest, call: Call) -> bytes:
        self._backend.check_depth(max(AUTO_DEPTHS), "options.depth")
        options = self._backend.options(request.options, for_tradeoff=True)
        problem = self._backend.decode(request.problem, "problem")
        given = request.WhichOneof("test_data")
        test = self._backend.data(request, "test_data") if given else None
        arguments = {"options": options, "test": test}
        return self._run(request, call, tasks.tradeoff, problem, arguments)

    def get_progress(
        self, request: training_pb2.GetProgressRequest, _: Call
    ) -> results_pb2.Progress:
        progress = self._progress.get(request.request_id, Progress(stage=""))
        return wire.encode(progress, results_pb2.Progress)

    def _run(
        self,
        request: Any,
        call: Call,
        task: Task,
        subject: object,
        arguments: dict[str, Any],
    ) -> bytes:
        """Run a job of one result. Any `Data` in its arguments is loaded when its turn comes."""
        check_request_id(key := request.request_id)

        def report(progress: Progress) -> None:
            if key:
                self._progress[key] = keep_warning(self._progress.get(key), progress)

        def load() -> Job:
            loaded = {name: one.load() for name, one in arguments.items() if isinstance(one, Data)}
            scenarios = data.load()
            own = fitted(subject, scenarios, request.feed) if history else subject
            return Job(task, [own], scenarios, arguments | loaded)

        watch = Watch(lambda: check_caller(call), report)
        try:
            with self._backend.jobs.place() as place:
                history = history_in(request, subject, self._backend)
                data = history.data if history else self._backend.data(request)
                size = sum(d.size_bytes for d in (data, *arguments.values()) if isinstance(d, Data))
                (result,) = self._backend.jobs.run(place, size, load, watch)
        except InvalidInput as error:
            error.field = _REQUEST_FIELDS.get(error.field, error.field)
            raise
        finally:
            self._progress.pop(key, None)
        if isinstance(result, OptruleError):
            raise result
        check_caller(call)
        return with_span(result, _RESULTS[type(request)], history.message) if history else result


def keep_warning(before: Progress | None, now: Progress) -> Progress:
    """Callers poll, and would miss a warning that came only once."""
    return replace(now, warning=now.warning or before.warning) if before else now


def _evaluation(request: training_pb2.EvaluateRequest) -> dict[str, Any]:
    if request.min_sum_min not in _MIN_SUM_MIN:
        raise InvalidInput(f"{request.min_sum_min} is no known min_sum_min", "min_sum_min")
    arguments: dict[str, Any] = {"min_sum_min": _MIN_SUM_MIN[request.min_sum_min]}
    for field in ("solution_count", "time_limit"):
        arguments[field] = getattr(request, field) if request.HasField(field) else None
    check_evaluation(**arguments, drive=request.drive)
    lead = request.lead if request.HasField("lead") else None
    return arguments | _drive(request) | {"lead": lead, "speed_unit": request.speed_unit or None}


def _drive(request: Any) -> dict[str, Any]:
    return {"drive": request.drive if request.HasField("drive") else None, "unit": request.unit}
