"""Pairing each row with the one that follows it by a lead, in a feed whose interval wobbles."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from optrule import InvalidInput, Scenarios
from optrule.model.feed import zone_named
from optrule.model.times import span_in_words
from optrule_service.engine.util.arrays import Floats, Ints

# A partner may be off by this share of the interval, so that no row is in doubt between two.
_WOBBLE = 0.4
# The usual distance between partners must be the lead to within this share of it.
_DRIFT = 0.1
_FEWEST_PAIRS, _LEAST_SHARE = 2, 0.2


def instants(scenarios: Scenarios) -> Floats:
    """Each row's time in seconds. NaN where it is unknown, or is a clock time that came twice."""
    if scenarios.timestamps is None:
        return np.full(len(scenarios), np.nan)
    if scenarios.feed and scenarios.feed.time_zone:
        zone = zone_named(scenarios.feed.time_zone)
        times = np.array([_instant(time, zone) for time in scenarios.timestamps.tolist()])
    else:
        times = np.where(np.isnat(scenarios.timestamps), np.nan, scenarios.timestamps.astype(int))
    _, which, counts = np.unique(times, return_inverse=True, return_counts=True)
    return np.where(counts[which] == 1, times, np.nan)


def partners(scenarios: Scenarios, lead: float, field: str) -> Ints:
    """For each row, the row that follows it by the lead; -1 if there is none."""
    times = instants(scenarios)
    timed = np.argsort(times)[: np.count_nonzero(~np.isnan(times))]
    if len(timed) < 2:
        raise InvalidInput(
            f"a lead of {span_in_words(lead)} pairs rows by their timestamps, and the scenarios "
            "have no two distinct ones, so the feed's interval is unknown; add a timestamp column",
            field,
        )
    clock = times[timed]
    interval = float(np.sort(np.diff(clock))[(len(clock) - 2) // 2])
    rhythm = f"the feed's interval is {span_in_words(interval)}"
    if lead < 0:
        raise InvalidInput(
            f"a lead cannot be negative, as {span_in_words(lead)} is; {rhythm}", field
        )
    after = np.searchsorted(clock, clock + lead).clip(1, len(clock) - 1)
    nearest = after - (clock + lead - clock[after - 1] < clock[after] - clock - lead)
    off = clock[nearest] - clock - lead
    paired = np.abs(off) < _WOBBLE * min(interval, lead)
    if paired.any() and abs(np.median(off[paired])) > _DRIFT * lead:
        paired[:] = False
    if paired.sum() < max(_FEWEST_PAIRS, _LEAST_SHARE * len(times)):
        raise InvalidInput(
            f"a lead of {span_in_words(lead)} pairs only {paired.sum()} of {len(times)} rows with "
            f"a later one; {rhythm}, so give a multiple of that, well within the data's span",
            field,
        )
    found = np.full(len(times), -1)
    found[timed[paired]] = timed[nearest[paired]]
    return found


def _instant(time: datetime | None, zone: ZoneInfo) -> float:
    if not isinstance(time, datetime):
        return np.nan
    first, second = (time.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
    return first if first == second else np.nan
