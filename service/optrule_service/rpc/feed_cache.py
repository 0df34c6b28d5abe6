"""The feeds' present readings in this replica's memory, kept in step with the store."""

import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from prometheus_client.core import GaugeMetricFamily, Metric

from optrule import NotFound, Unavailable
from optrule_service.feeds.state import FeedState
from optrule_service.store.feeds import Feeds, check_feed_name, no_such_feed

_GAUGES = {
    "age_seconds": "The age of the newest reading.",
    "max_age_seconds": "The age past which a reading counts as empty.",
    "coverage": "The share of the feed's names with a reading that is neither empty nor too old.",
}


@dataclass(eq=False)
class LiveFeed:
    """A feed between two pushes.

    Attributes:
        answers: The decisions that were made by this state, for callers who ask the same.
        answer_bytes: About the memory that they take.
    """

    state: FeedState
    revision: str
    answers: dict[Any, Any] = field(default_factory=dict)
    answer_bytes: int = 0


class FeedCache:
    """Holds every feed, so that `get` takes no lock and never touches the store."""

    def __init__(self, feeds: Feeds, *, lazy: bool) -> None:
        """A `lazy` cache loads the feeds when one is first asked for. Most commands need none."""
        self._feeds = feeds
        self._by_name: dict[str, LiveFeed] = {}
        self._loading = threading.Lock()
        self._is_used = not lazy
        self.follow()

    def get(self, name: str) -> LiveFeed:
        if live := self._by_name.get(name):
            return live
        check_feed_name(name, "feed")
        if not self._is_used:
            self._is_used = True
            self.follow()
            return self.get(name)
        raise no_such_feed(name, "feed")

    def follow(self) -> None:
        """Catch up with what other replicas have changed."""
        if not self._is_used:
            return
        stored = self._feeds.revisions()
        held = {name: live.revision for name, live in self._by_name.copy().items()}
        for name in {name for name, _ in stored.items() ^ held.items()}:
            self._reload(name)

    def changed(self, name: str) -> None:
        """Take in this replica's own change at once. Failing that, `follow` will."""
        with suppress(Unavailable):
            self._reload(name)

    def collect(self) -> Iterator[Metric]:
        """The feeds' metrics, for Prometheus."""
        gauges = [
            GaugeMetricFamily(f"optrule_feed_{name}", text, labels=["feed"])
            for name, text in _GAUGES.items()
        ]
        now = time.time()
        for name, live in self._by_name.copy().items():
            state = live.state
            if count := int(state.layout.is_reading.sum()):
                age = max(0.0, now - (state.reading_time or 0) / 1000)
                figures = (age, state.layout.max_age, int(state.fresh(now).sum()) / count)
                for gauge, figure in zip(gauges, figures, strict=True):
                    gauge.add_metric([name], figure)
        yield from gauges

    def _reload(self, name: str) -> None:
        # The lock is held from asking the store to noting its answer, so that an old answer never
        # replaces a new one.
        with self._loading:
            try:
                stored = self._feeds.get(name, "feed")
            except NotFound:
                self._by_name.pop(name, None)
            else:
                self._by_name[name] = LiveFeed(stored.state, stored.revision)
