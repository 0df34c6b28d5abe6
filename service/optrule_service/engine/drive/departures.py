"""The vehicles that drive one trip or round, and how long they take by any way to decide."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from optrule import Solution
from optrule.model.legs import Leg, legs_of
from optrule.model.problems.network import OnNetwork
from optrule_service.engine.drive.roads import Roads
from optrule_service.engine.drive.timeline import no_drive
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats, Ints, Mask

#: Drives one leg: from its number and the times at which the vehicles start it, when they end it.
Driver = Callable[[int, Floats], Floats]


class Departures:
    """The departures that count: those whose drive on the fixed route ends within the rows.

    Every way to decide is scored on these same departures. On a round, those that search the
    network keep the fixed round's order of stops.

    Attributes:
        legs: The fixed route, or the fixed round's way to each stop and to its end.
        rows: For each departure, the row of the timeline that it follows.
        starts: When it leaves.
        weights: Its weight, as it was given.
        fixed: How long it drives on the fixed route.
    """

    def __init__(self, traffic: Traffic, legs: Sequence[Leg], rows: Ints | None = None) -> None:
        self.traffic = traffic
        self.legs = legs
        timeline = traffic.timeline
        self.starts: Floats = timeline.departures
        times = self.along(legs)
        counted = np.flatnonzero(timeline.counts(self.starts + times))
        self.rows: Ints = counted if rows is None else np.intersect1d(counted, rows)
        self.starts = self.starts[self.rows]
        self.weights: Floats = timeline.weights[self.rows]
        self.fixed: Floats = times[self.rows]

    def only(self, rows: Ints) -> "Departures":
        """Those of the departures that follow these rows of the timeline."""
        return Departures(self.traffic, self.legs, rows)

    def __len__(self) -> int:
        return len(self.starts)

    def check_any(self) -> None:
        if not len(self):
            traffic = self.traffic
            usual = sum(traffic.means[traffic.places_of(leg.edges)].sum() for leg in self.legs)
            raise no_drive(
                f"the rows are too sparse for any departure: {traffic.timeline.rhythm}, the drive "
                f"takes about {usual * traffic.timeline.seconds:.0f} s, and it must end before the "
                "next gap in the rows, or the last row"
            )

    def driven_by(self, driver: Driver, who: Mask | slice = slice(None)) -> Floats:
        """How long each vehicle drives, or each of some."""
        clock = self.starts[who]
        for leg in range(len(self.legs)):
            clock = driver(leg, clock)
        return clock - self.starts[who]

    def along(self, legs: Sequence[Leg], who: Mask | slice = slice(None)) -> Floats:
        """How long vehicles drive on given ways."""
        return self.driven_by(lambda leg, clock: self.traffic.after(legs[leg].edges, clock), who)

    @cached_property
    def earliest(self) -> Floats:
        """The least time that each vehicle could have driven, in hindsight."""
        last = len(self.legs) - 1
        found = self.driven_by(
            lambda leg, clock: self._roads.earliest(self.legs[leg], clock, is_last=leg == last)
        )
        return np.minimum(found, self.fixed)  # which it can pass only by rounding

    def navigated(self, *, rerouting: bool) -> Floats:
        """The times of a satnav that routes once at departure, or again at every new row."""
        rows = None if rerouting else self.traffic.timeline.seen(self.starts)
        last = len(self.legs) - 1
        return self.driven_by(
            lambda leg, clock: self._roads.navigated(
                self.legs[leg], clock, rows, is_last=leg == last
            )
        )

    @property
    def gaps(self) -> Floats:
        """What each vehicle could have saved; 0 where that is no more than rounding."""
        gaps = self.fixed - self.earliest
        return np.where(gaps > 1e-12 * (self.starts + self.fixed), gaps, 0.0)

    @cached_property
    def _roads(self) -> Roads:
        return Roads(self.traffic)


def departures_for(
    problem: OnNetwork, table: Table, fixed: Solution, unit: str, delay: float
) -> Departures:
    """The departures on a table. The last are kept, as validation scores many rules on them."""
    key = id(problem), fixed, unit, delay
    known, departures = table.shared.get("departures", (None, None))
    if known != key:
        departures = Departures(Traffic(problem, table, unit, delay), legs_of(problem, fixed))
        table.shared["departures"] = key, departures
    return departures
