"""The calls that run the engine."""

import math
import time
from collections.abc import Callable, Mapping, MutableMapping
from contextlib import AsyncExitStack, suppress
from datetime import timedelta
from typing import Any, get_args

from google.longrunning import operations_pb2

from optrule.client import messages
from optrule.client.catalog import CatalogCalls, name_of, new_request_id
from optrule.client.messages import RuleRef
from optrule.errors import DeadlineExceeded, OptruleError, PermissionDenied
from optrule.model.options import MinSumMinMethod, Options
from optrule.model.problems.base import Problem
from optrule.model.resources import Operation, ScenarioSet
from optrule.model.results import Evaluation, Progress, Tradeoff
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.util.checks import check_choice, check_whole
from optrule.v1 import scenario_sets_pb2, training_pb2

# The deadline of long work, unless the caller sets one. The server's own limit ends it sooner.
LONG_SECONDS = 86_400.0
ASIDE_SECONDS = 1.0
WAIT_SECONDS = 0.5

OnProgress = Callable[[Progress], None] | None


class TrainingCalls(CatalogCalls):
    """`scenarios` are `Scenarios`, a pandas frame, or an uploaded set or its name."""

    #: Where a server in this same process finds scenarios by name, which saves sending them.
    _shelf: MutableMapping[str, Scenarios] | None = None

    async def train(
        self,
        /,
        name: str,
        problem: Problem,
        scenarios: Any,
        options: Options | None = None,
        *,
        request_id: str | None = None,
        timeout: float | None = None,
        progress: OnProgress = None,
        **option_values: Any,
    ) -> Rule:
        """Train and store a new version. Keywords such as `depth=3` override `options`."""
        request = training_pb2.TrainRequest(
            name=name,
            options=messages.options_message(options, option_values),
            request_id=request_id,
        )
        wire.fill(request.problem, problem)
        data = {"": messages.read_for(problem, scenarios)}
        return wire.decode(await self._run("Train", request, data, timeout, progress))

    async def evaluate(
        self,
        rule: RuleRef,
        scenarios: Any,
        *,
        min_sum_min: MinSumMinMethod | None = None,
        solution_count: int | None = None,
        time_limit: float | None = None,
        timeout: float | None = None,
        progress: OnProgress = None,
    ) -> Evaluation:
        """Score a rule. `solution_count` and `time_limit` are for `min_sum_min`."""
        if min_sum_min is not None:
            check_choice(min_sum_min, get_args(MinSumMinMethod), "min_sum_min")
        if solution_count is not None:
            check_whole(solution_count, "solution_count", 1)
        if messages.is_frame(scenarios):
            rule = await self.get_rule(rule)  # its items and categories say how to read it
            scenarios = Scenarios.from_frame(scenarios, rule=rule)
        request = training_pb2.EvaluateRequest(
            rule=messages.reference(rule),
            min_sum_min=f"MIN_SUM_MIN_METHOD_{(min_sum_min or 'unspecified').upper()}",
            solution_count=solution_count,
            time_limit=time_limit,
        )
        return wire.decode(await self._run("Evaluate", request, {"": scenarios}, timeout, progress))

    async def tradeoff(
        self,
        /,
        problem: Problem,
        scenarios: Any,
        options: Options | None = None,
        *,
        test: Any = None,
        timeout: float | None = None,
        progress: OnProgress = None,
        **option_values: Any,
    ) -> Tradeoff:
        """Compare depths and kinds of split, on `test` or else on held-out blocks of time."""
        request = training_pb2.ComputeTradeoffRequest(
            options=messages.options_message(options, option_values)
        )
        wire.fill(request.problem, problem)
        data = {"": scenarios} if test is None else {"": scenarios, "test_": test}
        data = {prefix: messages.read_for(problem, table) for prefix, table in data.items()}
        return wire.decode(await self._run("ComputeTradeoff", request, data, timeout, progress))

    async def start_training(
        self,
        /,
        problems: Mapping[str, Problem],
        scenarios: Any,
        options: Options | None = None,
        *,
        request_id: str | None = None,
        **option_values: Any,
    ) -> Operation:
        """Train a rule for each name in the background. Follow it with `wait_operation`."""
        request = messages.targets_request(problems)
        request.options.CopyFrom(messages.options_message(options, option_values))
        request.request_id = request_id or ""
        # Trips on one graph have the same items, and other problems need not.
        alike = all(target.HasField("trip") for target in request.targets) or len(problems) == 1
        data = {
            "": messages.read_for(next(iter(problems.values()), None) if alike else None, scenarios)
        }
        started = await self._run("StartTraining", request, data, None, None)
        return messages.operation_of(started)

    async def get_operation(self, operation: Operation | str) -> Operation:
        """The operation as it stands now."""
        request = operations_pb2.GetOperationRequest(name=name_of(operation))
        return messages.operation_of(await self._call("GetOperation", request))

    async def list_operations(self) -> list[Operation]:
        """The operations of the last week, oldest first."""
        request = operations_pb2.ListOperationsRequest()
        found = await self._list("ListOperations", request, "operations")
        return sorted(map(messages.operation_of, found), key=lambda one: one.create_time)

    async def wait_operation(
        self,
        operation: Operation | str,
        *,
        timeout: float | None = None,
        progress: OnProgress = None,
    ) -> Operation:
        """Wait until it is done, and raise its error if it failed as a whole.

        An interrupt or a timeout ends the wait and not the operation: see `cancel_operation`.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        request = operations_pb2.WaitOperationRequest(name=name_of(operation))
        while (left := deadline - time.monotonic()) > 0:
            request.timeout.FromTimedelta(timedelta(seconds=min(left, WAIT_SECONDS)))
            response = await self._transport.call(
                "WaitOperation", request, self._timeout + WAIT_SECONDS
            )
            current = messages.operation_of(response)
            if progress:
                progress(current.progress)
            if current.error:
                raise current.error
            if current.done:
                return current
        raise DeadlineExceeded(f"{request.name} is still running after {timeout} s")

    async def cancel_operation(self, operation: Operation | str) -> None:
        """Stop an operation. The rules that it has stored stay."""
        request = operations_pb2.CancelOperationRequest(name=name_of(operation))
        await self._call("CancelOperation", request)

    async def delete_operation(self, operation: Operation | str) -> None:
        """Forget an operation that is done."""
        request = operations_pb2.DeleteOperationRequest(name=name_of(operation))
        await self._call("DeleteOperation", request)

    async def _run(
        self,
        method: str,
        request: Any,
        data: Mapping[str, Any],
        timeout: float | None,
        progress: OnProgress,
    ) -> Any:
        """Make a long call. `data` holds its scenarios, by the prefix of their fields."""
        request.request_id = request.request_id or new_request_id()
        report = progress or (lambda _: None)

        async def poll() -> None:
            asked = training_pb2.GetProgressRequest(request_id=request.request_id)
            if progress and (state := await self._aside("GetProgress", asked)) and state.stage:
                progress(wire.decode(state))

        report(Progress(stage="sending the scenarios"))
        async with AsyncExitStack() as tidy:
            for prefix, scenarios in data.items():
                await self._attach(request, prefix, scenarios, tidy)
            seconds = LONG_SECONDS if timeout is None else timeout
            return await self._transport.call(method, request, seconds, poll)

    async def _attach(
        self, request: Any, prefix: str, scenarios: Any, tidy: AsyncExitStack
    ) -> None:
        """Put scenarios into a request: by name if they are elsewhere or large, else whole."""
        if not isinstance(scenarios, ScenarioSet | str):
            table = messages.as_scenarios(scenarios)
            if not (scenarios := await self._deposit(table, tidy)):
                wire.fill(getattr(request, f"{prefix}scenarios"), table)
                return
        setattr(request, f"{prefix}scenario_set", name_of(scenarios))

    async def _deposit(self, table: Scenarios, tidy: AsyncExitStack) -> str | None:
        """The name under which the server finds the scenarios for as long as the call takes."""
        if self._shelf is not None:
            name = new_request_id()
            self._shelf[name] = table
            tidy.callback(self._shelf.pop, name)
            return name
        if len(table) > messages.rows_within(table, self._chunk_bytes):
            with suppress(PermissionDenied):  # a read-only token may evaluate, but not upload
                name = (await self._upload(table, temporary=True)).name
                deletion = scenario_sets_pb2.DeleteScenarioSetRequest(name=name)
                tidy.push_async_callback(self._aside, "DeleteScenarioSet", deletion)
                return name
        return None

    async def _aside(self, method: str, request: Any) -> Any:
        """A quick call whose failure must not hide how the main one ends."""
        with suppress(OptruleError):
            return await self._transport.call(method, request, ASIDE_SECONDS)
        return None
