"""A rule's saving by hour of the day."""

import numpy as np

from optrule import HourScore
from optrule.model.times import Timestamps
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.timeline import StillTimeline
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.arrays import Floats


def hours_as_read(instance: Instance, savings: Floats, gaps: Floats) -> tuple[HourScore, ...]:
    """A trip starts when its costs are paid, which is after its readings if there is a lead."""
    table = instance.table
    if (times := table.scenarios.timestamps) is None:
        return ()
    return _by_hour(times[table.paid], instance.weights, savings, gaps)


def hours_driven(departures: Departures, table: Table, savings: Floats) -> tuple[HourScore, ...]:
    """A vehicle leaves half an interval after its row, or at once where traffic stands still."""
    if (times := table.scenarios.timestamps) is None:
        return ()
    timeline = departures.traffic.timeline
    # A hub has many departures after each row, so their rows are found by their times.
    starts = times[timeline.rows[np.searchsorted(timeline.departures, departures.starts)]]
    if not isinstance(timeline, StillTimeline):
        starts = starts + np.timedelta64(round(timeline.interval * timeline.seconds / 2), "s")
    return _by_hour(starts, departures.weights, savings, departures.gaps)


def _by_hour(
    starts: Timestamps, weights: Floats, savings: Floats, gaps: Floats
) -> tuple[HourScore, ...]:
    hours = starts.astype("datetime64[h]").astype(np.int64) % 24
    counts = ~np.isnat(starts) & (weights > 0)
    found = []
    for hour in np.unique(hours[counts]).tolist():
        who = counts & (hours == hour)
        score = HourScore(
            hour=hour,
            scenario_count=int(who.sum()),
            weight=min(1.0, float(weights[who].sum() / weights.sum())),
            saving=float(np.average(savings[who], weights=weights[who])) + 0.0,
            optimum_saving=float(np.average(gaps[who], weights=weights[who])) + 0.0,
        )
        found.append(score)
    return tuple(found)
