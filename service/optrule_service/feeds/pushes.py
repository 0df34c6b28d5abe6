"""A request to push readings, checked and brought into one form: a small table with times."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule import Feed, InvalidInput, LimitExceeded, Scenarios
from optrule.client.feeds import MOST_ROWS
from optrule.model.feed import PACES
from optrule.model.feeds import instant_of, instants_of
from optrule.proto import wire
from optrule.routing import readings as read
from optrule.util.checks import listed, natural_order, quoted
from optrule.v1.feeds_pb2 import PutReadingsRequest
from optrule_service.feeds.state import Layout

# A code such as 007 is a category, though Python would read it as a number.
_NUMBER = re.compile(r"(?i)[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|", re.ASCII)


@dataclass(frozen=True)
class Push:
    """Readings in the feed's own unit. NaN and "" are empty ones.

    Attributes:
        times: Each row's time, in milliseconds since 1970.
        values: The numbers, rows by `columns`.
        text: The other cells, by the name of their column.
    """

    times: NDArray[np.int64]
    columns: Sequence[str]
    values: NDArray[np.float64]
    text: Mapping[str, Sequence[str]] = field(default_factory=dict)
    meta: Sequence[str] = ()


@dataclass(frozen=True)
class Offer:
    """What a request holds, as far as it can be read without the feed that it is for."""

    request: PutReadingsRequest
    readings: Mapping[str, Any]
    table: Scenarios | None
    formats: Sequence[Feed]

    @staticmethod
    def of(request: PutReadingsRequest, readings: Mapping[str, Any]) -> "Offer":
        formats = [wire.decode(request.format, "format")]
        if not request.HasField("scenarios"):
            return Offer(request, _with_closures(request, readings), None, formats)
        if readings or request.closed or request.opened or request.HasField("time"):
            raise InvalidInput(
                "a table has its own times and closures; push it without readings, time, closed "
                "and opened",
                "scenarios",
            )
        table = wire.decode(request.scenarios, "scenarios")
        if len(table) > MOST_ROWS:
            raise LimitExceeded(
                f"a push has {len(table):,} rows, and the limit is {MOST_ROWS:,}", "scenarios"
            )
        # The zone of a table says how to read its own times, and nothing about the feed.
        formats.insert(0, replace(table.feed or Feed(), time_zone=None))
        return Offer(request, {}, table, formats)

    def push(self, layout: Layout, now: float) -> Push:
        """The readings for a feed of this layout. `now` is in seconds since 1970."""
        if self.table is None:
            time = self._time(layout, now)
            readings = dict(self.readings)
            readings.pop(read.TIMESTAMP, None)
            push = _of_one_moment(readings, round(time * 1000), layout)
        else:
            push = _of_table(self.table, layout, now)
        push = _typed(push, layout)
        return _without_new_empties(push, layout) if len(push.times) == 1 else push

    def _time(self, layout: Layout, now: float) -> float:
        stamp = self.readings.get(read.TIMESTAMP)
        if not self.request.HasField("time"):
            zone = layout.format.time_zone
            return now if stamp is None else instant_of(str(stamp), "timestamp", zone).timestamp()
        if stamp is not None:
            raise InvalidInput("give the time or the reading 'timestamp', not both", "time")
        return wire.decode(self.request.time, "time").timestamp()


def _with_closures(request: PutReadingsRequest, readings: Mapping[str, Any]) -> dict[str, Any]:
    if both := sorted(set(request.closed).intersection(request.opened)):
        raise InvalidInput(f"{listed(both)} is both closed and opened", "opened")
    opened = {read.CLOSED + edge: 0.0 for edge in request.opened}
    return {**readings, **opened} | {read.CLOSED + edge: 1.0 for edge in request.closed}


def _of_one_moment(readings: Mapping[str, Any], time: int, layout: Layout) -> Push:
    """A request's map has no order, so names that are new to the feed get their natural one."""
    is_known = readings.keys() <= layout.positions.keys()
    numbers = dict(
        readings if is_known else sorted(readings.items(), key=lambda one: natural_order(one[0]))
    )
    text = {name: [value] for name, value in numbers.items() if type(value) is str}
    for name in text:
        del numbers[name]
    # numpy takes None for NaN.
    return Push(np.array([time]), list(numbers), np.array([[*numbers.values()]], dtype=float), text)


def _of_table(table: Scenarios, layout: Layout, now: float) -> Push:
    if table.timestamps is None or np.isnat(table.timestamps).any():
        raise InvalidInput("each row of a push needs a timestamp", "scenarios.timestamps")
    own = table.feed or Feed()
    if not (zone := own.time_zone or layout.format.time_zone):
        raise InvalidInput(
            "the timestamps have no offset, and the feed has no time zone; give one, as with "
            "--time-zone Europe/Copenhagen",
            "format.time_zone",
        )
    times = instants_of(table.timestamps, zone, now).astype(np.int64) * 1000
    columns = list(table.columns)
    values = _as_speeds(table, own) if own.speed_unit else table.values
    if table.weights is not None:
        columns.append("weight")
        values = np.column_stack([values, table.weights])
    return Push(times, columns, values, table.text, table.meta)


def _as_speeds(table: Scenarios, own: Feed) -> NDArray[np.float64]:
    """A file's reader has turned speeds into seconds, and a feed keeps them as speeds."""
    lengths = np.array([own.lengths.get(name, np.nan) for name in table.columns])
    at_unit_speed = lengths * PACES[str(own.speed_unit)]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        speeds = np.where((lengths == 0) & (table.values == 0), 1.0, at_unit_speed / table.values)
        # Two divisions leave a rounding error, without which the speed is as the file had it.
        tidy = speeds.round(8)
        speeds = np.where(at_unit_speed / tidy == table.values, tidy, speeds)
    return np.where(np.isnan(lengths), table.values, speeds)


def _typed(push: Push, layout: Layout) -> Push:
    """Each name holds numbers or categories, as the feed's first push of it decided."""
    numbers = {}
    text = {}
    for name, cells in push.text.items():
        if _holds_numbers(name, cells, layout):
            numbers[name] = [read.number(name, cell) for cell in cells]
        else:
            text[name] = cells
    names = [*push.columns, *numbers]
    values = np.column_stack([push.values, *numbers.values()])
    for name in sorted(layout.categories.keys() & push.columns):
        at = names.index(name)
        text[names.pop(at)] = [read.category(name, cell) for cell in values[:, at].tolist()]
        values = np.delete(values, at, axis=1)
    for at in np.flatnonzero(np.isinf(values).any(axis=0)).tolist():
        raise InvalidInput(f"the reading {quoted(names[at])} is infinite", "readings")
    return replace(push, columns=_with_plain_closures(names, values), values=values, text=text)


def _without_new_empties(push: Push, layout: Layout) -> Push:
    """An empty reading does not show whether its name is to hold numbers or categories."""
    empty = np.flatnonzero(np.isnan(push.values[0])).tolist()
    if not (new := {at for at in empty if push.columns[at] not in layout.positions}):
        return push
    kept = [at for at in range(len(push.columns)) if at not in new]
    return replace(push, columns=[push.columns[at] for at in kept], values=push.values[:, kept])


def _holds_numbers(name: str, cells: Sequence[str], layout: Layout) -> bool:
    if name in layout.positions or read.is_closure(name):
        return name not in layout.categories
    return len(cells) == 1 and bool(_NUMBER.fullmatch(cells[0].strip()))


def _with_plain_closures(names: list[str], values: NDArray[np.float64]) -> list[str]:
    """Spell each closure's name alike, and make its cells 0 or 1."""
    for at in [at for at, name in enumerate(names) if ":" in name and read.is_closure(name)]:
        names[at] = read.CLOSED + names[at][len(read.CLOSED) :]
        values[:, at] = np.abs(values[:, at]) > 0
    return names
