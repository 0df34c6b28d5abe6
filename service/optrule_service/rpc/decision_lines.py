"""The lines of the decision log. A call only notes what is at hand, and the writer makes the text.

A line's `readings` and `options` are the arguments with which `Rule.route` gives its `answer`.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from google.protobuf.json_format import MessageToDict

from optrule import Rule, Scenarios
from optrule.model.stretches import STRETCH
from optrule.routing.feed import FeedReader
from optrule.routing.readings import is_closure
from optrule.v1 import routing_pb2 as pb
from optrule_service.rpc.request_readings import on_missing_of, one_row

_READING_BYTES = 100


class Recorded(Mapping[str, Any]):
    """Readings that note which of them a decision has looked at."""

    def __init__(self, readings: Mapping[str, Any]) -> None:
        self._readings = readings
        self.used: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        value = self.used[name] = self._readings[name]
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._readings)

    def __len__(self) -> int:
        return len(self._readings)


@dataclass(eq=False)
class Line:
    """One decision.

    Attributes:
        answer: The rule's serialized decision, without what a feed adds to it.
        feed_time: By a feed, the time of its readings in seconds since 1970.
    """

    request: pb.RouteRequest
    readings: Mapping[str, Any]
    answer: bytes
    feed_time: float = 0.0
    feed_warnings: Sequence[str] = ()
    count = 1

    @cached_property
    def size_bytes(self) -> int:
        return self.request.ByteSize() + len(self.answer) + _READING_BYTES * len(self.readings)

    def texts(self, time: float) -> Iterator[str]:
        yield f'{{"time":"{_in_utc(time)}",{self._rest}\n'

    @cached_property
    def _rest(self) -> str:
        """All but the time, since callers of a feed get the same decision many times."""
        decision = pb.Decision.FromString(self.answer)
        # The rule has the questions, which may list hundreds of edges.
        for step in decision.steps:
            if step.question.HasField("linear"):
                step.question.linear.ClearField("terms")
        entry: dict[str, Any] = {"rule": decision.rule, "version": decision.version}
        if self.request.feed:
            entry["feed"] = {
                "name": self.request.feed,
                "time": _in_utc(self.feed_time),
                "warnings": self.feed_warnings,
            }
        entry["options"] = _options(self.request)
        entry["readings"] = {name: _plain(value) for name, value in self.readings.items()}
        entry["answer"] = MessageToDict(decision, preserving_proto_field_name=True)
        return json.dumps(entry, separators=(",", ":"))[1:]


class BatchLines:
    """The decisions of a batch that brought its own readings."""

    def __init__(
        self,
        rule: Rule,
        request: pb.RouteBatchRequest,
        scenarios: Scenarios,
        response: pb.RouteBatchResponse,
    ) -> None:
        self._rule = rule
        self._request = request
        self._scenarios = scenarios
        self._response = response.SerializeToString()  # A copy, as the answer may yet be abridged.
        self.count = len(scenarios)
        self.size_bytes = 2 * scenarios.values.nbytes + len(self._response) + 100 * self.count

    def texts(self, time: float) -> Iterator[str]:
        response = pb.RouteBatchResponse.FromString(self._response)
        columns = (
            FeedReader(self._rule).scenarios(self._scenarios, self._request.speed_unit).features
        )
        wanted = {*response.readings, *response.cost_readings}
        usual = [n for n in columns if n in wanted or n.startswith(STRETCH) or is_closure(n)]
        for row, index in enumerate(response.decision_indexes):
            request = one_row(self._request, row)
            request.ClearField("speed_unit")
            decision = response.decisions[index]
            decision.ClearField("expected_cost")
            if not math.isnan(cost := response.expected_costs[row]):
                decision.expected_cost = cost
            names = columns if decision.fallback else usual  # A fallback uses every cost.
            readings = {name: columns[name].item(row) for name in names}
            yield from Line(request, readings, decision.SerializeToString()).texts(time)


def _options(request: pb.RouteRequest) -> dict[str, Any]:
    options = {
        field.name: value if isinstance(value, str | int) else list(value)
        for field, value in request.ListFields()
        if field.name not in ("rule", "readings", "feed", "on_missing")
    }
    return options | {"on_missing": on_missing_of(request)}


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _in_utc(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
