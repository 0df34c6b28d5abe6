"""The feeds that a server holds, and spans of their history."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.feed import Feed, zone_named
from optrule.model.times import Timestamps, seconds_of
from optrule.util.checks import check_choice, check_type, quoted, set_fields

#: A time with its offset, as a `datetime` or as text; or how long ago, such as "28d".
Moment = datetime | timedelta | str


@dataclass(frozen=True, kw_only=True)
class FeedSummary:
    """A feed's settings, and how it stood when the server was asked.

    Attributes:
        name: The feed's name.
        format: What its numbers and local times mean. A list of feeds leaves the lengths out.
        network: The digest of the network that its names are matched to, if any.
        max_age: The seconds after which a reading counts as empty.
        keep: For how many seconds the history is kept.
        step: The seconds that one row of the history stands for.
        reading_time: The time of the newest reading; None if it has only had closures.
        reading_count: How many names have had a reading.
        fresh_count: How many of those have one that is neither empty nor too old.
        closed: The edges that are closed.
        start_time: When the step of the history's first row begins.
        row_count: How many rows the history has.
        numbers: The fresh numbers, in the feed's own unit. A list of feeds leaves them out.
        categories: The fresh categories. A list of feeds leaves them out.
    """

    name: str
    format: Feed = field(default_factory=Feed)
    network: str = ""
    max_age: float
    keep: float
    step: float
    reading_time: datetime | None = None
    reading_count: int = 0
    fresh_count: int = 0
    closed: Sequence[str] = ()
    start_time: datetime | None = None
    row_count: int = 0
    numbers: Mapping[str, float] = field(default_factory=dict, hash=False, repr=False)
    categories: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)


@dataclass(frozen=True)
class FeedSpan:
    """A part of a feed's history. Pass it wherever the client takes scenarios to train or score on.

    Attributes:
        name: The feed's name.
        since: The first time that counts; by default the start of the history. Give a time with
            its offset, or how long ago, such as "28d". Either becomes a `datetime` at once.
        until: The first time that no longer counts; by default the history has no end.
        gaps: What to do with empty costs, as for `Scenarios.from_file`.
        meta: Columns of numbers that are not costs.
        warnings: In a rule's record, what was dropped, filled in or assumed.

    Raises:
        InvalidInput: A time cannot be read or has no offset, or the span ends before it starts.
    """

    name: str
    _: KW_ONLY
    since: Moment | None = None
    until: Moment | None = None
    gaps: Literal["error", "drop", "fill"] = "error"
    meta: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_type(self.name, str, "a feed's name", "name")
        since = None if self.since is None else instant_of(self.since, "since")
        until = None if self.until is None else instant_of(self.until, "until")
        if since and until and until <= since:
            raise InvalidInput(
                f"the span ends at {in_utc(until)}, and so before it starts at {in_utc(since)}",
                "until",
            )
        set_fields(self, since=since, until=until, gaps=self.gaps or "error")
        set_fields(self, meta=(self.meta,) if isinstance(self.meta, str) else tuple(self.meta))
        set_fields(self, warnings=tuple(self.warnings))
        check_choice(self.gaps, ("error", "drop", "fill"), "gaps")


def instant_of(moment: Moment, field: str, zone: str | None = None) -> datetime:
    """A moment in UTC. A time without an offset is one of `zone`, and is refused without that."""
    try:
        time = _parsed(moment, field)
        if time.tzinfo is None and zone is None:
            raise InvalidInput(
                f"{field} needs an offset, as in {time.isoformat()}Z, or a feed with a time zone",
                field,
            )
        return time.replace(tzinfo=time.tzinfo or zone_named(str(zone))).astimezone(UTC)
    except OverflowError:
        raise InvalidInput(f"{field} is out of range: {quoted(str(moment))}", field) from None


def instants_of(local: Timestamps, zone: str, now: float) -> Timestamps:
    """A zone's local times in UTC. `now` is in seconds since 1970.

    When the clocks go back, they show an hour twice. Of two rows with such a time, the first is
    taken for the earlier. A lone one is taken for the later, unless that is still to come.
    """
    here = zone_named(zone)
    left = Counter(local.tolist())
    seconds = []
    try:
        for time in local.tolist():
            left[time] -= 1
            first, second = (time.replace(tzinfo=here, fold=fold).timestamp() for fold in (0, 1))
            seconds.append(second if not left[time] and first < second <= now else first)
    except (AttributeError, OverflowError, ValueError):
        raise InvalidInput("each row of a push needs a timestamp", "timestamps") from None
    return np.array(seconds).astype(np.int64).astype("datetime64[s]")


def in_utc(time: datetime) -> str:
    return time.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")


def span_in_utc(span: FeedSpan) -> str:
    ends = {"since": span.since, "until": span.until}
    words = [f"{word} {in_utc(at)}" for word, at in ends.items() if isinstance(at, datetime)]
    return " and ".join(words) or "at any time"


def _parsed(moment: Moment, field: str) -> datetime:
    if isinstance(moment, datetime):
        return moment
    if isinstance(moment, str | timedelta):
        with suppress(InvalidInput):
            return datetime.now(UTC) - timedelta(seconds=seconds_of(moment, field))
    with suppress(ValueError):
        return datetime.fromisoformat(str(moment).strip().upper())
    raise InvalidInput(
        f"{field} must be a time such as 2026-03-02T07:30Z, or how long ago, such as 28d, not "
        f"{quoted(str(moment))}",
        field,
    )
