"""Time zones of a column of times, and the nights on which clocks change."""

from calendar import SUNDAY, monthrange
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from optrule.errors import InvalidInput
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable
from optrule.model.feed import zone_named
from optrule.util.names import keyword

# By month, the Sundays on which Europe, North America, Australia and New Zealand change their
# clocks: the first, the second or the last.
_USUAL_SUNDAYS = {3: (2, -1), 4: (1,), 9: (-1,), 10: (1, -1), 11: (1,)}
_SUMMER_TIME = timedelta(hours=1)


def in_one_zone(
    table: RawTable, column: str, moments: list[datetime], request: Request
) -> tuple[list[datetime], str | None]:
    """The moments as local times, and the name of their zone if that is known.

    An offset alone names no zone: +01:00 is Berlin in winter and London in summer. Such times stay
    as they are written, so that later ones are taken by the clock on the wall too.
    """
    if "utc" in keyword(column).split("_"):
        moments = [at if at.tzinfo else at.replace(tzinfo=UTC) for at in moments]
    offsets = {moment.utcoffset() for moment in moments}
    stated = [offset for offset in offsets if offset is not None]
    if zone := request.zone or _own_zone(table, column):
        if None in offsets and request.time_zone:
            table.origin.report("times without a zone were taken as local, not converted")
        try:
            return [at.astimezone(zone) if at.tzinfo else at for at in moments], zone.key
        except OverflowError:
            raise table.origin.error(
                "a time lies at the end of the calendar", column=column
            ) from None
    if stated and (None in offsets or max(stated) - min(stated) > _SUMMER_TIME):
        raise table.origin.error(
            "the times are in different zones; name the local one with --time-zone", column=column
        )
    if stated == [timedelta()]:
        table.origin.report(
            "the times are in UTC, and so are weekday and time_of_day; for local time, use"
            " --time-zone"
        )
        return moments, "UTC"
    if stated and not request.rule:
        table.origin.report(
            "the times are kept as written; for a rule that converts times from other zones, name"
            " theirs with --time-zone"
        )
    return moments, None


def _own_zone(table: RawTable, column: str) -> ZoneInfo | None:
    """The zone that a frame or a Parquet file has for the column, unless that is plain UTC."""
    if table.time_zones.get(column, "UTC") != "UTC":
        with suppress(InvalidInput):
            return zone_named(table.time_zones[column])
    return None


def offsets_at(local: datetime, zone: str) -> tuple[float, float]:
    """Seconds ahead of UTC, the first and the second time that clocks show this."""
    first, second = (zone_named(zone).utcoffset(local.replace(fold=fold)) for fold in (0, 1))
    return (first or timedelta()).total_seconds(), (second or timedelta()).total_seconds()


def clocks_change_on(day: date, zone: str | None) -> bool:
    """Whether clocks change on a day. Without a zone, whether they do in the usual places."""
    if zone:
        start, end = (offsets_at(datetime.combine(day, at), zone)[0] for at in (time.min, time.max))
        return start != end
    is_last = day.day + 7 > monthrange(day.year, day.month)[1]
    counts = {(day.day + 6) // 7, -1 if is_last else 0}
    return day.weekday() == SUNDAY and not counts.isdisjoint(_USUAL_SUNDAYS.get(day.month, ()))


def may_be_repeated(local: np.datetime64) -> bool:
    """Whether a time of no known zone lies in a night on which clocks usually change."""
    moment = local.item()
    return isinstance(moment, datetime) and 0 < moment.hour < 4 and clocks_change_on(moment, None)
