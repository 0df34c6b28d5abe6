"""The usual spellings of one date or time."""

import re
from datetime import datetime, timedelta, timezone

ORDERS = ("dmy", "mdy", "ymd")

_LONGEST = 80

_MONTHS = "january february march april may june july august september october november december"
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]m))"
    r" ?(?P<half>[ap]m)?"
)
_ZONE = r"(?P<utc>z|utc|gmt)?(?P<offset>[-+]\d\d(?::?\d\d)?)?(?P<zone> ?(?<= )[a-z]{3,4})?"
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_MOMENT = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{_PART}([-/. ,]+){_PART}[-/. ,]+{_PART}"
    rf"(?:(?:t|,? |_){_CLOCK} ?{_ZONE})?",
    re.ASCII,
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?(z?))?")
_PERIOD = re.compile(r"(.{8,40}?) [-–] (.{4,40})")
_ZONE_NOTE = re.compile(r" ?\([A-Z/]{3,9}\)$")


def is_date(cell: str) -> bool:
    """Whether the cell is a date, with or without a time, in any order of day and month."""
    return (
        6 <= len(cell) <= _LONGEST
        and not cell.isdigit()
        and any(parse_date(cell, order) for order in ORDERS)
    )


def period_of(cell: str) -> tuple[str, str] | None:
    """The start and the end of a period written as `02.03.2026 00:00 - 02.03.2026 01:00 (CET)`."""
    found = _PERIOD.fullmatch(cell)
    start, end = (_ZONE_NOTE.sub("", part) for part in found.groups()) if found else ("", "")
    return (
        (start, end) if is_date(start) and (is_date(end) or parse_clock(end) is not None) else None
    )


def parse_date(cell: str, order: str, *, stated: bool = False) -> datetime | None:
    """The moment, with `order` applied where the spelling does not show the order itself.

    Unless the order is `stated`, custom counts too: with points, the day comes first.
    """
    found = _MOMENT.fullmatch(_spread(" ".join(cell.lower().split())))
    if not found:
        return None
    first, separator, second, third = found.group(1, 2, 3, 4)
    order = _evident_order(first, second, third) or order
    unusual = {"mdy": separator == ".", "ymd": separator != "-"}.get(order, False)
    if unusual and not stated and first.isdigit() and len(first) < 4:
        return None
    parts = dict(zip(order, (first, second, third), strict=True))
    # A day or a month of three digits is rather part of a number, such as 1,001.50.
    if len(parts["y"]) not in (2, 4) or any(parts[at][2:].isdigit() for at in "dm"):
        return None
    try:
        day = datetime(_year(parts["y"]), _month(parts["m"]), int(parts["d"]), tzinfo=_zone(found))
        return day + timedelta(seconds=_seconds(found) if found["hour"] else 0)
    except (ValueError, OverflowError):
        return None


def parse_clock(cell: str) -> int | None:
    """Seconds since midnight, from a time such as 07:30 or 7:30 pm.

    As in timetables, the hours may run on into the next day, up to 47:59:59.
    """
    found = re.fullmatch(_CLOCK, cell.lower())
    try:
        return _seconds(found, (47, 59, 59)) if found and (":" in cell or found["half"]) else None
    except ValueError:
        return None


def parse_weekday(cell: str) -> int | None:
    """1 for Monday to 7, from an English name or its first three letters or more."""
    return _position(cell.lower(), _DAYS)


def _spread(cell: str) -> str:
    """20240131T0815 as 2024-01-31 08:15:00."""
    if found := _COMPACT.fullmatch(cell):
        return "{}-{}-{} {}:{}:{}".format(*found.groups("00")) + (found[7] or "")
    return cell


def _evident_order(first: str, second: str, third: str) -> str | None:
    if first.isalpha():
        return "mdy"
    if len(first) == 4:
        return "ymd"
    return "dmy" if second.isalpha() else None


def _position(word: str, words: str) -> int | None:
    numbered = enumerate(words.split(), start=1)
    return next((at for at, full in numbered if len(word) >= 3 and full.startswith(word)), None)


def _year(part: str) -> int:
    return int(part) if len(part) == 4 else 1969 + (int(part) - 69) % 100


def _month(part: str) -> int:
    return _position(part, _MONTHS) or int(part)


def _seconds(found: re.Match[str], latest: tuple[int, int, int] = (24, 0, 0)) -> int:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > latest:
        raise ValueError("no such time")
    if found["half"]:
        if hour > 12:
            raise ValueError("no such time")
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    return hour * 3600 + minute * 60 + second


def _zone(found: re.Match[str]) -> timezone | None:
    # Abbreviations such as CST mean several zones, so they leave the time as it is written.
    if offset := found["offset"]:
        shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
        return timezone(-shift if offset[0] == "-" else shift)
    return timezone(timedelta()) if found["utc"] else None
