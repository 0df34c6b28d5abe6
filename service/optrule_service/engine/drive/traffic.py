"""What each edge costs as time goes by, and how long a given way then takes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optrule import InvalidInput
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import with_ways_back
from optrule_service.engine.drive import kernels
from optrule_service.engine.drive.timeline import Clock, StillTimeline, Timeline, no_drive
from optrule_service.engine.problems.on_network import EdgeCosts
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import CLOSED, check_columns
from optrule_service.engine.util.arrays import Floats, Ints, Mask


class Traffic:
    """The costs of a network's edges along a timeline.

    A closed edge costs infinity, so a vehicle that meets one waits until it opens.

    Attributes:
        edges: The costs as the feed has them, with a row for each row of the timeline.
        places: Each edge's place in `edges`.
        means: Each edge's mean cost.
        times: The times of the rows of `paid`.
        paid: The costs that vehicles meet, which take in the closures unless the traffic is still.
        closed: By an edge's place, the rows in which it is closed, if there are any.
    """

    def __init__(self, problem: OnNetwork, table: Table, clock: Clock) -> None:
        self.problem = problem
        self.timeline: Timeline
        if clock.is_still:
            timed = table
            self.edges = EdgeCosts.of(problem, table)
            self.edges.check_signs(table, "which no cost of a hub may be")
            worst = self.edges.measured.max(axis=0, initial=0).sum() + self.edges.defaults.sum()
            self.timeline = StillTimeline(table, 4 * worst)
        else:
            self.timeline = Timeline(table, clock.unit, clock.delay)
            timed = table.of_rows(self.timeline.rows)
            self.edges = EdgeCosts.of(problem, timed)
            _check_times(self.edges, timed)
        self.places = {item: place for place, item in enumerate(self.edges.items)}
        self.means = self.edges.means(self.timeline.weights / self.timeline.weights.sum())
        self.times = self.timeline.times
        self.paid = self.edges
        self._steps: dict[tuple[str, ...], tuple[Ints, Floats]] = {}
        self.closed = self._closures(timed)
        if self.closed and not clock.is_still:
            self._add_closures()

    def places_of(self, edges: Sequence[str]) -> Ints:
        return np.array([self.places[edge] for edge in edges], dtype=np.intp)

    def after(self, edges: Sequence[str], clock: Floats) -> Floats:
        """When vehicles that enter a way at these times leave it."""
        if (steps := self._steps.get(key := tuple(edges))) is None:
            steps = self._steps[key] = _merged(self.paid, self.places_of(edges))
        return self._driven(*steps, clock, False)[0]

    def passing(self, edges: Sequence[str], clock: Floats) -> Floats:
        """Nodes by vehicles: when vehicles that enter a way at these times pass its nodes."""
        at = self.places_of(edges)
        return self._driven(self.paid.columns[at], self.paid.defaults[at], clock, True)

    def _driven(self, columns: Ints, defaults: Floats, clock: Floats, every: bool) -> Floats:
        starts = np.ascontiguousarray(clock)
        return kernels.passing(self.times, self.paid.measured, columns, defaults, starts, every)

    def _closures(self, timed: Table) -> dict[int, Mask]:
        closed: dict[int, Mask] = {}
        check_columns(timed, {CLOSED + edge for edge in self.problem.item_ids})
        for name in (name for name in timed.scenarios.features if name.startswith(CLOSED)):
            marks = timed.costs([name], "closure")[:, 0] != 0
            for edge in with_ways_back([name.removeprefix(CLOSED)], self.places):
                if edge in self.places and marks.any():
                    closed[self.places[edge]] = closed.get(self.places[edge], False) | marks
        return closed

    def _add_closures(self) -> None:
        """Give each edge that is ever closed a column of its own, with infinity where it is."""
        closed = self.closed
        edges = self.edges
        at = np.array(list(closed))
        measured = np.hstack([edges.measured, edges.matrix(at)])
        # One more row, in which all is open, lets a vehicle that still waits at the end go on.
        measured = np.vstack([measured, measured[-1]])
        measured[:-1, -len(at) :][np.array(list(closed.values())).T] = np.inf
        columns = edges.columns.copy()
        columns[at] = edges.measured.shape[1] + np.arange(len(at))
        self.paid = replace(edges, measured=measured, columns=columns)
        self.times = np.append(self.times, self.times[-1] + self.timeline.interval)


def traffic_for(problem: OnNetwork, table: Table, clock: Clock) -> Traffic:
    """The last one of a table is kept, as training and its scores both need it."""
    known, traffic = table.shared.get("traffic", (None, None))
    if known != clock or traffic.problem is not problem:
        traffic = Traffic(problem, table, clock)
        table.shared["traffic"] = clock, traffic
    return traffic


def _merged(costs: EdgeCosts, way: Ints) -> tuple[Ints, Floats]:
    """A way's columns and default costs, with each run of edges that have no readings as one."""
    columns = costs.columns[way]
    firsts = np.flatnonzero((columns >= 0) | (np.append(0, columns[:-1])[: len(way)] >= 0))
    defaults = costs.defaults[way]
    return columns[firsts], np.add.reduceat(defaults, firsts) if len(way) else defaults


def _check_times(edges: EdgeCosts, timed: Table) -> None:
    try:
        edges.check_signs(timed, "and a drive needs costs that are times")
    except InvalidInput as error:
        raise no_drive(error.message, error.field) from None
