"""The vehicles that drive one trip or round, and how long they take by any way to decide."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from optrule import Visit
from optrule.model.legs import Leg, joined_up
from optrule.model.problems.round import visits_of
from optrule.model.problems.visits import leaving
from optrule_service.engine.drive.roads import Roads
from optrule_service.engine.drive.timeline import no_drive
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.util.arrays import Floats, Ints, Mask

#: Drives one leg: from its number and the times at which the vehicles start it, when they end it.
Driver = Callable[[int, Floats], Floats]


class Departures:
    """The departures that count: those whose drive on the fixed route ends within the rows.

    Every way to decide is scored on these same departures. On a round, those that search the
    network keep the fixed round's order of stops. A round's time leaves out its stop times, and
    takes in any waiting for a time window: a minute that is saved and then waited is not saved.

    Attributes:
        legs: The fixed route, or the fixed round's way to each stop and to its end.
        visits: The stops in that round's order.
        rows: For each departure, the row of the timeline that it follows.
        starts: When it leaves.
        weights: Its weight, as it was given.
        fixed_arrivals: Its `arrivals` on the fixed route.
        fixed: How long it takes on the fixed route.
    """

    def __init__(self, traffic: Traffic, legs: Sequence[Leg], rows: Ints | None = None) -> None:
        self.traffic = traffic
        self.legs = legs
        self.visits = visits_of(traffic.problem, joined_up(legs))
        timeline = traffic.timeline
        rows = np.arange(len(timeline)) if rows is None else rows
        self.starts: Floats = timeline.departures[rows]
        arrivals = self.along(legs)
        counted = timeline.counts(rows, self.starts + arrivals[-1])
        self.rows: Ints = rows[counted]
        self.starts = self.starts[counted]
        self.weights: Floats = timeline.weights[self.rows]
        self.fixed_arrivals: Floats = arrivals[:, counted]
        self.fixed: Floats = self.times_of(self.fixed_arrivals)

    def only(self, rows: Ints) -> "Departures":
        """Those of the departures that follow these rows of the timeline."""
        return Departures(self.traffic, self.legs, np.intersect1d(self.rows, rows))

    def __len__(self) -> int:
        return len(self.starts)

    def check_any(self) -> None:
        if not len(self):
            traffic = self.traffic
            usual = sum(traffic.means[traffic.places_of(leg.edges)].sum() for leg in self.legs)
            usual += self._stop_times
            raise no_drive(
                f"the rows are too sparse for any departure: {traffic.timeline.rhythm}, the drive "
                f"takes about {usual * traffic.timeline.seconds:.0f} s, and it must end before the "
                "next gap in the rows, or the last row"
            )

    def arrivals(
        self, driver: Driver, who: Mask | slice = slice(None), visits: Sequence[Visit] = ()
    ) -> Floats:
        """Legs by vehicles: how long after its start each vehicle, or each of some, ends each leg.

        Args:
            visits: The stops in the driver's order, if that is not the fixed round's.
        """
        starts = self.starts[who]
        found = np.empty((len(self.legs), len(starts)))
        clock = starts
        for leg, visit in enumerate([*(visits or self.visits), None]):
            found[leg] = driver(leg, clock) - starts
            if visit:
                clock = starts + leaving(visit, found[leg], self.traffic.timeline.seconds)
        return found

    def along(self, legs: Sequence[Leg], who: Mask | slice = slice(None)) -> Floats:
        """The `arrivals` on given ways."""
        visits = visits_of(self.traffic.problem, joined_up(legs))
        return self.arrivals(
            lambda leg, clock: self.traffic.after(legs[leg].edges, clock), who, visits
        )

    def times_of(self, arrivals: Floats) -> Floats:
        return arrivals[-1] - self._stop_times

    @property
    def driving(self) -> Floats:
        """As `fixed`, but without the waiting for time windows."""
        seconds = self.traffic.timeline.seconds
        stops = zip(self.visits, self.fixed_arrivals, strict=False)
        return self.fixed_arrivals[-1] - sum(
            leaving(visit, at, seconds) - at for visit, at in stops
        )

    def waits(self, leg: int) -> Mask:
        """Which vehicles come to the end of this leg before it opens, on the fixed roads."""
        opens = self.visits[leg].opens if leg < len(self.visits) else None
        return self.fixed_arrivals[leg] * self.traffic.timeline.seconds < (opens or 0.0)

    def late(self, arrivals: Floats) -> dict[int, Mask]:
        """For each stop that has a closing time, by its position, which vehicles come later."""
        seconds = self.traffic.timeline.seconds
        closing = ((at, visit.closes) for at, visit in enumerate(self.visits))
        return {at: arrivals[at] * seconds > closes for at, closes in closing if closes is not None}

    @property
    def _stop_times(self) -> float:
        return sum(visit.stop_time for visit in self.visits) / self.traffic.timeline.seconds

    @cached_property
    def earliest(self) -> Floats:
        """The least time that each vehicle could have driven, in hindsight."""
        last = len(self.legs) - 1
        roads = Roads.of(self.traffic)
        found = self.arrivals(
            lambda leg, clock: roads.earliest(self.legs[leg], clock, is_last=leg == last)
        )
        return np.minimum(self.times_of(found), self.fixed)  # which it can pass only by rounding

    def navigated(self, *, rerouting: bool) -> Floats:
        """The times of a satnav that routes once at departure, or again at every new row."""
        rows = None if rerouting else self.traffic.timeline.seen(self.starts)
        last = len(self.legs) - 1
        roads = Roads.of(self.traffic)
        found = self.arrivals(
            lambda leg, clock: roads.navigated(self.legs[leg], clock, rows, is_last=leg == last)
        )
        return self.times_of(found)

    @property
    def gaps(self) -> Floats:
        """What each vehicle could have saved; 0 where that is no more than rounding."""
        gaps = self.fixed - self.earliest
        return np.where(gaps > 1e-12 * (self.starts + self.fixed), gaps, 0.0)
