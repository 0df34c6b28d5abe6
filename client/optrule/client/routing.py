"""The calls that apply a rule."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from optrule.client import messages
from optrule.client.catalog import CatalogCalls
from optrule.client.messages import RuleRef
from optrule.errors import OptruleError
from optrule.model.decisions import Decision, OnMissing
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.routing.readings import CLOSED
from optrule.v1 import routing_pb2

# A batch up to this size is cheaper to send whole than to ask which columns are needed.
WHOLE_BATCH_BYTES = 1 << 17


class RoutingCalls(CatalogCalls):
    async def route(
        self,
        rule: RuleRef,
        readings: Mapping[str, Any],
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
    ) -> Decision:
        """What to do on these readings. The answer uses no `closed` edge or item."""
        fields = messages.routing_fields(rule, on_missing, closed)
        response = await self._call("Route", messages.route_request(fields, readings))
        return messages.decision_of(response)

    async def route_batch(
        self,
        rule: RuleRef,
        scenarios: Any,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
    ) -> Sequence[Decision]:
        """A decision for each row of `Scenarios` or of a pandas frame, all by one version."""
        if messages.is_frame(scenarios):
            rule = await self.get_rule(rule)  # its items and categories say how to read it
            scenarios = Scenarios.from_frame(scenarios, rule=rule, gaps="keep")
        table = messages.as_scenarios(scenarios)
        fields = messages.routing_fields(rule, on_missing, closed)
        if len(table) <= messages.rows_within(table, min(WHOLE_BATCH_BYTES, self._chunk_bytes)):
            return (await self._route_rows(fields, table))[0]
        # The first row's answer says which version is meant, and which columns it needs.
        decisions, readings = await self._route_rows(fields, table.take(slice(1)))
        fields["rule"] = f"{decisions[0].rule}@{decisions[0].version}"
        if not _may_fall_back(table, readings, fields["closed"]):
            table = _narrowed(table, readings)
        for chunk in messages.chunks(table, self._chunk_bytes, start=1):
            try:
                decisions += (await self._route_rows(fields, chunk))[0]
            except OptruleError as error:
                raise _renumbered(error, len(decisions)) from None
        return decisions

    async def _route_rows(
        self, fields: Mapping[str, Any], rows: Scenarios
    ) -> tuple[list[Decision], Sequence[str]]:
        request = routing_pb2.RouteBatchRequest(**fields)
        wire.fill(request.scenarios, rows)
        response = await self._call("RouteBatch", request)
        distinct = list(map(messages.decision_of, response.decisions))
        return [distinct[index] for index in response.decision_indexes], response.readings


def _may_fall_back(table: Scenarios, readings: Sequence[str], closed: Sequence[str]) -> bool:
    """If so, every live cost counts."""
    closes = bool(closed) or any(name.startswith(CLOSED) for name in table.features)
    return closes or not table.features.keys() >= set(readings)


def _narrowed(table: Scenarios, readings: Sequence[str]) -> Scenarios:
    text = {name: table.text[name] for name in readings if name in table.text}
    numeric = [name for name in readings if name not in text]
    if not numeric:  # the weights carry the number of rows where no column does
        return Scenarios((), np.empty((len(table), 0)), text=text, weights=np.ones(len(table)))
    return Scenarios(numeric, np.column_stack([table.features[n] for n in numeric]), text=text)


def _renumbered(error: OptruleError, earlier_rows: int) -> OptruleError:
    text = re.sub(r"^row (\d+)", lambda row: f"row {int(row[1]) + earlier_rows}", error.message)
    return type(error)(text, error.field)
