"""Travel times from stop to stop as a square matrix, which becomes a long table."""

import math
from collections.abc import Sequence
from typing import IO, Any

from optrule.errors import InvalidInput
from optrule.files.graphs.edge_list import point_of
from optrule.files.graphs.geojson import load_json
from optrule.files.origin import Origin
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable, text_of
from optrule.model.problems.segments import ruler
from optrule.util.checks import listed
from optrule.util.names import fold

_ENDS, _TIME = ("origin", "destination"), "value"
_SNAPPED_METRES = 1000  # OSRM gives the point on the road, and not the stop's own


def from_square(table: RawTable, request: Request) -> RawTable:
    """The same table with a leg a row, if its header and one of its columns both list the stops."""
    stops = {fold(node) for node in request.direct_stops}
    heads = [name for name in table.names if fold(name) in stops]
    others = [name for name in table.names if name not in heads]
    counts = {name: len(stops & set(map(fold, table.cells(name)))) for name in others if heads}
    if not any(counts.values()):
        return table
    labels = max(counts, key=counts.__getitem__)
    listed_too = set(map(fold, table.cells(labels)))
    others = [name for name in others if name != labels and fold(name) not in listed_too]
    origins = table.ids(labels)
    legs = [
        (row, head) for row, at in enumerate(origins) for head in heads if fold(at) != fold(head)
    ]
    cells = {name: table.cells(name) for name in (*others, *heads)}
    columns = {name: [cells[name][row] for row, _ in legs] for name in others}
    columns[_ENDS[0]] = [origins[row] for row, _ in legs]
    columns[_ENDS[1]] = [head for _, head in legs]
    columns[_TIME] = [cells[head][row] for row, head in legs]
    long = RawTable.of_text(table.origin, columns, table.lines[[row for row, _ in legs]].tolist())
    long.decimal, long.points_are_decimal = table.decimal, table.points_are_decimal

    def cell_error(message: str, leg: int, name: str) -> InvalidInput:
        row, head = legs[leg]
        return table.error(message, row, head if name == _TIME else name)

    long.cell_error = cell_error
    return long


def read_osrm_table(file: IO[str], origin: Origin, request: Request) -> RawTable:
    """The answer of OSRM's table service, whose `durations` are seconds."""
    document = load_json(file, origin)
    rows = document.get("durations")
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise origin.error("this is JSON, but no table of OSRM's, with 'durations'")
    if not request.direct_stops:
        raise origin.error("OSRM's table is for a round with --stops and without --edges")
    if any(len(row) != len(rows) for row in rows):
        raise origin.error("'durations' must be square: from each stop to each other one")
    request.check_cells(len(rows) ** 2, origin)
    sides = (document.get(side) for side in ("sources", "destinations"))
    sources, targets = (_stops_at(side, len(rows), origin, request) for side in sides)
    if sources is request.direct_stops:
        origin.report(f"took the table's places to be in the order {listed(sources)}")
    legs = [
        (a, b, row, column) for row, a in enumerate(sources) for column, b in enumerate(targets)
    ]
    legs = [leg for leg in legs if leg[0] and leg[1] and leg[0] != leg[1]]
    times = ["null" if (at := rows[row][to]) is None else text_of(at) for *_, row, to in legs]
    columns = {_ENDS[0]: [leg[0] for leg in legs], _ENDS[1]: [leg[1] for leg in legs]}
    lines = [row + 1 for *_, row, _ in legs]
    return RawTable.of_text(Origin(origin.name, "row"), columns | {"duration_s": times}, lines)


def _stops_at(waypoints: Any, count: int, origin: Origin, request: Request) -> Sequence[str]:
    """Each waypoint's stop: by its name, by its location, or else by its position."""
    stops, network = request.direct_stops, request.network
    assert network is not None
    if not isinstance(waypoints, list) or len(waypoints) != count:
        waypoints = [{}] * count
    waypoints = [at if isinstance(at, dict) else {} for at in waypoints]
    names = [text_of(at.get("name")) for at in waypoints]
    if set(map(fold, stops)) <= set(map(fold, names)):
        return names
    points = [point for at in waypoints if (point := point_of(at.get("location")))]
    placed = [stop for stop in stops if stop in network.places]
    if len(points) == count and len(stops) - len(placed) <= (count == len(stops)):
        nearest = {_nearest(points, network.places[stop]): stop for stop in placed}
        if len(nearest) < len(placed) or None in nearest:
            raise origin.error("the table's locations are not those of the stops")
        rest = next((stop for stop in stops if stop not in placed), "")
        return [nearest.get(at, rest) for at in range(count)]
    if count != len(stops):
        raise origin.error(
            f"the table has {count} places and the round has {len(stops)}, so they cannot be"
            " matched by their order; give the stops' coordinates in a file"
        )
    return stops


def _nearest(points: list[tuple[float, float]], place: tuple[float, float]) -> int | None:
    east, north = ruler(place[1])
    metres = [math.hypot((x - place[0]) * east, (y - place[1]) * north) for x, y in points]
    return metres.index(min(metres)) if min(metres) <= _SNAPPED_METRES else None
