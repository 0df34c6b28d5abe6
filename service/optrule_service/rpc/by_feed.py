"""Decisions by a feed's present readings. Between two pushes, each distinct one is made once."""

import struct
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from optrule import InvalidInput, LimitExceeded, OptruleError
from optrule.errors import in_row
from optrule.proto import wire
from optrule.routing.feed import FeedReader
from optrule.routing.positions import Where, located
from optrule.v1 import routing_pb2 as pb
from optrule_service.rpc.cache import RuleCache
from optrule_service.rpc.callers import Call, WouldWait, check_caller
from optrule_service.rpc.decision_lines import Line
from optrule_service.rpc.decision_log import DecisionLog
from optrule_service.rpc.decisions import AGE_TAG
from optrule_service.rpc.feed_cache import FeedCache, LiveFeed
from optrule_service.rpc.pathfinder import begin_decision, end_decision
from optrule_service.rpc.request_readings import RequestReadings, lists_by_row, one_row
from optrule_service.rpc.served import Answer, ServedRule

MOST_KEPT_BYTES = 16 << 20
MOST_ROWS = 100_000
_as_double = struct.Struct("<d").pack


class Made(NamedTuple):
    """A decision, with what it takes to give it again. Times are in seconds since 1970.

    Attributes:
        ageless: The serialized decision with the feed's warnings, up to where the age belongs.
        time: The time of its readings.
        expiry: Up to when it holds, if no push comes.
    """

    answer: Answer
    ageless: bytes
    time: float
    expiry: float
    line: Line | None

    def at(self, now: float) -> bytes:
        return self.ageless + _as_double(round(max(0.0, now - self.time), 3))


class FeedRouter:
    def __init__(self, rules: RuleCache, feeds: FeedCache, log: DecisionLog | None) -> None:
        self._rules = rules
        self._feeds = feeds
        self._log = log
        self._bindings: WeakKeyDictionary[ServedRule, dict[str, Any]] = WeakKeyDictionary()
        self._mapped: WeakSet[ServedRule] = WeakSet()

    def route(self, request: pb.RouteRequest, call: Call) -> bytes:
        now = time.time()
        served = self._rules.get(request.rule) if call.may_wait else self._rules.held(request.rule)
        if served is None:
            raise WouldWait
        made = self.made(served, self._feeds.get(request.feed), request, now, call.may_wait)
        return self._given(served, made, now)

    def route_batch(self, request: pb.RouteBatchRequest, call: Call) -> pb.RouteBatchResponse:
        """One state of the feed answers all rows."""
        now = time.time()
        served = self._rules.get(request.rule)
        live = self._feeds.get(request.feed)
        columns, count = _rows_of(request, served)
        request.ClearField("speed_unit")  # The columns are in the rule's own terms by now.
        answers = []
        for row in range(count):
            check_caller(call)
            own = {name: cells.item(row) for name, cells in columns.items()}
            try:
                if own:
                    made = self._decided(served, live, one_row(request, row), own, now)
                else:
                    made = self.made(served, live, one_row(request, row), now)
            except OptruleError as error:
                raise in_row(error, row + 1) from None
            answers.append(self._given(served, made, now))
        return _as_batch(answers, served)

    def made(
        self,
        served: ServedRule,
        live: LiveFeed,
        request: pb.RouteRequest,
        now: float,
        may_wait: bool = True,
    ) -> Made:
        """A decision that is neither tallied nor logged yet."""
        key = (served, request.SerializeToString())
        if (made := live.answers.get(key)) and now <= made.expiry:
            return made
        # No two vehicles send the same coordinates, but many are on the same road.
        if "," in request.at and (on_road := self._on_road(served, request, may_wait)):
            made = self.made(served, live, on_road, now, may_wait)
            request.ClearField("speed_unit")  # The line's readings are in seconds.
            return made._replace(line=made.line and replace(made.line, request=request))
        if not may_wait:
            raise WouldWait
        made = self._decided(served, live, request, RequestReadings(request.readings.fields), now)
        if live.answer_bytes > MOST_KEPT_BYTES:
            live.answers.clear()
            live.answer_bytes = 0
        live.answers[key] = made
        live.answer_bytes += len(key[1]) + 3 * len(made.ageless) + 1000
        live.answer_bytes += made.line.size_bytes if made.line else 0
        return made

    def _on_road(
        self, served: ServedRule, request: pb.RouteRequest, may_wait: bool
    ) -> pb.RouteRequest | None:
        """The request with the junction ahead for its coordinates, if that loses no warning."""
        if not may_wait and served not in self._mapped:
            raise WouldWait  # The first position on a network builds an index of its roads.
        given = Where(request.at, request.stops_done, request.came_by, request.to)
        where, warnings = located(served.rule, given)
        self._mapped.add(served)
        if warnings or where.at == given.at:
            return None
        on_road = pb.RouteRequest()
        on_road.CopyFrom(request)
        on_road.MergeFrom(pb.RouteRequest(**where._asdict()))
        return on_road

    def _given(self, served: ServedRule, made: Made, now: float) -> bytes:
        served.count(made.answer)
        if self._log and made.line:
            self._log.add(made.line)
        return made.at(now)

    def _decided(
        self,
        served: ServedRule,
        live: LiveFeed,
        request: pb.RouteRequest,
        own: Mapping[str, Any],
        now: float,
    ) -> Made:
        # These load the readers of files, which a server without feeds has no use for.
        from optrule_service.feeds.binding import Binding
        from optrule_service.feeds.present import Present

        state = live.state
        bindings = self._bindings.setdefault(served, {})
        if (binding := bindings.get(state.name)) is None or binding.layout is not state.layout:
            binding = bindings[state.name] = Binding(served.rule, state.layout)
        present = Present(binding, state, own, request.speed_unit, now)
        request.ClearField("speed_unit")  # `present` gives seconds.
        begin_decision(served, may_search=bool(request.closed or state.closed))
        try:
            answer = served.answer(present, request, present.closures)
        finally:
            end_decision()
        warnings = present.warnings()
        ageless = pb.Decision(warnings=warnings).SerializeToString() + answer.serialized + AGE_TAG
        line = Line(request, present.used, answer.serialized, present.time, warnings)
        return Made(answer, ageless, present.time, present.expiry, line if self._log else None)


def _rows_of(request: pb.RouteBatchRequest, served: ServedRule) -> tuple[Mapping[str, Any], int]:
    """A batch's own columns of readings, and how many rows it has."""
    lengths = lists_by_row(request)
    columns: Mapping[str, Any] = {}
    count = max(lengths.values(), default=1)
    if request.HasField("scenarios"):
        scenarios = wire.decode(request.scenarios, "scenarios")
        columns = FeedReader(served.rule).scenarios(scenarios, request.speed_unit).features
        count = len(scenarios)
    for name, length in lengths.items():
        if length not in (1, count):
            raise InvalidInput(f"{name} has {length:,} entries for {count:,} rows", name)
    if count > MOST_ROWS:
        raise LimitExceeded(f"a batch by a feed has at most {MOST_ROWS:,} rows", "scenarios")
    return columns, count


def _as_batch(answers: Sequence[bytes], served: ServedRule) -> pb.RouteBatchResponse:
    """A batch gives each distinct decision once, without its totals, and the costs apart."""
    response = pb.RouteBatchResponse(readings=[reading.name for reading in served.rule.readings])
    positions: dict[bytes, int] = {}
    rows = {}
    for answer in dict.fromkeys(answers):
        decision = pb.Decision.FromString(answer)
        cost = decision.expected_cost if decision.HasField("expected_cost") else np.nan
        decision.ClearField("expected_cost")
        for step in decision.steps:
            step.ClearField("totals")
        rows[answer] = positions.setdefault(decision.SerializeToString(), len(positions)), cost
    for serialized in positions:
        response.decisions.add().MergeFromString(serialized)
    response.decision_indexes.extend(rows[answer][0] for answer in answers)
    response.expected_costs.extend(rows[answer][1] for answer in answers)
    return response
