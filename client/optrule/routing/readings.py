"""Live readings as callers write them, turned into what questions compare."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.model.feed import zone_named
from optrule.model.scenarios import SECONDS_A_DAY, TIME_OF_DAY, WEEKDAY, Scenarios
from optrule.model.tree import as_category
from optrule.util.checks import quoted

TIMESTAMP = "timestamp"
CLOSED = "closed:"

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {day[:length]: n for n, day in enumerate(_DAYS, start=1) for length in (3, None)}
# Timetables count on past midnight, up to 47:59.
_CLOCK = re.compile(r"([0-3]?[0-9]|4[0-7]):([0-5][0-9])(?::([0-5][0-9]))?")
_FORMS = {
    WEEKDAY: "a number from 1 for Monday to 7, or a name such as Monday",
    TIME_OF_DAY: "a number of seconds since midnight, or a time such as 19:30",
}
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def plain(name: str, value: Any) -> float | str | None:
    """A reading as a number, as text, or None if it is empty: what the wire can carry."""
    if value is None or isinstance(value, str):
        return value
    if str(value) in ("NaT", "<NA>"):  # numpy's and pandas' empty cells
        return None
    if isinstance(value, np.datetime64) or hasattr(value, "isoformat"):
        return str(value)
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInput(
            f"the reading {quoted(name)} must be a number or text", "readings"
        ) from None


def number(name: str, value: Any) -> float:
    """A numeric reading; NaN if it is empty."""
    if type(value) is not float:
        value = plain(name, value)
        value = value if isinstance(value, float) else _parse(name, value or "")
    if math.isinf(value):
        raise InvalidInput(f"the reading {quoted(name)} is infinite", "readings")
    return value


def time(name: str, value: Any, *, on_clock: bool) -> float:
    """`weekday` or `time_of_day`. Unless it is `on_clock`, training counted it in its own way."""
    found = number(name, value)
    if on_clock and off_the_clock(name, found):
        raise InvalidInput(
            f"the reading {quoted(name)} must be {_FORMS[name]}, not {found:g}", "readings"
        )
    if (
        not on_clock
        and isinstance(value, str)
        and (":" in value or value.strip().lower() in _WEEKDAYS)
    ):
        raise InvalidInput(
            f"the rule was trained on a {quoted(name)} in units of its own; give a number in "
            f"those, not {quoted(value)}",
            "readings",
        )
    return found


def off_the_clock(name: str, value: Any) -> Any:
    """For one value or a column: whether it is no weekday, or no time of day."""
    low, high = (1, len(_DAYS)) if name == WEEKDAY else (0, SECONDS_A_DAY)
    return (value < low) | (value > high)


def is_next_day(time_of_day: Any) -> bool:
    """Whether this is a timetable's time from 24:00 on, which is of the day after its weekday."""
    clock = _CLOCK.fullmatch(time_of_day.strip()) if isinstance(time_of_day, str) else None
    return clock is not None and int(clock[1]) >= 24


def category(name: str, value: Any) -> str:
    """A categorical reading; "" if it is empty."""
    value = str(value) if isinstance(value, bool | np.bool_) else plain(name, value)
    return as_category(value) if isinstance(value, float) else value or ""


def from_timestamp(name: str, readings: Mapping[str, Any], zone: str | None) -> float | None:
    """`weekday` or `time_of_day` in a zone, or else by the timestamp's own clock.

    None if there is no timestamp, or the name is another.
    """
    if name not in (WEEKDAY, TIME_OF_DAY) or TIMESTAMP not in readings:
        return None
    text = category(TIMESTAMP, readings[TIMESTAMP]).strip()
    if not text:
        return math.nan
    try:
        time = datetime.fromisoformat(text.upper())
        if zone and time.tzinfo:
            time = time.astimezone(zone_named(zone))
    except (ValueError, OverflowError):
        raise InvalidInput(
            f"the timestamp {quoted(text)} is not of the form 2026-01-05T07:30", "readings"
        ) from None
    seconds = time.hour * 3600 + time.minute * 60 + time.second
    return float(time.isoweekday() if name == WEEKDAY else seconds)


def is_closure(name: object) -> bool:
    return isinstance(name, str) and name[: len(CLOSED)].lower() == CLOSED


def closed_by(readings: Mapping[str, Any]) -> list[str]:
    """The edges that `closed:EDGE` readings close. An empty one closes nothing."""
    # Few names have a colon, and that is quicker to test.
    marks = [name for name in readings if ":" in str(name) and is_closure(name)]
    return [name[len(CLOSED) :] for name in marks if abs(number(name, readings[name])) > 0]


def closed_ids(closed: Iterable[str]) -> list[str]:
    """One id is taken as such, not letter by letter."""
    return [closed] if isinstance(closed, str) else list(map(str, closed))


def column(scenarios: Scenarios, name: str, *, categorical: bool = False) -> NDArray[Any]:
    """A whole column of readings. A cell that is no number, but should be, becomes infinite."""
    cells = scenarios.features[name]
    if categorical == (name in scenarios.text):
        return cells
    if categorical:
        return np.array([as_category(cell) for cell in cells], dtype=object)
    parsed = dict.fromkeys(cells, math.inf)
    for cell in parsed:
        with suppress(InvalidInput):
            parsed[cell] = number(name, cell)
    return np.array([parsed[cell] for cell in cells])


def _parse(name: str, text: str) -> float:
    word = text.strip().lower()
    if name == WEEKDAY and word in _WEEKDAYS:
        return float(_WEEKDAYS[word])
    if name == TIME_OF_DAY and (clock := _CLOCK.fullmatch(word)):
        hours, minutes, seconds = map(int, clock.groups("0"))
        return float(hours % 24 * 3600 + minutes * 60 + seconds)
    try:
        return _TRUTH[word] if word in _TRUTH else float(word or "nan")
    except ValueError:
        form = _FORMS.get(name, "a number")
        raise InvalidInput(
            f"the reading {quoted(name)} must be {form}, not {quoted(text)}", "readings"
        ) from None
