"""Readings that are speeds: turning them into seconds, and noticing those that nobody declared."""

from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.feed import PACES, SpeedUnit
from optrule.model.rule import Rule
from optrule.util.checks import check_choice, listed, quoted

# Values pass for speeds if, as seconds, they lie this many times further from those of training,
# and this much further at least. Distances are logarithms of ratios.
_TIMES_FURTHER, _LEAST_DISTANCE = 3.0, 0.1


def check_speed_unit(rule: Rule, speed_unit: str) -> None:
    check_choice(speed_unit, get_args(SpeedUnit), "speed_unit")
    if rule.feed is None or not rule.feed.lengths:
        raise InvalidInput(
            "the rule knows no lengths by which to turn speeds into seconds, as it was not trained "
            "on speeds; send travel times, or read a file with --lengths",
            "speed_unit",
        )


def as_seconds(rule: Rule, edge: str, speeds: Any, speed_unit: str) -> Any:
    """The travel time for a speed, or for a column of them. A speed of 0 gives none."""
    assert rule.feed is not None
    if edge not in rule.feed.lengths:
        raise InvalidInput(f"the rule knows no length for {listed([edge])}", "speed_unit")
    if np.any(speeds < 0):
        raise InvalidInput(
            f"the speed of {quoted(edge)} is negative; if that stands for no reading, train with "
            "--no-data",
            "readings",
        )
    return rule.feed.lengths[edge] * PACES[speed_unit] / np.where(speeds == 0, np.nan, speeds)


def looks_like_speeds(rule: Rule, values: Mapping[str, Any]) -> bool:
    """Whether values that were given as seconds are much more like the speeds of training.

    Args:
        rule: A rule. Only one that was trained on speeds can tell.
        values: By name, a reading or a column of them. All but the edges are passed over.
    """
    if rule.feed is None or rule.feed.speed_unit is None:
        return False
    ranges, if_seconds, if_speeds, count = _ranges(rule, values), 0.0, 0.0, 0
    for edge, (low, high) in ranges.items():
        cells = np.asarray(values[edge], dtype=float).reshape(-1)
        cells = cells[(cells > 0) & (cells < np.inf)]
        times = rule.feed.lengths[edge] * PACES[rule.feed.speed_unit] / cells
        if_seconds += np.abs(np.log(cells / cells.clip(low, high))).sum()
        if_speeds += np.abs(np.log(times / times.clip(low, high))).sum()
        count += len(cells)
    return bool(if_seconds > _TIMES_FURTHER * if_speeds + _LEAST_DISTANCE * count)


def _ranges(rule: Rule, values: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """The seconds that training saw: of the rule's readings, or else the means in its leaves."""
    assert rule.feed is not None
    edges = [name for name in values if rule.feed.lengths.get(name)]
    asked = {r.name: (r.low, r.high) for r in rule.readings if r.low and r.high and r.low > 0}
    ranges = {edge: asked[edge] for edge in edges if edge in asked}
    means: list[Any] = [leaf.mean_costs for leaf in rule.leaves if leaf.mean_costs]
    if rule.mean_costs is not None:
        means = [rule.mean_costs.over(rule.problem.default_costs)]
    at = rule.problem.positions
    for edge in (edge for edge in edges if edge not in asked and edge in at and means):
        seen = [costs[at[edge]] for costs in means]
        if min(seen) > 0:
            ranges[edge] = min(seen), max(seen)
    return ranges
