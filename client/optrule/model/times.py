"""Timestamps in and between time zones, and spans of time as people write them."""

import math
import re
from datetime import UTC, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.feed import zone_named
from optrule.util.checks import quoted

Timestamps = NDArray[np.datetime64]

_OFFSET = re.compile(r"[T ]\d[\d:.]*\s?(Z|[+-]\d\d(:?\d\d)?)$", re.IGNORECASE)
_UNITS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600}
_UNITS |= {"d": 86_400, "day": 86_400}
_SPAN = re.compile(rf"(-?\d*\.?\d+) ?({'|'.join(_UNITS)})s?(?<![dhs]s)")


def local_times(cells: Any, zone: str | None) -> tuple[Timestamps, str | None]:
    """Times as the clocks of a zone show them, and that zone.

    Times with an offset are converted; to UTC, if no zone is given. The others are local already.
    """
    try:
        times = np.asarray(cells).reshape(-1)
        zoned = [] if times.dtype.kind not in "OU" else [_zoned(time) for time in times.tolist()]
        if not any(zoned):
            return np.ascontiguousarray(cells, dtype="datetime64[s]").reshape(-1), zone
        naive = [None if aware else time for time, aware in zip(times, zoned, strict=True)]
        local = np.array(naive, dtype="datetime64[s]")
        if zone is None and not np.isnat(local).all():
            row = np.isnat(local).argmin() + 1
            raise ValueError(f"row {row} has no offset, as others have; give the feed's time zone")
        there = zone_named(zone) if zone else UTC
        local[list(map(bool, zoned))] = [
            time.astimezone(there).replace(tzinfo=None) for time in zoned if time
        ]
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(f"timestamps: {str(error)[:200]}", "timestamps") from None
    return local, zone or "UTC"


def between_zones(times: Timestamps, source: str, target: str) -> Timestamps:
    """The local times of one zone as those of another."""
    here = zone_named(source)
    return local_times([at and at.replace(tzinfo=here) for at in times.tolist()], target)[0]


def seconds_of(span: float | str | timedelta, field: str) -> float:
    """A span of time in seconds. Text needs its unit, as in "15min", "90s" or "1.5h"."""
    if isinstance(span, timedelta):
        return span.total_seconds()
    if isinstance(span, Real) and not isinstance(span, bool) and math.isfinite(span):
        return float(span)
    text = str(span).strip().lower()
    if found := _SPAN.fullmatch("0s" if text == "0" else text):
        return float(found[1]) * _UNITS[found[2]]
    raise InvalidInput(
        f"{field} must be a time with its unit, such as 15min, 90s or 1h, not {quoted(str(span))}",
        field,
    )


def seconds_in(unit: str) -> float | None:
    """The seconds in a unit that a drive is timed in, such as "s" or "minutes"; else None."""
    found = _SPAN.fullmatch(f"1{unit.strip().lower()}")
    return float(_UNITS[found[2]]) if found and found[1] == "1" and found[2][0] != "d" else None


def span_in_words(seconds: float) -> str:
    """Such as "15 min", in the largest unit that leaves a whole number."""
    unit = next((u for u in ("d", "h", "min") if seconds and seconds % _UNITS[u] == 0), "s")
    return f"{seconds / _UNITS[unit]:g} {unit}"


def _zoned(time: object) -> datetime | None:
    if isinstance(time, str) and _OFFSET.search(time.strip()):
        return datetime.fromisoformat(time.strip().upper())
    return time if isinstance(time, datetime) and time.tzinfo else None
