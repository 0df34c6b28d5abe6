"""Whether a rule is scored on rows that it was trained on, which flatters it."""

import numpy as np
from numpy.typing import NDArray

from optrule.model.feeds import FeedSpan
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios

MOST_PERIODS = 100
# Rows that lie more than this many of their usual intervals apart belong to different periods.
_BREAK = 3


def is_training_data(rule: Rule, scenarios: Scenarios | FeedSpan | str) -> bool:
    """Whether these are the scenarios that the rule learnt from. A set's name is its digest."""
    if isinstance(scenarios, FeedSpan):
        return False  # Only the server has its rows, and it warns by itself.
    fingerprint = scenarios if isinstance(scenarios, str) else scenarios.fingerprint
    return rule.training is not None and rule.training.fingerprint == fingerprint


def periods_of(scenarios: Scenarios) -> tuple[int, ...]:
    """The start and the end of each unbroken run of rows, as `Training.periods` has them.

    Where there are too many runs, those with the shortest breaks between them are joined.
    """
    times = np.unique(_seconds(scenarios))
    if len(times) < 2:
        return tuple(times.repeat(2).tolist())
    steps = np.diff(times)
    longest = np.sort(np.argsort(-steps, kind="stable")[: MOST_PERIODS - 1])
    breaks = longest[steps[longest] > _BREAK * np.median(steps)]
    starts = times[np.append(0, breaks + 1)]
    ends = times[np.append(breaks, -1)]
    return tuple(np.column_stack([starts, ends]).ravel().tolist())


def overlap_warnings(rule: Rule, scenarios: Scenarios) -> list[str]:
    """A warning if some rows lie in the time of the training rows, without being just those."""
    if rule.training is None or not rule.training.periods:
        return []
    starts = np.sort(rule.training.periods[0::2])
    ends = np.sort(rule.training.periods[1::2])
    times = _seconds(scenarios)
    is_within = np.searchsorted(starts, times, side="right") > np.searchsorted(ends, times)
    if not is_within.any() or is_training_data(rule, scenarios):
        return []
    name = f"{rule.name}@{rule.version}" if rule.version else "the rule"
    return [
        f"{is_within.sum()} of these {len(scenarios)} rows lie in the time that {name} was "
        "trained on, so they flatter it"
    ]


def _seconds(scenarios: Scenarios) -> NDArray[np.int64]:
    """The timestamps of the rows that have one, and have weight."""
    if (times := scenarios.timestamps) is None:
        return np.empty(0, dtype=np.int64)
    counts = ~np.isnat(times)
    if scenarios.weights is not None:
        counts &= scenarios.weights > 0
    return times[counts].astype("datetime64[s]").astype(np.int64)
