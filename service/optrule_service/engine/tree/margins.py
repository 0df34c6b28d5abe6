"""Among splits that give every training row the same solution, the one with the most room.

Few scenarios fit many questions equally well. The one whose two sides lie far apart, for the
spread of its reading, is the least likely to be a coincidence.
"""

import numpy as np

from optrule import Options
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Feature, Split
from optrule_service.engine.tree.plan import Plan, SplitNode, leaves, readings_of, splits_of
from optrule_service.engine.util.arrays import Floats, Ints, Mask, distinct_rows
from optrule_service.engine.util.tolerances import SCORE_TIE


def widened(instance: Instance, candidates: Candidates, plan: Plan, options: Options) -> Plan:
    for split in dict.fromkeys(splits_of(plan)):
        matters = _matters(plan, split, len(instance))
        no, yes = matters & ~split.yes, matters & split.yes
        if not no.any() or not yes.any():
            continue
        others = readings_of([other for other in splits_of(plan) if other is not split])
        allowed = candidates.affordable(others, options.max_readings)
        if found := _widest(instance, candidates, allowed, split.feature, no, yes):
            wider = _replaced(plan, split, *found)
            sizes = [len(rows) for _, rows in leaves(wider, np.arange(len(instance)))]
            if not any(0 < size < options.min_leaf for size in sizes):
                plan = wider
    return plan


def narrowest_margin(instance: Instance, plan: Plan) -> float:
    margins = [np.inf]
    for split in dict.fromkeys(splits_of(plan)):
        matters = _matters(plan, split, len(instance))
        values = split.feature.values(instance.table)
        margins.append(_margin(values, matters & ~split.yes, matters & split.yes))
    return min(margins)


def _matters(plan: Plan, split: Split, count: int) -> Mask:
    """The rows whose solution would change if they answered this split the other way."""

    def answers(plan: Plan) -> Ints:
        found = list(leaves(plan, np.arange(count)))
        which = distinct_rows(np.array([*known, *(solution for solution, _ in found)]))[1]
        numbers = np.empty(count, dtype=int)
        for number, (_, rows) in zip(which[len(known) :], found, strict=True):
            numbers[rows] = number
        return numbers

    known = [solution for solution, _ in leaves(plan, np.arange(0))]
    return answers(plan) != answers(_replaced(plan, split, split, True))


def _widest(
    instance: Instance, candidates: Candidates, allowed: Mask, old: Feature, no: Mask, yes: Mask
) -> tuple[Split, bool] | None:
    """The widest split that parts `no` from `yes`, and whether it has them the other way round."""
    at_no, at_yes = candidates.ranks[:, no], candidates.ranks[:, yes]
    flipped = at_yes.max(axis=1) < at_no.min(axis=1)
    parting = np.flatnonzero(allowed & (flipped | (at_no.max(axis=1) < at_yes.min(axis=1))))
    best, widest = None, -1.0
    for place in parting.tolist():
        feature = candidates.features[place]
        if len(feature.readings) > len(old.readings):
            continue
        values = feature.values(instance.table)
        low, high = (yes, no) if flipped[place] else (no, yes)
        if (margin := _margin(values, low, high)) > widest * (1 + SCORE_TIE):
            cut = _middle_cut(values, candidates.ranks[place], low, high)
            best, widest = (candidates.split(place, cut), bool(flipped[place])), margin
    return best


def _margin(values: Floats, low: Mask, high: Mask) -> float:
    known = np.isfinite(values)
    below, above = values[low & known], values[high & known]
    if not len(below) or not len(above):
        return 0.0
    span = np.ptp(values[known]) or 1.0
    spread = np.std((values[known] - below.max()) / span) or 1.0
    return float(max(0.0, above.min() - below.max()) / span / spread)


def _middle_cut(values: Floats, ranks: Ints, low: Mask, high: Mask) -> int:
    """The cut nearest the middle of the margin, in which rows that do not matter may lie."""
    first, last = int(ranks[low].max()), int(ranks[high].min())
    between = (ranks >= first) & (ranks <= last) & np.isfinite(values)
    if not between.any():
        return last
    middle = values[between].min() / 2 + values[between].max() / 2
    return max(first + 1, int(ranks[between & (values > middle)].min(initial=last)))


def _replaced(plan: Plan, old: Split, new: Split, flipped: bool) -> Plan:
    if not isinstance(plan, SplitNode):
        return plan
    no, yes = (_replaced(child, old, new, flipped) for child in (plan.no, plan.yes))
    if plan.split is not old:
        return SplitNode(plan.split, no, yes)
    return SplitNode(new, yes, no) if flipped else SplitNode(new, no, yes)
