"""The calls that start and follow training in the background."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Unpack

from google.longrunning import operations_pb2

from optrule.client import messages
from optrule.client.catalog import name_of
from optrule.client.long_calls import LongCalls
from optrule.errors import DeadlineExceeded
from optrule.model.feeds import FeedSpan
from optrule.model.options import Options, OptionValues
from optrule.model.problems.base import Problem
from optrule.model.problems.network import OnNetwork
from optrule.model.resources import Operation, ScenarioSet
from optrule.model.results import Progress
from optrule.model.scenarios import Scenarios
from optrule.proto.networks import detach, on_network, packed
from optrule.v1 import networks_pb2

if TYPE_CHECKING:
    import pandas as pd

WAIT_SECONDS = 0.5


class OperationCalls(LongCalls):
    async def start_training(
        self,
        /,
        problems: Mapping[str, Problem],
        scenarios: Scenarios | pd.DataFrame | FeedSpan | ScenarioSet | str,
        options: Options | None = None,
        *,
        request_id: str | None = None,
        **option_values: Unpack[OptionValues],
    ) -> Operation:
        """Train many rules in the background.

        Args:
            problems: The problem of each rule, by the rule's name.
            scenarios: Past scenarios, a span of a feed, or an uploaded set or its name.
            options: How to train.
            request_id: A repeated id gives the earlier operation.
            **option_values: Fields of `Options`, such as `depth=3`, which override `options`.

        Returns:
            The operation, to follow with `wait_operation`.

        Raises:
            InvalidInput: The options or the scenarios are wrong. A bad problem fails only its
                own rule.
            LimitExceeded: Too many jobs are waiting.
        """
        request = messages.targets_request(problems)
        await self._store_shared_networks(request, problems)
        request.options.CopyFrom(messages.options_message(options, option_values))
        request.request_id = request_id or ""
        # Trips on one graph have the same items, and other problems need not.
        alike = all(target.HasField("trip") for target in request.targets) or len(problems) == 1
        data = {
            "": messages.read_for(next(iter(problems.values()), None) if alike else None, scenarios)
        }
        await self._check_server(problems.values(), request.options.signs)
        started = await self._run("StartTraining", request, data, None, None)
        return messages.operation_of(started)

    async def get_operation(self, operation: Operation | str) -> Operation:
        """Ask how an operation stands.

        Args:
            operation: The operation, or its name.

        Returns:
            The operation as it is now.

        Raises:
            NotFound: There is no such operation.
        """
        request = operations_pb2.GetOperationRequest(name=name_of(operation))
        return messages.operation_of(await self._call("GetOperation", request))

    async def list_operations(self) -> list[Operation]:
        """List the operations of the last week.

        Returns:
            The operations, oldest first.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """
        request = operations_pb2.ListOperationsRequest()
        found = await self._list("ListOperations", request, "operations")
        return sorted(map(messages.operation_of, found), key=lambda one: one.create_time)

    async def wait_operation(
        self,
        operation: Operation | str,
        *,
        timeout: float | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Operation:
        """Wait until an operation is done. An interrupt ends the wait, and not the operation.

        Args:
            operation: The operation, or its name.
            timeout: The longest wait in seconds. With 0, the server is asked once.
            progress: Called now and then with how far the work has come.

        Returns:
            The operation, with a version or an error for each rule.

        Raises:
            NotFound: There is no such operation.
            DeadlineExceeded: It is still running after the timeout.
            OptruleError: It was cancelled, or failed as a whole.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        request = operations_pb2.WaitOperationRequest(name=name_of(operation))
        while True:
            left = max(0.0, deadline - time.monotonic())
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
            if time.monotonic() >= deadline:
                raise DeadlineExceeded(f"{request.name} is still running after {timeout} s")

    async def cancel_operation(self, operation: Operation | str) -> None:
        """Stop an operation. The rules that it has stored stay.

        Args:
            operation: The operation, or its name.

        Raises:
            NotFound: There is no such operation.
        """
        request = operations_pb2.CancelOperationRequest(name=name_of(operation))
        await self._call("CancelOperation", request)

    async def delete_operation(self, operation: Operation | str) -> None:
        """Forget an operation that is done.

        Args:
            operation: The operation, or its name.

        Raises:
            NotFound: There is no such operation.
            FailedPrecondition: It is still running.
        """
        request = operations_pb2.DeleteOperationRequest(name=name_of(operation))
        await self._call("DeleteOperation", request)

    async def _store_shared_networks(self, request: Any, problems: Mapping[str, Problem]) -> None:
        """Send a network once for all the rounds on it. Trips share the request's graph."""
        users = defaultdict(list)
        for target, problem in zip(request.targets, problems.values(), strict=True):
            if target.HasField("problem") and isinstance(problem, OnNetwork):
                users[packed(problem.network).content].append(on_network(target.problem))
        for content, sharing in users.items():
            if len(sharing) > 1:
                upload = networks_pb2.PutNetworkRequest()
                upload.network.MergeFromString(content)
                name = (await self._call("PutNetwork", upload)).name
                for message in sharing:
                    detach(message, name)
