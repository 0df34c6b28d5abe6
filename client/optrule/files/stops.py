"""The stops of a round, from a list or a file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

from optrule.errors import InvalidInput
from optrule.files.graphs import geojson
from optrule.files.graphs.edge_list import X, Y, points_in
from optrule.files.graphs.graph import Point
from optrule.files.opening import FilePath, as_text, first_characters, one_file
from optrule.files.origin import Origin
from optrule.files.schedules import Moment
from optrule.files.tables.formats import read_table
from optrule.files.tables.table import Expected, Notation, RawTable
from optrule.model.problems.visits import Visit
from optrule.util.checks import listed
from optrule.util.names import keyword

NODE = ("node", "node_id", "osmid")
_NAME = ("name", "label", "stop_name", "stop", "customer", "address")
_ID = ("id", "stop_id")
_COLUMNS = (NODE, _NAME, _ID, (*X, "stop_lon"), (*Y, "stop_lat"))


@dataclass(frozen=True)
class Stop:
    """A stop as the user gives it: by its node or else by its coordinates.

    Attributes:
        id: What a table of travel times, or a plan, calls it.
        table: The table that lists it, if one does, and `row` is its row there.
        stop_time: The seconds spent at it, if they are known. They are read from the table only
            once the kind of round is known, and so is the window from `opens` to `closes`.
    """

    id: str
    node: str | None = None
    name: str = ""
    point: Point | None = None
    table: RawTable | None = None
    row: int = 0
    stop_time: float | None = None
    opens: Moment | None = None
    closes: Moment | None = None

    def error(self, message: str, field: str = "stops") -> InvalidInput:
        """An error that names the stop's row, if it has one."""
        placed = message if self.table is None else self.table.error(message, self.row).message
        return InvalidInput(placed, field)

    def report(self, message: str) -> None:
        (Origin("the stops") if self.table is None else self.table.origin).report(message)


def is_table(places: object) -> TypeGuard[FilePath]:
    """Whether places are given as a file or a frame, either of which `read_stops` reads."""
    return isinstance(places, str | os.PathLike) or hasattr(places, "columns")


def stops_of(stops: FilePath | Sequence[Visit | str | Point], notation: Notation) -> list[Stop]:
    """The stops in a file, a frame or a list."""
    if is_table(stops):
        return stops_in(read_stops(stops, notation))
    assert not isinstance(stops, os.PathLike)
    return [_stop(stop) for stop in stops]


def _stop(stop: Visit | str | Point) -> Stop:
    if isinstance(stop, Visit):
        ends = stop.opens, stop.closes
        opens, closes = (None if at is None else Moment(at, "span", "") for at in ends)
        time = stop.stop_time or None
        return Stop(stop.node, stop.node, stop.name, stop_time=time, opens=opens, closes=closes)
    if isinstance(stop, tuple | list):
        return Stop(",".join(map(str, stop)), point=stop)
    if not isinstance(stop, str) or not stop:
        raise InvalidInput(
            f"a stop needs a node's id as text, or coordinates, not {stop!r}", "stops"
        )
    return Stop(stop, stop)


def read_stops(path: Any, notation: Notation, also: Sequence[str] = ()) -> RawTable:
    """A file or a frame of places. `also` has further words that a file's header may hold."""
    if hasattr(path, "columns"):
        from optrule.files.graphs.frames import frame_table  # pandas is slow to import

        return frame_table(path, "places")
    names = {*also, *(name for column in _COLUMNS for name in column)}

    def bare_list(rows: list[list[str]]) -> list[str] | None:
        is_bare = all(len(row) == 1 for row in rows) and keyword(rows[0][0]) not in {
            *names,
            "stops",
        }
        return ["id"] if is_bare else None

    file = one_file(path, notation)
    with file.open() as stream:
        if first_characters(stream).startswith(b"{"):
            text = as_text(stream, file.origin, notation.encoding)
            features = geojson.read_features(text, file.origin)
            return geojson.table_of_points(features, file.origin, notation, NODE + _NAME + _ID)
        return read_table(stream, file.origin, notation, Expected(names, implied_header=bare_list))


def stops_in(table: RawTable) -> list[Stop]:
    node, name, id_, x, y = map(table.find, _COLUMNS)
    key = node or id_ or name or (table.names[0] if len(table.names) == 1 else None)
    if key is None and not (x and y):
        raise table.origin.error(
            f"expected a column 'node', or 'lon' and 'lat', not only {listed(table.names)}"
        )
    points: Sequence[Point | None] = [None] * len(table)
    if x and y:
        table.rename({x: X[0], y: Y[0]})
        points = points_in(table)
    given = [""] * len(table)
    if key:
        given = table.cells(key) if x and y and not node else table.ids(key)
    ids = [cell or f"stop {row}" for row, cell in enumerate(given, start=1)]
    names = table.cells(name) if name else ids
    # Beside coordinates, an id is the customer's and not the graph's.
    return [
        Stop(at, at if node or not point else None, label or at, point, table, row)
        for row, (at, label, point) in enumerate(zip(ids, names, points, strict=True))
    ]
