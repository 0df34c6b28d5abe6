"""The calls that apply a rule."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from optrule.client import messages
from optrule.client.catalog import CatalogCalls
from optrule.client.messages import RuleRef
from optrule.errors import LimitExceeded, OptruleError
from optrule.model.decisions import Decision, OnMissing
from optrule.model.feed import SpeedUnit
from optrule.model.rule import Readings
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.stretches import STRETCH
from optrule.proto import wire
from optrule.routing.doubts import ABRIDGED
from optrule.routing.readings import CLOSED
from optrule.v1 import routing_pb2

if TYPE_CHECKING:
    import pandas as pd

# A batch up to this size is cheaper to send whole than to ask which columns are needed.
WHOLE_BATCH_BYTES = 1 << 17


class RoutingCalls(CatalogCalls):
    async def route(
        self,
        rule: RuleRef,
        readings: Readings,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
    ) -> Decision:
        """Ask a rule what to do.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            readings: Live readings by name. Only those on the way to the answer are needed.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.

        Returns:
            The solution, and the questions that led to it.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: A reading is absent, or of the wrong type.
            FailedPrecondition: Every solution uses something that is closed.
        """
        fields = messages.routing_fields(rule, on_missing, closed, speed_unit, nodes)
        response = await self._call("Route", messages.route_request(fields, readings))
        return messages.decision_of(response)

    async def route_batch(
        self,
        rule: RuleRef,
        scenarios: Scenarios | pd.DataFrame,
        *,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
    ) -> Sequence[Decision]:
        """Ask a rule what to do in each of many scenarios.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            scenarios: The readings, one scenario a row.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.

        Returns:
            A decision for each row, all by one version.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: A reading is absent, or of the wrong type.
            FailedPrecondition: Every solution uses something that is closed.
        """
        if messages.is_frame(scenarios):
            rule = await self.get_rule(rule)  # its items and categories say how to read it
            scenarios = Scenarios.from_frame(
                scenarios, rule=rule, gaps="keep", speed_unit=speed_unit
            )
            speed_unit = None
        table = messages.as_scenarios(scenarios)
        fields = messages.routing_fields(rule, on_missing, closed, speed_unit, nodes)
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
        try:
            response = await self._call("RouteBatch", request)
        except LimitExceeded as error:
            if "--max-answer-mb" not in error.message or len(rows) == 1:
                raise
            return await self._route_halves(fields, rows)
        distinct = list(map(messages.decision_of, response.decisions))
        if len(rows) > 1 and any(ABRIDGED in decision.warnings for decision in distinct):
            return await self._route_halves(fields, rows)
        return [distinct[index] for index in response.decision_indexes], response.readings

    async def _route_halves(
        self, fields: Mapping[str, Any], rows: Scenarios
    ) -> tuple[list[Decision], Sequence[str]]:
        middle = len(rows) // 2
        first, readings = await self._route_rows(fields, rows.take(slice(middle)))
        pinned = {**fields, "rule": f"{first[0].rule}@{first[0].version}"}
        return first + (await self._route_rows(pinned, rows.take(slice(middle, None))))[0], readings


def _may_fall_back(table: Scenarios, readings: Sequence[str], closed: Sequence[str]) -> bool:
    """If so, or if stretches come as totals, columns count that the rule does not list."""
    closes = bool(closed) or any(name.startswith((CLOSED, STRETCH)) for name in table.features)
    return closes or not table.features.keys() >= set(readings)


def _narrowed(table: Scenarios, readings: Sequence[str]) -> Scenarios:
    """Only what bears on the answers. The server may take the times to the rule's zone."""
    wanted = set(readings)
    if WEEKDAY in wanted:  # a time past 24:00 is of the next day
        wanted.add(TIME_OF_DAY)
    kept = [
        at for at, name in enumerate(table.columns) if name in wanted or name.startswith(STRETCH)
    ]
    return replace(
        table,
        columns=[table.columns[at] for at in kept],
        values=table.values[:, kept],
        text={name: cells for name, cells in table.text.items() if name in wanted},
        timestamps=table.timestamps if wanted & {WEEKDAY, TIME_OF_DAY} else None,
        weights=None if kept else np.ones(len(table)),  # which then carry the number of rows
        meta=(),
    )


def _renumbered(error: OptruleError, earlier_rows: int) -> OptruleError:
    text = re.sub(r"^row (\d+)", lambda row: f"row {int(row[1]) + earlier_rows}", error.message)
    return type(error)(text, error.field)
