"""What a push makes of a feed: its next state, and the rows for its history."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optrule import InvalidInput, LimitExceeded
from optrule.model.feeds import in_utc
from optrule.model.times import span_in_words
from optrule.routing.readings import CLOSED
from optrule.util.checks import check_ids, listed, quoted
from optrule_service.feeds.pushes import Offer, Push
from optrule_service.feeds.rows import NO_READINGS, Row
from optrule_service.feeds.settings import with_settings
from optrule_service.feeds.state import FeedState, Layout

if TYPE_CHECKING:
    from optrule_service.feeds.matching import Matcher

# A writer's clock may be this far ahead of the server's.
SKEW_SECONDS = 5
MOST_CATEGORIES = 1000


@dataclass(frozen=True)
class Update:
    """The outcome of a push.

    Attributes:
        rows: By the start of its step, each row to merge into the history.
        changes_settings: Whether the push has made the feed, or has changed a setting.
    """

    state: FeedState
    rows: Mapping[int, Row]
    reading_count: int
    warnings: Sequence[str]
    changes_settings: bool


def updated(
    state: FeedState,
    offer: Offer,
    now: float,
    most_names: int,
    matcher_for: Callable[[Layout], "Matcher"],
) -> Update:
    """Apply a push to a feed, which is new if it has no names. `now` is in seconds since 1970."""
    is_new = not state.layout.names
    layout = with_settings(state.layout, offer.request, offer.formats, is_new=is_new)
    push = offer.push(layout, now)
    names = [*push.columns, *push.text]
    if "" in (distinct := set(names)) or len(distinct) < len(names):
        check_ids(names, "reading", "readings")
    count = _reading_count(push)
    _check_times(push.times, layout, now)
    pieces: list[str] = []
    if layout.network:
        matcher = matcher_for(layout)
        push, pieces, strangers = matcher.matched(push, state)
        _check_signs(push, matcher.edges, layout)
        warnings = [f"the feed's network has no edge for {listed(strangers)}"] if strangers else []
    else:
        _check_signs(push, layout.format.lengths, layout)
        warnings = _unknown_closures(push, layout)
    grown = _grown(layout, push, pieces, most_names)
    latest, rows = _merged(state.latest, _rows_of(push, grown), grown)
    after = FeedState(state.name, grown, latest)
    warnings += _about_times(push, after, len(rows), now)
    return Update(after, rows, count, warnings, is_new or layout is not state.layout)


def time_of(milliseconds: int) -> datetime:
    return datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=int(milliseconds))


def _reading_count(push: Push) -> int:
    texts = sum(bool(cell) for cells in push.text.values() for cell in cells)
    if not push.columns and not push.text:
        raise InvalidInput("the push is empty: it has no reading and no closure", "readings")
    return int(np.count_nonzero(~np.isnan(push.values))) + texts


def _check_times(times: NDArray[np.int64], layout: Layout, now: float) -> None:
    if (ahead := times.max() / 1000 - now) > SKEW_SECONDS:
        raise InvalidInput(
            f"the time {in_utc(time_of(times.max()))} is {span_in_words(round(ahead))} in the "
            "future; check the writer's clock and its time zone",
            "time",
        )
    if times.min() / 1000 < now - layout.keep:
        raise InvalidInput(
            f"the time {in_utc(time_of(times.min()))} is older than the "
            f"{span_in_words(layout.keep)} for which the feed keeps its history; set keep (--keep)",
            "time",
        )


def _check_signs(push: Push, edges: Collection[str], layout: Layout) -> None:
    negative = (push.values < 0) & ~np.isin(push.values, layout.format.no_data)
    for at in np.flatnonzero(negative.any(axis=0)).tolist():
        if push.columns[at] in edges:
            raise InvalidInput(
                f"the reading {quoted(push.columns[at])} is negative; if that stands for no "
                "reading, name it in the format's no_data (--no-data)",
                "readings",
            )


def _unknown_closures(push: Push, layout: Layout) -> list[str]:
    """Rules pass over closures of edges that they lack, so a misspelt one must show here."""
    new = [n for n in push.columns if n not in layout.positions and n.startswith(CLOSED)]
    known = {*push.columns, *layout.names} if new else set()
    unknown = [edge for name in new if (edge := name.removeprefix(CLOSED)) not in known]
    return [f"the feed has no reading for {listed(unknown)}; is it an edge?"] if unknown else []


def _about_times(push: Push, state: FeedState, steps: int, now: float) -> list[str]:
    layout = state.layout
    warnings = []
    if steps < len(push.times):
        warnings.append(
            f"the history keeps one row for each {span_in_words(layout.step)}, so "
            f"{len(push.times):,} rows became {steps:,}; a new feed can have a shorter step"
        )
    is_stale = state.reading_time and state.reading_time / 1000 < now - layout.max_age
    if is_stale and len(push.times) == 1:
        warnings.append(
            f"the feed's newest reading is older than its maximum age, "
            f"{span_in_words(layout.max_age)}, so all its readings count as empty"
        )
    return warnings


def _grown(layout: Layout, push: Push, pieces: Sequence[str], most_names: int) -> Layout:
    """The layout with the push's new names and categories; the same object if it has none."""
    names = [name for name in (*push.columns, *push.text) if name not in layout.positions]
    if (count := len(layout.names) + len(names)) > most_names and names:
        raise LimitExceeded(
            f"the feed would have {count:,} names, and the limit is {most_names:,}, the server's "
            "--max-feed-readings",
            "readings",
        )
    categories = {name: _categories(name, cells, layout) for name, cells in push.text.items()}
    parts = {
        "names": [*layout.names, *names],
        "categories": {**layout.categories, **categories},
        "pieces": list(dict.fromkeys([*layout.pieces, *pieces])),
        "meta": list(dict.fromkeys([*layout.meta, *push.meta])),
    }
    if layout.names and all(part == getattr(layout, name) for name, part in parts.items()):
        return layout
    return replace(layout, **parts)  # type: ignore[arg-type]


def _categories(name: str, cells: Sequence[str], layout: Layout) -> list[str]:
    found = list(dict.fromkeys([*layout.categories.get(name, ()), *filter(None, cells)]))
    if len(found) > MOST_CATEGORIES:
        raise LimitExceeded(
            f"{quoted(name)} would have {len(found):,} different texts, and the limit is "
            f"{MOST_CATEGORIES:,}; leave it out, or send numbers",
            "readings",
        )
    return found


def _rows_of(push: Push, layout: Layout) -> list[Row]:
    coded = []
    for name, cells in push.text.items():
        codes = {category: float(code) for code, category in enumerate(layout.categories[name])}
        coded.append([codes.get(cell, np.nan) for cell in cells])
    positions = np.array(list(map(layout.positions.__getitem__, [*push.columns, *push.text])))
    order = np.argsort(positions)
    positions = positions[order]
    values = np.column_stack([push.values, *coded])[:, order]
    return [
        Row(positions, values[row], np.full(len(positions), push.times[row]))
        for row in np.argsort(push.times, kind="stable")
    ]


def _merged(latest: Row, pushed: Sequence[Row], layout: Layout) -> tuple[Row, dict[int, Row]]:
    """The feed's newest readings after these rows, and the rows by their steps.

    Each row also gets the closures that were in force, so that it still has them when the row that
    brought them is outside a span, or has expired.
    """
    closures = latest.where(layout.is_closure[latest.positions] & (latest.values > 0))
    steps: dict[int, Row] = {}
    own = NO_READINGS
    for row in pushed:
        own = own.merged(row)
        time = int(row.times[0])
        kept = row.where(~layout.is_piece[row.positions])
        kept = closures.where(closures.times <= time).merged(kept)
        steps[layout.slot_of(time)] = steps.get(layout.slot_of(time), NO_READINGS).merged(kept)
    return latest.merged(own), steps
