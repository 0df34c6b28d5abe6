"""From a user's stops to a round: on a road network, or on none."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import combinations, permutations

from optrule.errors import InvalidInput
from optrule.files.graphs.graph import Point
from optrule.files.graphs.kerbside import node_for, with_stops
from optrule.files.graphs.places import NodeFinder, Placed, check_joined
from optrule.files.schedules import VEHICLE, Moment, Schedule, column_of, in_sequence, limits_in
from optrule.files.stops import Stop
from optrule.model.problems.network import Edge, Network
from optrule.model.problems.round import Round, check_stop_count
from optrule.model.problems.visits import Visit
from optrule.model.times import seconds_of
from optrule.util.checks import check_ids, listed, quoted
from optrule.util.names import match_names

#: As the end of a round in a given order, this stands for its last stop.
LAST = "last"


class Rounds:
    """Makes rounds of one kind.

    Args:
        keep_order: Whether the stops are served in the given order.
        stop_time: The time at each stop that has none of its own.
    """

    def __init__(self, keep_order: bool = False, stop_time: float | str | timedelta = 0.0) -> None:
        self._keep_order = keep_order
        self._stop_time = seconds_of(stop_time, "stop_time")
        if self._stop_time < 0:
            raise InvalidInput("the stop_time cannot be negative", "stop_time")

    def on(
        self, network: Network, depot: str | Point, stops: list[Stop], end: str | Point | None
    ) -> Round:
        """A round on roads. The depot and the end may be given by the name of a stop."""
        return self.placed(network, depot, self._timed(stops), end)

    def placed(
        self, network: Network, depot: str | Point, stops: list[Stop], end: str | Point | None
    ) -> Round:
        """The same for stops that are in their order already, and have their times."""
        finder = NodeFinder(network)
        found = [_placed(stop, finder) for stop in stops]
        rows = {
            name: row
            for row, stop in enumerate(stops)
            for name in (stop.id, stop.name)
            if name not in network.nodes
        }

        def end_at(place: str | Point, role: str) -> Placed:
            if not isinstance(place, str) or place not in rows:
                return finder.place(place, role)
            found[rows[place]] = _placed(stops[rows[place]], finder, role)
            return found[rows[place]]

        start = end_at(depot, "depot")
        if self._ends_at_last_stop(end, stops, network.nodes):
            last = found[-1]
        else:
            last = start if end is None or end == depot else end_at(end, "end")
        # A file may list the depot's own address, which is no stop even between junctions.
        ends = [at for at in (start, last) if at.role != "stops"]
        twins = {node_for(at.spot): at.node for at in ends if at.spot and not at.spot.node}
        found = [replace(at, node=twins.get(at.node, at.node)) for at in found]
        last = replace(last, node=twins.get(last.node, last.node))
        finder.report(list({id(at.spot): at for at in (*found, start, last)}.values()))
        inner = {at.node: at.spot for at in found if at.spot and at.node not in network.nodes}
        network = with_stops(network, inner)
        for stop, at in zip(stops, found, strict=True):
            if stop.table is not None and self._keep_order and at.node not in network.nodes:
                raise stop.error(f"unknown stop: the graph has no node {quoted(at.node)}")
        check_joined(network, [start, *(at for at in found if at.role == "stops"), last])
        end = None if end is None else last.node
        visits = self._visits(stops, [at.node for at in found], (start.node, end))
        return Round(network, start.node, visits, end=end, keep_order=self._keep_order)

    def direct(self, depot: str, stops: list[Stop], end: str | None, undirected: bool) -> Round:
        """A round with an edge `A-B` from each of its places to each other one."""
        stops = self._timed(stops)
        check_stop_count(len({stop.id for stop in stops}), False, spare=2)
        if stops and (table := stops[0].table) is not None and not self._keep_order:
            table.unique([stop.id for stop in stops], "stop")
        ids = {stop.name: stop.id for stop in stops} | {stop.id: stop.id for stop in stops}
        end = stops[-1].id if self._ends_at_last_stop(end, stops, frozenset()) else end
        given = [depot, *([end] if end else [])]
        ids |= {name: ids[known] for name, known in match_names(given, ids).items()}
        depot = ids.get(depot, depot)
        end = end and ids.get(end, end)
        visits = self._visits(stops, [stop.id for stop in stops], (depot, end))
        nodes = list(dict.fromkeys([depot, *(visit.node for visit in visits), end or depot]))
        check_ids(nodes, "stop", "stops")
        pairs = (combinations if undirected else permutations)(nodes, 2)
        edges = [Edge(f"{one}-{other}", one, other, two_way=undirected) for one, other in pairs]
        # With no other place there is no edge, and the round's own check has the better message.
        edges = edges or [Edge(depot, depot, depot)]
        network = Network(edges, places={stop.id: stop.point for stop in stops if stop.point})
        return Round(network, depot, visits, end=end, direct=True, keep_order=self._keep_order)

    def _ends_at_last_stop(self, end: object, stops: list[Stop], nodes: frozenset[str]) -> bool:
        if not (self._keep_order and stops and isinstance(end, str)):
            return False
        if end == LAST and end not in nodes and all(end not in (s.id, s.name) for s in stops):
            return True
        return end not in nodes and end in (stops[-1].id, stops[-1].name)

    def _timed(self, stops: list[Stop]) -> list[Stop]:
        """The stops with the times that their table gives, and in its sequence if that is kept."""
        check_stop_count(len(stops), self._keep_order, spare=2)
        if not stops or (table := stops[0].table) is None:
            return stops
        schedule = Schedule(table)
        if self._keep_order:
            if (column := column_of(table, VEHICLE)) and len(set(table.cells(column))) > 1:
                message = f"the column {quoted(column)} names several vehicles; read it with --plan"
                raise table.origin.error(message, field="stops")
            schedule.report_assumptions()
            return [
                with_times(stops[row], schedule) for row in in_sequence(table, range(len(stops)))
            ]
        if limits := limits_in(table):
            table.origin.report(
                f"the round chooses its own order, and does not obey {listed(limits, 10)}; to keep "
                "to an order that does, give --keep-order, or --plan for a whole fleet"
            )
        # A free order does not depend on the times at the stops, so a column that only looks like
        # one of them is no reason to refuse the file.
        try:
            return [replace(stop, stop_time=schedule.stop_time(stop.row)) for stop in stops]
        except InvalidInput as error:
            table.origin.report(f"left out the times at the stops: {error.message}")
            return stops

    def _visits(
        self, stops: list[Stop], nodes: list[str], ends: tuple[str, str | None]
    ) -> list[Visit]:
        return (self._in_order if self._keep_order else self._in_any_order)(stops, nodes, ends)

    def _in_any_order(
        self, stops: list[Stop], nodes: list[str], ends: tuple[str, str | None]
    ) -> list[Visit]:
        """A file may list the depot too, and two addresses may lie at one node."""
        visits: list[Visit] = []
        placed: dict[str, int] = {}
        for stop, node in zip(stops, nodes, strict=True):
            visit = self._visit(stop, node, 0.0)
            if node in ends and stop.table:
                _report_as_an_end(stop, "starts" if node == ends[0] else "ends")
            elif node in placed and (stop.table or stop.node is None):
                visits[placed[node]] = _merged(visits[placed[node]], visit, stop)
            else:
                placed[node] = len(visits)
                visits.append(visit)
        return visits

    def _in_order(
        self, stops: list[Stop], nodes: list[str], ends: tuple[str, str | None]
    ) -> list[Visit]:
        """A file's first row may be the depot, with the round's start, and so may its last."""
        rows = list(zip(stops, nodes, strict=True))
        start = None
        if rows and stops[0].table and nodes[0] == ends[0]:
            start = rows.pop(0)[0].opens
            _report_as_an_end(stops[0], "starts")
        if rows and stops[-1].table and nodes[-1] == ends[0] and ends[1] in (None, ends[0]):
            _report_as_an_end(rows.pop()[0], "ends")
        seconds = start_of([stop for stop, _ in rows], start)
        return [self._visit(stop, node, seconds) for stop, node in rows]

    def _visit(self, stop: Stop, node: str, start: float) -> Visit:
        return Visit(
            node,
            "" if stop.name == node else stop.name,
            stop_time=self._stop_time if stop.stop_time is None else stop.stop_time,
            opens=stop.opens.seconds - start if stop.opens else None,
            closes=stop.closes.seconds - start if stop.closes else None,
        )


def with_times(stop: Stop, schedule: Schedule, row: int | None = None) -> Stop:
    """A stop with the times of a row, by default its own, as far as that row has any."""
    row = stop.row if row is None else row
    opens, closes = schedule.window(row)
    time = schedule.stop_time(row)
    stop = stop if time is None else replace(stop, stop_time=time)
    return replace(stop, opens=opens or stop.opens, closes=closes or stop.closes)


def start_of(stops: Sequence[Stop], start: Moment | None) -> float:
    """When the round starts, on the clock of its windows. `start` is that of the depot's row."""
    moments = [(at, stop) for stop in stops for at in (stop.opens, stop.closes) if at]
    if not moments:
        return 0.0
    first = start or moments[0][0]
    for moment, stop in moments:
        if moment.kind != first.kind:
            both = f"{quoted(moment.text)} and {quoted(first.text)}"
            raise stop.error(f"the windows mix times such as {both}; write all in one way")
    if start or first.kind == "span":
        return start.seconds if start else 0.0
    opening = [stop.opens for stop in stops if stop.opens]
    advice = "let the first row be the depot, with the start as its tw_start"
    if not opening:
        raise stops[0].error(f"the windows do not say when the round starts; {advice}")
    start = min(opening, key=lambda moment: moment.seconds)
    stops[0].report(
        f"took the round to start at {start.text}, when its first window opens; or else {advice}"
    )
    return start.seconds


def _placed(stop: Stop, finder: NodeFinder, role: str = "stops") -> Placed:
    if stop.node:
        return Placed(stop.name or stop.node, role, stop.node)
    placed = finder.place(stop.point or "", role, stop.name)
    if role == "stops" and placed.spot and not placed.spot.node:
        return replace(placed, node=node_for(placed.spot))
    return placed


def _report_as_an_end(stop: Stop, role: str) -> None:
    unscored = "; its window is not scored" * (role == "ends" and stop.closes is not None)
    name = quoted(stop.name or stop.id)
    stop.report(f"took {name} for where the round {role}, and not for a stop{unscored}")


def _merged(earlier: Visit, later: Visit, stop: Stop) -> Visit:
    """Two customers at one node. A row that only repeats another is more likely a mistake."""
    names = [earlier.name or earlier.node, later.name or stop.id]
    if names[0] == names[1] and stop.node:
        raise stop.error(f"duplicate stop {quoted(names[0])}, which an earlier row has too")
    stop.report(f"made one stop of {listed(names)}, which lie at one node")
    name = " and ".join(dict.fromkeys(names))
    return Visit(earlier.node, name, stop_time=earlier.stop_time + later.stop_time)
