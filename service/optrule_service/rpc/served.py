"""A version of a rule that is ready to answer, and the tally of what it has seen."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from optrule import Decision, Reading, Rule, Scenarios
from optrule.routing import Router
from optrule.v1 import routing_pb2
from optrule_service.rpc.decisions import serialized_decision

Request = routing_pb2.RouteRequest | routing_pb2.RouteBatchRequest

_ANY = (-math.inf, math.inf)


class ServedRule:
    """Tallies decisions by leaf, and events: ("fallback", why), ("empty" or "outside", reading)."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.last_used = time.monotonic()
        self._leaves = [0] * len(rule.leaves)
        self._events: Counter[tuple[str, str]] = Counter()
        self._router = Router(rule)
        self._lock = threading.Lock()
        self._categories = {r.name: frozenset(r.categories) for r in rule.readings if r.categories}
        self._ranges = {reading.name: _range(reading) for reading in rule.readings}

    def route(self, readings: Mapping[str, Any], on_missing: str, request: Request) -> bytes:
        """The serialized `Decision`."""
        decision, known, totals = self._router.decide(
            readings, on_missing, request.closed, request.speed_unit
        )
        with self._lock:
            self._count(decision, 1)
            for name, value in known.items():
                low, high = self._ranges.get(name, _ANY)
                if type(value) is str or not low <= value <= high:
                    self._count_unusual(name, value, 1)
        serialized = serialized_decision(
            self._router.with_nodes(decision) if request.nodes else decision
        )
        if not totals:
            return serialized
        message = routing_pb2.Decision.FromString(serialized)
        for step, compared in totals.items():
            message.steps[step].totals.extend(compared)
        return message.SerializeToString()

    def route_batch(
        self, scenarios: Scenarios, on_missing: str, request: Request, check: Callable[[], None]
    ) -> routing_pb2.RouteBatchResponse:
        batch = self._router.batch(scenarios, request.speed_unit)
        decisions, indexes = self._router.decide_batch(batch, on_missing, request.closed, check)
        response = routing_pb2.RouteBatchResponse(
            decision_indexes=indexes.tolist(), readings=list(self._ranges)
        )
        for decision in map(self._router.with_nodes, decisions) if request.nodes else decisions:
            response.decisions.add().MergeFromString(serialized_decision(decision))
        with self._lock:
            for decision, count in zip(decisions, np.bincount(indexes).tolist(), strict=True):
                self._count(decision, count)
            for name, cells in batch.columns.items():
                self._count_column(name, cells)
        return response

    def snapshot(self) -> tuple[list[int], Counter[tuple[str, str]]]:
        with self._lock:
            return self._leaves.copy(), self._events.copy()

    def _count(self, decision: Decision, count: int) -> None:
        self.last_used = time.monotonic()
        if decision.leaf is not None:
            self._leaves[decision.leaf] += count
        if decision.fallback:
            self._events["fallback", "missing" if decision.missing else "closed"] += count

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
