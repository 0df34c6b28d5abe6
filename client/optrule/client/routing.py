"""The calls that apply a rule."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from optrule.client import messages
from optrule.client.catalog import CatalogCalls
from optrule.client.messages import RuleRef
from optrule.errors import ANSWER_TOO_LARGE, BAD_ROW, LimitExceeded, OptruleError, in_row
from optrule.model.decisions import (
    Decision,
    Decisions,
    GeometryForm,
    OnMissing,
    Position,
    with_costs,
)
from optrule.model.feed import SpeedUnit
from optrule.model.rule import Readings
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.stretches import STRETCH
from optrule.proto import wire
from optrule.routing.doubts import ABRIDGED
from optrule.routing.positions import AT_THE_START, Where, as_list, each_row, for_rows, where_of
from optrule.routing.readings import CLOSED
from optrule.v1 import routing_pb2

if TYPE_CHECKING:
    import pandas as pd

# A batch up to this size is cheaper to send whole than to ask which columns are needed.
WHOLE_BATCH_BYTES = 1 << 17
#: The decisions for some rows, and the last response that went into them.
_Answers = tuple[Decisions, routing_pb2.RouteBatchResponse]


class _Rows(NamedTuple):
    """Rows of a batch, with a position for each or else for none."""

    table: Scenarios
    places: Sequence[Where]

    def take(self, rows: slice) -> _Rows:
        return _Rows(self.table.take(rows), self.places[rows])


class RoutingCalls(CatalogCalls):
    async def route(
        self,
        rule: RuleRef,
        readings: Readings | None = None,
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | None = None,
        stops_done: int = 0,
        came_by: str | None = None,
        to: Position | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decision:
        """Ask a rule what to do.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            readings: Live readings by name. Only those on the way to the answer are needed.
            feed: A feed whose present readings count, as far as `readings` do not override them.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            at: Where the vehicle is: a node, or a longitude and a latitude. The answer leads from
                there to the end. By default it is at the start, or at the last stop that is done.
            stops_done: On a round, how many of its stops are done.
            came_by: The edge by which the vehicle came to `at`, so that it makes no banned turn.
            to: For a rule from a place to many destinations, the one to drive to.
            geometry: The form in which a decision is to have its line on the map, with its length
                and the expected arrival at each stop.

        Returns:
            The solution, and the questions that led to it.

        Raises:
            NotFound: There is no such rule, version or alias.
            InvalidInput: A reading is absent, or of the wrong type.
            FailedPrecondition: Every solution uses something that is closed.
        """
        fields = messages.routing_fields(
            rule, on_missing, closed, speed_unit, nodes, geometry, feed
        )
        where = where_of(at, stops_done, came_by, to)
        response = await self._call("Route", messages.route_request(fields, readings, where))
        return messages.decision_of(response, fields, where != AT_THE_START)

    async def route_batch(
        self,
        rule: RuleRef,
        scenarios: Scenarios | pd.DataFrame | None = None,
        *,
        feed: str | None = None,
        on_missing: OnMissing = "error",
        closed: Iterable[str] = (),
        speed_unit: SpeedUnit | None = None,
        nodes: bool = False,
        at: Position | Sequence[Position] | None = None,
        stops_done: int | Sequence[int] = 0,
        came_by: str | Sequence[str] | None = None,
        to: Position | Sequence[Position] | None = None,
        geometry: GeometryForm | None = None,
    ) -> Decisions:
        """Ask a rule what to do in each of many scenarios.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.
            scenarios: The readings, one scenario a row.
            feed: A feed, as for `route`. Without scenarios, there is a row for each position.
            on_missing: What to do if a reading that a question needs is absent: raise an
                error, or give the best solution for what is known.
            closed: Edges or items that an answer must not use.
            speed_unit: Says that the edges' readings are speeds, for a rule trained on speeds.
            nodes: Whether a decision is to list its nodes.
            at: Where the vehicle is, as for `route`: one position for all rows, or one for each.
            stops_done: On a round, how many stops are done: one number, or one for each row.
            came_by: The edge by which the vehicle came: one, or one for each row.
            to: The destination, as for `route`: one for all rows, or one for each.
            geometry: The form in which each decision is to have its line on the map.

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
        if scenarios is None and feed:
            scenarios = _without_readings(at=at, stops_done=stops_done, came_by=came_by, to=to)
        table = messages.as_scenarios(scenarios)
        fields = messages.routing_fields(
            rule, on_missing, closed, speed_unit, nodes, geometry, feed
        )
        places = for_rows(len(table), at=at, stops_done=stops_done, came_by=came_by, to=to)
        rows = _Rows(table, each_row(len(table), places))
        if len(table) <= messages.rows_within(table, min(WHOLE_BATCH_BYTES, self._chunk_bytes)):
            return (await self._route_rows(fields, rows))[0]
        # The first row's answer says which version is meant, and which columns it needs.
        decisions, response = await self._route_rows(fields, rows.take(slice(1)))
        fields["rule"] = f"{decisions[0].rule}@{decisions[0].version}"
        may_fall_back = feed or _may_fall_back(table, response.readings, fields["closed"])
        if not rows.places and not may_fall_back:
            rows = _Rows(_narrowed(table, [*response.readings, *response.cost_readings]), [])
        step = messages.rows_within(rows.table, self._chunk_bytes)
        for first in range(1, len(table), step):
            chunk = rows.take(slice(first, first + step))
            decisions += (await self._route_later_rows(fields, chunk, first))[0]
        return decisions

    async def _route_later_rows(
        self, fields: Mapping[str, Any], rows: _Rows, earlier_rows: int
    ) -> _Answers:
        """Route a part of a batch. An error counts its row from the start of the whole batch."""
        try:
            return await self._route_rows(fields, rows)
        except OptruleError as error:
            if error.reason != BAD_ROW:
                raise
            raise in_row(error, earlier_rows + int(error.metadata["row"])) from None

    async def _route_rows(self, fields: Mapping[str, Any], rows: _Rows) -> _Answers:
        columns = zip(*rows.places, strict=True)
        places: dict[str, Any] = dict(zip(Where._fields, columns, strict=False))
        request = routing_pb2.RouteBatchRequest(**fields, **places)
        wire.fill(request.scenarios, rows.table)
        count = len(rows.table)
        try:
            response = await self._call("RouteBatch", request)
        except LimitExceeded as error:
            if error.reason != ANSWER_TOO_LARGE or count == 1:
                raise
            return await self._route_halves(fields, rows)
        is_placed = any(where != AT_THE_START for where in rows.places)
        if is_placed and not any(decision.at for decision in response.decisions):
            raise messages.too_old("a vehicle's position")
        distinct = [messages.decision_of(decision, fields) for decision in response.decisions]
        if count > 1 and any(ABRIDGED in decision.warnings for decision in distinct):
            return await self._route_halves(fields, rows)
        costs = response.expected_costs or [math.nan] * count
        return with_costs(distinct, response.decision_indexes, costs), response

    async def _route_halves(self, fields: Mapping[str, Any], rows: _Rows) -> _Answers:
        middle = len(rows.table) // 2
        first, response = await self._route_rows(fields, rows.take(slice(middle)))
        pinned = {**fields, "rule": f"{first[0].rule}@{first[0].version}"}
        second, _ = await self._route_later_rows(pinned, rows.take(slice(middle, None)), middle)
        return Decisions(first + second), response


def _without_readings(**where: Any) -> Scenarios:
    """A row for each position. The weights carry their number."""
    count = max(len(as_list(name, given)) for name, given in where.items())
    return Scenarios((), np.empty((count, 0)), weights=np.ones(count))


def _may_fall_back(table: Scenarios, readings: Sequence[str], closed: Sequence[str]) -> bool:
    """Whether the answers may depend on columns that the rule does not list.

    A fallback uses all costs, and a stretch's total is a column of its own.
    """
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
        # With no column left, the weights are the only thing that says how many rows there are.
        weights=None if kept else np.ones(len(table)),
        meta=(),
    )
