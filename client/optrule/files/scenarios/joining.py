"""Joining the scenarios of several files, by the names of their columns."""

from collections import Counter
from functools import partial

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.files.origin import Origin, counted
from optrule.files.scenarios.columns import CLOSED, WEIGHT, resolve_unknown
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.times import Times
from optrule.files.scenarios.wide_table import Rows, WideTable
from optrule.files.scenarios.zones import may_be_repeated
from optrule.files.tables.table import RawTable
from optrule.util.checks import listed
from optrule.util.names import match_names


def origin_of(parts: list[WideTable]) -> Origin:
    """What to call all the files together."""
    first = parts[0].table.origin
    return (
        Origin(f"{first.name} and {counted(len(parts) - 1, 'more file')}") if parts[1:] else first
    )


def join(parts: list[WideTable], request: Request) -> WideTable:
    """One table of all the rows. Rows of one moment become one, unless they disagree."""
    if len(parts) == 1:
        return parts[0]
    origin, tables = origin_of(parts), [part.table for part in parts]
    names = _align(tables, origin, request)
    times = _all_times(parts)
    count = sum(map(len, tables))
    request.check_cells(count * len(names), origin)
    rows = np.arange(count) if times is None else _rows_by_moment(parts, origin)
    joined = _merged(tables, names, rows, origin)
    if joined is None:
        origin.report(
            "the files have different values for the same moments, so each row is a scenario"
        )
        joined = _merged(tables, names, rows := np.arange(count), origin)
        assert joined is not None
    elif len(joined) < count:
        origin.report(
            f"merged {count:,} rows into {counted(len(joined), 'scenario')}, by their times"
        )
    for name in list(joined.text):
        if any(name in table.slots and name not in table.text for table in tables):
            resolve_unknown(joined, name, request)
    for name in (name for name in names if name.startswith(CLOSED)):
        np.nan_to_num(joined.numbers(name), copy=False)  # a file without the column closes nothing
    first_rows = np.unique(rows, return_index=True)[1]
    meta = list(dict.fromkeys(name for part in parts for name in part.meta))
    joined.cell_error = partial(_cell_error, tables, rows)
    return WideTable(joined, times and times.take(first_rows), meta)


def _cell_error(
    tables: list[RawTable], rows: Rows, message: str, row: int, name: str
) -> InvalidInput:
    """Of the files that make up a row, the error names one that has the column, if any has."""
    owns = np.split(rows, np.cumsum([len(table) for table in tables])[:-1])
    found = [
        (table, at)
        for table, own in zip(tables, owns, strict=True)
        for at in np.flatnonzero(own == row)
    ]
    table, at = max(found, key=lambda pair: name in pair[0].slots)
    return table.error(message, at, name)


def _align(tables: list[RawTable], origin: Origin, request: Request) -> list[str]:
    """Spell each column as the first file with it does, and list them all."""
    counts: Counter[str] = Counter()
    for table in tables:
        if any(name not in counts for name in table.slots):
            free = [name for name in counts if name not in request.wanted]
            table.rename(match_names([n for n in table.slots if n not in request.wanted], free))
        counts.update(table.names)
    if 0 < counts[WEIGHT] < len(tables) and WEIGHT not in request.wanted:
        without = next(table for table in tables if WEIGHT not in table.slots)
        raise without.origin.error(f"there is no column {WEIGHT!r}, though other files have one")
    some = [name for name, count in counts.items() if count < len(tables)]
    if some := [name for name in some if not name.startswith(CLOSED)]:
        origin.report(f"not every file has the column {listed(some)}, which is empty for those")
    return list(counts)


def _all_times(parts: list[WideTable]) -> Times | None:
    timed = [part.times for part in parts if part.times]
    if not timed:
        return None
    for part in parts:
        if part.times is None:
            raise part.table.origin.error(
                "it has no timestamps, though other files have; give only files of scenarios"
            )
        if part.times.zone != timed[0].zone:
            raise part.table.origin.error(
                f"its times are not in the zone of {parts[0].table.origin.name}; name the local"
                " one with --time-zone"
            )
    return Times.joined(timed)


def _rows_by_moment(parts: list[WideTable], origin: Origin) -> Rows:
    """For each row of the files, its row in the joined table."""
    each = [_moments(part.times) for part in parts if part.times]
    moments, distinct = np.concatenate(each), [np.unique(own) for own in each]
    if np.isnat(moments).any():
        return np.arange(len(moments))
    _, first, moment = np.unique(moments, return_index=True, return_inverse=True)
    if (count := sum(map(len, distinct))) == len(moments):
        return np.argsort(np.argsort(first))[moment]  # in the order of the files
    if len(first) < count:
        origin.report(
            "the files have moments in common, but one has several rows for a moment, so each row"
            " is a scenario"
        )
    return np.arange(len(moments))


def _moments(times: Times) -> NDArray[np.datetime64]:
    """The instants. In the hour that clocks repeat, the row further down has the later one."""
    moments = times.instants.astype("datetime64[ms]")
    again = np.setdiff1d(np.arange(len(moments)), np.unique(moments, return_index=True)[1])
    if times.later is not None:
        moments[again] = times.later[again]
    elif not times.zone and all(map(may_be_repeated, times.local[again])):
        # Moved an hour on, such a row would collide with the row of the next local time.
        moments[again] += np.timedelta64(1, "ms")
    return moments


def _merged(
    tables: list[RawTable], names: list[str], rows: Rows, origin: Origin
) -> RawTable | None:
    """The cells of all tables, each put in its row. None if two differ and want the same place."""
    count, slots = int(rows.max()) + 1, {name: slot for slot, name in enumerate(names)}
    values = np.full((count, len(names)), np.nan)
    text = {name: np.full(count, "", dtype=object) for table in tables for name in table.text}
    lines, origins = np.zeros(count, dtype=np.int64), np.empty(count, dtype=object)
    ends = np.cumsum([len(table) for table in tables])
    for table, own in zip(tables, np.split(rows, ends[:-1]), strict=True):
        numeric = [name for name in table.slots if name not in text]
        place = np.ix_(own, np.array([slots[name] for name in numeric], np.intp))
        old, new = values[place], table.values[:, [table.slots[name] for name in numeric]]
        if (np.abs(old - new) > 0).any():
            return None
        values[place] = np.where(np.isnan(new), old, new)
        for name in text.keys() & table.slots.keys():
            was, now = text[name][own], np.array(table.cells(name), dtype=object)
            if ((was != now) & (was != "") & (now != "")).any():
                return None
            text[name][own] = np.where(now == "", was, now)
        lines[own], origins[own] = table.lines, table.origin
    cells = {name: column.tolist() for name, column in text.items()}
    joined = RawTable(origin, slots, values, cells, lines, ".", row_origins=origins.tolist())
    joined.categorical = {name for table in tables for name in table.categorical}
    return joined
