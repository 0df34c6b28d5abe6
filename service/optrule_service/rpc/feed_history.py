"""A span of a feed's history as the scenarios of a job."""

from dataclasses import replace
from typing import Any

from optrule import FeedSpan, InvalidInput, LimitExceeded, Problem, Rule, Scenarios
from optrule.model.problems.two_way import by_direction
from optrule.model.seen import is_training_data
from optrule.proto import wire
from optrule.v1 import feeds_pb2, rule_pb2
from optrule_service.rpc.backend import Backend, Data
from optrule_service.rpc.callers import check_caller


class FeedHistory:
    """The span that a request names.

    Args:
        subject: The problem to train on, the rule to score, or the two rules to compare. Of those,
            the candidate says how the feed is read.

    Attributes:
        span: Once its scenarios are loaded, the span that they cover.
    """

    def __init__(self, backend: Backend, request: Any, subject: object) -> None:
        from optrule_service.feeds.history import bounds_of  # It loads the readers of files.

        if request.WhichOneof("data"):
            raise InvalidInput("give a feed or scenarios, not both", "feed")
        self.span: FeedSpan = wire.decode(request.feed, "feed")
        self._subjects: tuple[Any, ...] = subject if isinstance(subject, tuple) else (subject,)
        self._feeds = backend.store.feeds
        self._feed = self._feeds.get(self.span.name, "feed.name")
        layout = self._feed.state.layout
        since, self._until = bounds_of(self.span)
        # Readings from before the span may still count in its first rows.
        self._since = layout.slot_of(since - round(1000 * layout.max_age))
        count, _ = self._feeds.extent(self._feed, layout.slot_of(since), self._until)
        size = 8 * count * len(layout.names)
        if size > (limit := backend.settings.max_upload_mb) << 20:
            raise LimitExceeded(
                f"the span would take {size >> 20:,} MB, and the limit is {limit:,} MB, "
                "the server's --max-upload-mb; give a shorter one",
                "feed",
            )
        self._size = size

    @property
    def data(self) -> Data:
        return Data(self._size, self._load)

    def _load(self) -> Scenarios:
        from optrule_service.feeds.history import scenarios_of

        rows, state = self._feeds.rows(self._feed, self._since, self._until, check_caller)
        scenarios, span = scenarios_of(state, rows, self.span, self._subjects[-1])
        seen = [
            f"{rule.name}@{rule.version} was trained on these scenarios, so they flatter it"
            for rule in self._subjects
            if isinstance(rule, Rule) and is_training_data(rule, scenarios)
        ]
        self.span = replace(span, warnings=[*span.warnings, *seen])
        return scenarios

    @property
    def message(self) -> feeds_pb2.FeedSpan:
        return wire.encode(self.span, feeds_pb2.FeedSpan)


def history_in(request: Any, subject: object, backend: Backend) -> FeedHistory | None:
    return FeedHistory(backend, request, subject) if request.HasField("feed") else None


def fitted(subject: Any, scenarios: Scenarios, span: feeds_pb2.FeedSpan) -> Any:
    """A problem with an edge for each direction's readings, less what the span's gaps left out."""
    if not isinstance(subject, Problem):
        return subject
    problem = by_direction(subject, scenarios.features)
    return problem.limited_to(scenarios) if span.gaps in ("drop", "fill") else problem


def with_span(result: bytes, result_type: Any, span: feeds_pb2.FeedSpan) -> bytes:
    """A job's result with what it should say of its span. Protobuf merges joined messages."""
    if result_type is rule_pb2.Rule:
        return result + rule_pb2.Rule(training=rule_pb2.Training(feed=span)).SerializeToString()
    return result + result_type(warnings=span.warnings).SerializeToString()
