"""Metrics of each rule's decisions, beside what its training saw.

Only the versions in the cache have series, and every label value comes from a stored rule.
"""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from optrule_service.rpc.cache import RuleCache

_EVENTS = {
    "fallback": ("optrule_fallbacks", "Answers that left the rule.", "reason"),
    "empty": ("optrule_readings_empty", "Readings that were empty.", "reading"),
    "outside": (
        "optrule_readings_out_of_range",
        "Readings outside the range or the categories of training.",
        "reading",
    ),
}


class Drift:
    def __init__(self, cache: RuleCache) -> None:
        self._cache = cache

    def collect(self) -> Iterator[Metric]:
        by_leaf = ["rule", "version", "leaf"]
        decisions = CounterMetricFamily("optrule_decisions", "Decisions by leaf.", labels=by_leaf)
        live = GaugeMetricFamily(
            "optrule_leaf_live_share", "A leaf's share of this replica's decisions.", labels=by_leaf
        )
        trained = GaugeMetricFamily(
            "optrule_leaf_training_share", "A leaf's share of the training weight.", labels=by_leaf
        )
        families = {
            kind: CounterMetricFamily(name, text, labels=["rule", "version", label])
            for kind, (name, text, label) in _EVENTS.items()
        }
        for served in self._cache.versions():
            rule = [served.rule.name, str(served.rule.version)]
            counts, events = served.snapshot()
            weights = [leaf.weight for leaf in served.rule.leaves]
            total, weighed = sum(counts), any(weights)
            for number, weight in enumerate(weights):
                labels = [*rule, str(number)]
                decisions.add_metric(labels, counts[number])
                if total:
                    live.add_metric(labels, counts[number] / total)
                if weighed:
                    trained.add_metric(labels, weight)
            readings = [reading.name for reading in served.rule.readings]
            for kind, family in families.items():
                for value in ("missing", "closed", "off-route") if kind == "fallback" else readings:
                    family.add_metric([*rule, value], events[kind, value])
        yield from (decisions, live, trained, *families.values())
        yield from self._signs()

    def _signs(self) -> Iterator[Metric]:
        labels = ["rule", "version", "sign"]
        read = CounterMetricFamily("optrule_signs_read", "Answers that read a sign.", labels=labels)
        taken = CounterMetricFamily(
            "optrule_signs_taken", "Answers that took a sign's detour.", labels=labels
        )
        trained = GaugeMetricFamily(
            "optrule_sign_training_share", "The share that took it in training.", labels=labels
        )
        for served in self._cache.versions():
            rule = served.rule
            for number, (sign, counts) in enumerate(
                zip(rule.signs, served.signs(), strict=True), 1
            ):
                own = [rule.name, str(rule.version), str(number)]
                read.add_metric(own, counts[0])
                taken.add_metric(own, counts[1])
                trained.add_metric(own, sign.weight)
        yield from (read, taken, trained)
