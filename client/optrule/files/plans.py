"""A fleet's plan, as a table or as VROOM's solution: for each vehicle, a round in a given order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial

from optrule.errors import InvalidInput, OptruleError
from optrule.files import vroom
from optrule.files.graphs.graph import Point
from optrule.files.opening import FilePath, as_text, first_characters, one_file
from optrule.files.rounds import LAST, Rounds, with_times
from optrule.files.schedules import SEQUENCE, VEHICLE, Schedule, column_of, in_sequence
from optrule.files.stops import Stop, read_stops, stops_in, stops_of
from optrule.files.tables.table import Notation, RawTable
from optrule.model.problems.network import Network
from optrule.model.problems.round import Round, check_stop_count
from optrule.util.checks import listed, quoted

#: For each vehicle, a function that gives its places in order, or raises what is wrong with them.
Vehicles = dict[str, Callable[[], list[Stop]]]


def rounds_in_plan(
    path: FilePath,
    network: Network,
    notation: Notation,
    *,
    stops: FilePath | None = None,
    depot: str | Point | None = None,
    end: str | Point | None = None,
    stop_time: float | str | timedelta = 0.0,
) -> dict[str, Round | OptruleError]:
    """Each vehicle's round, or what is wrong with it. `read_plan` describes the arguments."""
    known = _known_stops(stops, notation)
    rounds = Rounds(True, stop_time)
    found: dict[str, Round | OptruleError] = {}
    for vehicle, places in _vehicles(path, notation, known).items():
        try:
            found[vehicle] = _round(rounds, network, places(), known, (depot, end))
        except OptruleError as error:
            found[vehicle] = type(error)(f"vehicle {quoted(vehicle)}: {error.message}", "plan")
    return found


def _known_stops(path: FilePath | None, notation: Notation) -> list[Stop]:
    stops = [] if path is None else stops_of(path, Notation(encoding=notation.encoding))
    if not stops or stops[0].table is None:
        return stops
    schedule = Schedule(stops[0].table)
    schedule.report_assumptions()
    return [with_times(stop, schedule) for stop in stops]


def _vehicles(path: FilePath, notation: Notation, known: Sequence[Stop]) -> Vehicles:
    file = one_file(path, notation)
    with file.open() as stream:
        if first_characters(stream).startswith(b"{"):
            text = as_text(stream, file.origin, notation.encoding)
            return vroom.vehicles_in(text, file.origin, known)
    return _vehicles_in(read_stops(path, notation, [*VEHICLE, *SEQUENCE]), known)


def _vehicles_in(table: RawTable, known: Sequence[Stop]) -> Vehicles:
    if (column := column_of(table, VEHICLE)) is None:
        raise table.origin.error(f"a plan needs a column 'vehicle', not only {listed(table.names)}")
    rows: dict[str, list[int]] = {}
    for row, vehicle in enumerate(table.ids(column)):
        rows.setdefault(vehicle, []).append(row)
    if not rows:
        raise table.origin.error("the plan is empty")
    schedule = Schedule(table)
    schedule.report_assumptions()
    stops = stops_in(table)
    named = {name: stop for stop in reversed(known) for name in (stop.name, stop.id)}

    def places(own: list[int]) -> list[Stop]:
        listed_ = (stops[row] for row in in_sequence(table, own))
        return [with_times(_looked_up(stop, named), schedule, stop.row) for stop in listed_]

    return {vehicle: partial(places, own) for vehicle, own in rows.items()}


def _looked_up(stop: Stop, named: dict[str, Stop]) -> Stop:
    """A plan may name a row of the file of stops, which then has its place and its times."""
    if stop.point or stop.id not in named:
        return stop
    return replace(named[stop.id], table=stop.table, row=stop.row)


def _round(
    rounds: Rounds,
    network: Network,
    places: list[Stop],
    known: Sequence[Stop],
    ends: tuple[str | Point | None, str | Point | None],
) -> Round:
    """Without a depot, a vehicle starts at its first place, and ends at its last one."""
    if not places:
        raise InvalidInput("it has no stops")
    check_stop_count(len(places), True, spare=2)
    depot, end = (_place_of(place, known) for place in ends)
    if depot is None:
        depot = _place(places[0])
        end = end or (depot if _place(places[-1]) == depot else LAST)
    return rounds.placed(network, depot, places, end)


def _place_of(place: str | Point | None, known: Sequence[Stop]) -> str | Point | None:
    return next((_place(stop) for stop in known if place in (stop.id, stop.name)), place)


def _place(stop: Stop) -> str | Point:
    return stop.node or stop.point or stop.id
