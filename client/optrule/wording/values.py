"""Numbers, times and users' text, as they are printed."""

import re
from collections.abc import Sequence
from decimal import Decimal

from optrule.model.scenarios import SECONDS_A_DAY, TIME_OF_DAY, WEEKDAY
from optrule.model.training import Reading

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MINUTES_A_DAY = 1440

# Control characters, line breaks, marks that reorder text, and halves of surrogate pairs.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: str) -> str:
    """Text on one line that a terminal shows and does not obey. The escapes are JSON's."""
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def exact(value: float, unit: str = "") -> str:
    """The shortest text that reads back as this very number. Thresholds are printed so."""
    return _with_unit(repr(float(value) + 0.0).removesuffix(".0"), unit)


def duration(value: float, unit: str) -> str:
    """A margin or a limit, exactly. Whole minutes of seconds read as minutes."""
    if unit == "s" and abs(value) >= 120 and value % 60 == 0:
        return exact(value / 60, "min")
    return exact(value, unit)


def rounded(value: float, unit: str = "", digits: int = 4) -> str:
    """A figure on which no decision rests. Whole digits are never rounded away."""
    whole = 10 ** (digits - 1) <= abs(value) < 1e15
    return _with_unit(f"{value:.0f}" if whole else f"{value + 0.0:.{digits}g}", unit)


def percent(share: float | None) -> str:
    """A share, which reads as 0% or 100% only if it is."""
    if share is None:
        return "no gap"
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1 - 1e-12:
        return "over 99.9%"
    return f"{round(100 * share, 1) + 0.0:.1f}".removesuffix(".0") + "%"


def clock(seconds: float) -> str:
    """Seconds since midnight as 07:30, with the seconds and their fraction unless they are 0."""
    minutes, rest = divmod(Decimal(exact(seconds)), 60)
    time = f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"
    return f"{time}:{'0' if rest < 10 else ''}{rest:f}" if rest else time


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def joined(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_clock(reading: Reading) -> bool:
    """Whether it counts seconds since midnight. A user's own column may count hours or minutes."""
    in_seconds = reading.high is None or MINUTES_A_DAY < reading.high <= SECONDS_A_DAY
    return reading.name == TIME_OF_DAY and in_seconds and not reading.categories


def is_weekday(reading: Reading) -> bool:
    """Whether it counts days from Monday as 1. A user's own column may count from 0."""
    in_week = all(end is None or 1 <= end <= len(DAYS) for end in (reading.low, reading.high))
    return reading.name == WEEKDAY and in_week and not reading.categories


def _with_unit(number: str, unit: str) -> str:
    return f"{number} {plain(unit)}" if unit else number
