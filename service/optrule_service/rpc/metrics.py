"""Prometheus metrics of calls and jobs. No label takes its value from a request."""

import threading
from bisect import bisect_left
from collections import Counter as Tally
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily, Metric

_CALL_LABELS = ["grpc_type", "grpc_service", "grpc_method"]
_CALL_BUCKETS = (1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 10, 100)
_TRAINING_BUCKETS = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000)


class Calls:
    """One method's calls. Plain counts, as the library's own cost `Route` several times more."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._codes = Tally({"OK": 0})
        self._buckets = [0] * (len(_CALL_BUCKETS) + 1)
        self._seconds = 0.0

    def record(self, code: str, seconds: float) -> None:
        with self._lock:
            self._codes[code] += 1
            self._buckets[bisect_left(_CALL_BUCKETS, seconds)] += 1
            self._seconds += seconds

    def snapshot(self) -> tuple[dict[str, int], list[int], float]:
        with self._lock:
            return dict(self._codes), list(accumulate(self._buckets)), self._seconds


class Metrics:
    def __init__(self) -> None:
        self._calls: dict[tuple[str, str, str], Calls] = {}
        self.registry = registry = CollectorRegistry()
        registry.register(self)
        ProcessCollector(registry=registry)
        self.training_seconds = Histogram(
            "optrule_training_seconds",
            "The time that the search for one rule took.",
            ["method"],
            buckets=_TRAINING_BUCKETS,
            registry=registry,
        )
        self.nominal_solves = Counter(
            "optrule_nominal_solves", "Nominal problems solved in training.", registry=registry
        )
        self.jobs = Gauge("optrule_jobs", "Jobs running or queued.", ["state"], registry=registry)
        self.operations = Counter(
            "optrule_operations", "Operations that ended here.", ["outcome"], registry=registry
        )
        for outcome in ("succeeded", "partly-failed", "failed", "cancelled"):
            self.operations.labels(outcome)  # from 0, so that an alert sees the first one
        self.cache_bytes = Gauge(
            "optrule_cache_bytes", "About what the rules in memory take.", registry=registry
        )
        self.decision_lines = Counter(
            "optrule_decision_log_lines",
            "Lines of the decision log.",
            ["outcome"],
            registry=registry,
        )
        self.store_up = Gauge("optrule_store_up", "1 if the store answers.", registry=registry)

    def calls(self, kind: str, service: str, method: str) -> Calls:
        return self._calls.setdefault((kind, service, method), Calls())

    def collect(self) -> Iterator[Metric]:
        handled = CounterMetricFamily(
            "grpc_server_handled", "Calls that ended.", labels=[*_CALL_LABELS, "grpc_code"]
        )
        latency = HistogramMetricFamily(
            "grpc_server_handling_seconds", "The time that calls took.", labels=_CALL_LABELS
        )
        bounds = [*(str(float(bound)) for bound in _CALL_BUCKETS), "+Inf"]
        for labels, calls in self._calls.items():
            codes, buckets, seconds = calls.snapshot()
            for code, count in codes.items():
                handled.add_metric([*labels, code], count)
            latency.add_metric(labels, list(zip(bounds, buckets, strict=True)), seconds)
        yield from (handled, latency)
