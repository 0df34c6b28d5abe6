"""What the calls that run the engine share: sending scenarios, and following progress."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack, suppress
from typing import Any

from optrule.client import messages
from optrule.client.catalog import CatalogCalls, name_of, new_request_id
from optrule.errors import OptruleError, PermissionDenied
from optrule.model.feeds import FeedSpan
from optrule.model.resources import ScenarioSet
from optrule.model.results import Progress
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.v1 import scenario_sets_pb2, training_pb2

# The deadline of long work, unless the caller sets one. The server's own limit ends it sooner.
LONG_SECONDS = 86_400.0
ASIDE_SECONDS = 1.0


class LongCalls(CatalogCalls):
    async def _run(
        self,
        method: str,
        request: Any,
        data: Mapping[str, Any],
        timeout: float | None,
        progress: Callable[[Progress], None] | None,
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
        if isinstance(scenarios, FeedSpan) and not prefix:
            request.ClearField("feed")
            wire.fill(request.feed, scenarios)
            return
        if not isinstance(scenarios, ScenarioSet | str):
            table = messages.as_scenarios(scenarios)
            if not (scenarios := await self._deposit(table, tidy)):
                request.ClearField(f"{prefix}scenarios")  # a request may be sent twice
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
