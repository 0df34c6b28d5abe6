"""From a feed's stored rows to scenarios, by the same steps as from a file with those rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import FeedSpan, InvalidInput, Problem, Rule, Scenarios
from optrule.files.origin import Origin
from optrule.files.scenarios.reader import scenarios_from_table
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.wide_table import WideTable
from optrule.files.tables.table import RawTable
from optrule.model.feeds import in_utc, span_in_utc
from optrule.model.times import between_zones
from optrule.routing.readings import is_closure
from optrule.util.checks import quoted
from optrule_service.feeds.rows import latest_time, unpack
from optrule_service.feeds.state import FeedState, Layout
from optrule_service.feeds.updates import time_of

_NEVER = np.iinfo(np.int64).min


@dataclass(frozen=True)
class _FeedOrigin(Origin):
    """Names a row by its time, and keeps the reports for the caller, who cannot see our log."""

    times: Sequence[int] = field(default=(), compare=False)
    reports: list[str] = field(default_factory=list, compare=False)

    def error(
        self, message: str, line: int | None = None, column: str = "", **details: str
    ) -> InvalidInput:
        when = "" if line is None else f", at {in_utc(time_of(self.times[line]))}"
        return Origin(self.name + when).error(message, None, column, **details | {"field": "feed"})

    def report(self, message: str) -> None:
        self.reports.append(f"{self.name}: {message}")


def bounds_of(span: FeedSpan) -> tuple[int, int]:
    """A span's two ends, in milliseconds since 1970."""
    since: Any = span.since
    until: Any = span.until
    far = 1 << 60
    return (
        round(since.timestamp() * 1000) if since else -far,
        round(until.timestamp() * 1000) if until else far,
    )


def scenarios_of(
    state: FeedState, packed: Sequence[bytes], span: FeedSpan, subject: Problem | Rule
) -> tuple[Scenarios, FeedSpan]:
    """The scenarios of a span, and the span that they cover.

    Args:
        packed: The span's rows in order, after the earlier ones whose readings may still count.
        subject: The problem to train on, or the rule to score.
    """
    since, until = bounds_of(span)
    packed = [row for row in packed if latest_time(row) < until]
    times = [time for time in map(latest_time, packed) if time >= since]
    if not times:
        raise InvalidInput(f"the feed {quoted(state.name)} has no rows {span_in_utc(span)}", "feed")
    origin = _FeedOrigin(f"the feed {quoted(state.name)}", times=times)
    request = _request(state.layout, span, subject, origin)
    table = _table(state.layout, packed, origin, request)
    scenarios = scenarios_from_table(_wide(table, times, state.layout), request)
    end = time_of(times[-1]).replace(microsecond=0) + timedelta(seconds=1)
    end = min(end, time_of(until)) if span.until else end
    return scenarios, replace(span, since=time_of(times[0]), until=end, warnings=origin.reports)


def _request(layout: Layout, span: FeedSpan, subject: Problem | Rule, origin: Origin) -> Request:
    format = layout.format
    trained = subject.feed if isinstance(subject, Rule) else None
    lengths = {**(trained.lengths if trained else {}), **format.lengths}
    if format.speed_unit and not lengths:
        raise origin.error("it holds speeds, and knows no lengths; push once with --lengths")
    whose: dict[str, Any] = {"rule" if isinstance(subject, Rule) else "problem": subject}
    return Request(
        **whose,
        gaps=span.gaps,
        meta=span.meta,
        no_data=format.no_data,
        speed_unit=format.speed_unit,
        lengths=lengths if format.speed_unit else None,
        item_column=format.item_column or None,
        time_column=format.time_column or None,
        value_column=format.value_column or None,
    )


def _table(
    layout: Layout, packed: Sequence[bytes], origin: _FeedOrigin, request: Request
) -> RawTable:
    values, is_used = _carried_forward(layout, packed, len(origin.times))
    slots = {name: at for at, name in enumerate(layout.names) if is_used[at]}
    # A closure that the rule asks about, and the feed has never had, is an open road.
    if asked := [name for name in request.readings if is_closure(name) and name not in slots]:
        slots |= {name: len(layout.names) + at for at, name in enumerate(sorted(asked))}
        values = np.column_stack([values, np.zeros((len(values), len(asked)))])
    text = {}
    for name in (name for name in layout.categories if name in slots):
        words = np.array([*layout.categories[name], ""], dtype=object)
        text[name] = words[np.nan_to_num(values[:, slots[name]], nan=-1).astype(int)].tolist()
    return RawTable(origin, slots, values, text, np.arange(len(values)), ".", categorical=set(text))


def _carried_forward(
    layout: Layout, packed: Sequence[bytes], count: int
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """What `Route` would have seen at each of the last `count` rows, and which names that has."""
    width = len(layout.names)
    table = np.empty((count, width))
    values = np.where(layout.is_closure, 0.0, np.nan)
    times = np.full(width, _NEVER)
    is_used = np.zeros(width, dtype=bool)
    for number, content in enumerate(packed, start=count - len(packed)):
        row = unpack(content)
        if len(row) == width and (row.times >= times).all():
            values = row.values
            times = row.times
        else:
            row = row.where(row.times >= times[row.positions])
            values[row.positions] = row.values
            times[row.positions] = row.times
        if number >= 0:
            counts = times >= latest_time(content) - round(1000 * layout.max_age)
            is_used |= counts | (layout.is_closure & (values > 0))
            table[number] = np.where(counts | layout.is_closure, values, np.nan)
    return table, is_used


def _wide(table: RawTable, times: Sequence[int], layout: Layout) -> WideTable:
    format = layout.format
    zone = format.time_zone or "UTC"
    instants = (np.array(times) // 1000).astype("datetime64[s]")
    return WideTable(
        table,
        Times(between_zones(instants, "UTC", zone), instants, zone),
        [name for name in layout.meta if name in table.slots],
        value_column=format.value_column,
        other_columns=list(format.other_columns),
        unit=format.unit,
        has_closures=True,
    )
