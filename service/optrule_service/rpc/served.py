"""A version of a rule that is ready to answer, and the tally of what it has seen."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from optrule import Decision, Reading, Rule, Scenarios
from optrule.model.problems.searching import Run
from optrule.model.rule import questions_in
from optrule.routing import Router
from optrule.routing.positions import Where, each_row
from optrule.v1 import routing_pb2
from optrule.v1.routing_pb2 import RouteBatchRequest, RouteRequest
from optrule_service.rpc.decisions import serialized_decision
from optrule_service.rpc.request_readings import on_missing_of

_ANY = (-math.inf, math.inf)


class Answer(NamedTuple):
    """A decision, and the readings on its way that were text, empty or out of range."""

    serialized: bytes
    decision: Decision
    unusual: Sequence[tuple[str, Any]]


class ServedRule:
    """Tallies decisions by leaf, signs that were read and taken, and events.

    An event is ("fallback", why), ("empty", reading) or ("outside", reading).
    """

    def __init__(self, rule: Rule, run_large: Run) -> None:
        self.rule = rule
        self.last_used = time.monotonic()
        self._leaves = [0] * len(rule.leaves)
        # A step holds the very question of its sign, and two signs may ask equal ones.
        self._signs = {id(asked): n for n, asked in enumerate(questions_in(rule)) if rule.signs}
        self._read = [0] * len(rule.signs)
        self._taken = [0] * len(rule.signs)
        self._events: Counter[tuple[str, str]] = Counter()
        self._router = Router(rule, run_large)
        self._lock = threading.Lock()
        self._categories = {r.name: frozenset(r.categories) for r in rule.readings if r.categories}
        self._ranges = {reading.name: _range(reading) for reading in rule.readings}

    def answer(
        self,
        readings: Mapping[str, Any],
        request: RouteRequest,
        closures: Mapping[str, Any] | None = None,
    ) -> Answer:
        """A decision that is not tallied yet. `closures` is that of `Router.decide`."""
        where = Where(request.at, request.stops_done, request.came_by, request.to)
        decision, known, totals, cost = self._router.decide(
            readings,
            on_missing_of(request),
            request.closed,
            request.speed_unit,
            where,
            request.geometry,
            closures,
        )
        unusual = []
        for name, value in known.items():
            low, high = self._ranges.get(name, _ANY)
            if type(value) is str or not low <= value <= high:
                unusual.append((name, value))
        decision = self._router.with_nodes(decision) if request.nodes else decision
        return Answer(serialized_decision(decision, totals, cost), decision, unusual)

    def count(self, answer: Answer) -> None:
        with self._lock:
            self._count(answer.decision, 1)
            for name, value in answer.unusual:
                self._count_unusual(name, value, 1)

    def route_batch(
        self,
        scenarios: Scenarios,
        on_missing: str,
        request: RouteBatchRequest,
        check: Callable[[], None],
    ) -> routing_pb2.RouteBatchResponse:
        batch = self._router.batch(scenarios, request.speed_unit)
        places = each_row(len(batch), {name: getattr(request, name) for name in Where._fields})
        found = self._router.decide_batch(
            batch, on_missing, request.closed, places, request.geometry, check
        )
        decisions, indexes, costs = found
        response = routing_pb2.RouteBatchResponse(
            decision_indexes=indexes.tolist(),
            readings=list(self._ranges),
            expected_costs=costs.tolist(),
            cost_readings=self._router.cost_readings,
        )
        for decision in map(self._router.with_nodes, decisions) if request.nodes else decisions:
            response.decisions.add().MergeFromString(serialized_decision(decision, {}, None))
        with self._lock:
            for decision, count in zip(decisions, np.bincount(indexes).tolist(), strict=True):
                self._count(decision, count)
            for name, cells in batch.columns.items():
                self._count_column(name, cells)
        return response

    def snapshot(self) -> tuple[list[int], Counter[tuple[str, str]]]:
        with self._lock:
            return self._leaves.copy(), self._events.copy()

    def signs(self) -> list[tuple[int, int]]:
        """For each sign, how many answers have read it, and how many have taken its detour."""
        with self._lock:
            return list(zip(self._read, self._taken, strict=True))

    def _count(self, decision: Decision, count: int) -> None:
        self.last_used = time.monotonic()
        if decision.leaf is not None:
            self._leaves[decision.leaf] += count
        elif self._signs:
            self._leaves[0] += count
            for step in decision.steps:
                self._read[self._signs[id(step.question)]] += count
            for number in decision.signs:
                self._taken[number] += count
        if decision.fallback:
            why = "missing" if decision.missing else "closed" if decision.closed else "off-route"
            self._events["fallback", why] += count

    def _count_unusual(self, name: str, value: float | str, count: int) -> None:
        if name not in self._ranges:
            return  # a stretch's total, which has no series
        seen = self._categories.get(name)
        if value == "" or value != value:
            self._events["empty", name] += count
        elif not isinstance(value, str) or (seen and value not in seen):
            self._events["outside", name] += count

    def _count_column(self, name: str, cells: Any) -> None:
        if cells.dtype == object:
            for value, count in Counter(cells).items():
                self._count_unusual(name, value, count)
        else:
            low, high = self._ranges[name]
            self._events["empty", name] += int(np.isnan(cells).sum())
            self._events["outside", name] += int(((cells < low) | (cells > high)).sum())


@lru_cache(maxsize=1 << 14)  # so that the rules on one network share them
def _range(reading: Reading) -> tuple[float, float]:
    low, high = reading.low, reading.high
    return -math.inf if low is None else low, math.inf if high is None else high
