"""Branch and bound over boxes: for each slot a feature, and a range of its cuts.

Within a box, some rows reach the same leaf whichever cuts are taken. The best solutions for those
rows alone, with every other row at its floor, bound all rules in the box. A box that cannot beat
the best rule so far is dropped, and any other is halved.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, islice, product
from typing import Protocol

import numpy as np

from optrule import Options
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.tree.layout import Layout, Slots, has_small_leaf
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import compiled

# With a smaller share of the rows decided, a bound is seldom worth its cost.
_WORTH_A_BOUND = 0.35
_CELLS_A_BATCH = 2**21


class Bounds(Protocol):
    """Bounds the rules that send some rows to given leaves. A better rule is below `cutoff`."""

    batch_size: int
    cutoff: float

    def bounds(self, leaves: Ints) -> Floats:
        """For each row of leaves, where -1 is undecided, a bound; the value if all are decided."""

    def accept(self, leaves: Ints, value: float) -> None:
        """Take this assignment as the incumbent, the best rule so far."""


@dataclass(frozen=True)
class Result:
    """The best splits found, if any beat the start, and the share of the search that is done."""

    slots: Slots | None
    done: float


def combination_count(layout: Layout, feature_count: int) -> int:
    """In how many ways the slots can be given features."""
    if layout.shared:  # the order of the levels does not matter
        return math.comb(feature_count + layout.depth - 1, layout.depth)
    return feature_count**layout.slot_count


def search_boxes(
    bounding: Bounds,
    layout: Layout,
    candidates: Candidates,
    options: Options,
    least: float,
    budget: Budget,
) -> Result:
    """Stops early at a value of `least`, which nothing can beat."""
    best, total, seen = None, combination_count(layout, len(candidates)), 0
    size = min(
        bounding.batch_size, 1 + _CELLS_A_BATCH // (candidates.ranks.shape[1] + layout.slot_count)
    )
    for features in _combinations(layout, len(candidates), max(1, size // 4)):
        budget.report("Ruling out other rules", seen / total)
        stack = [_whole_ranges(candidates, features, options.max_readings)]
        while stack:
            if bounding.cutoff <= least:
                return Result(best, 1.0)
            if budget.spent():
                return Result(best, seen / total)
            boxes = stack.pop()
            if len(boxes) > size:
                stack += [boxes[size:], boxes[:size]]
            elif len(boxes):
                winner, halves = _step(bounding, layout, candidates, boxes, options.min_leaf)
                stack.append(halves)
                if winner is not None:
                    best = [candidates.split(feature, cut) for feature, cut, _ in winner]
        seen += len(features)
    return Result(best, 1.0)


def _combinations(layout: Layout, feature_count: int, size: int) -> Iterator[Ints]:
    features = range(feature_count)
    every: Iterator[tuple[int, ...]] = (
        combinations_with_replacement(features, layout.depth)
        if layout.shared
        else product(features, repeat=layout.slot_count)
    )
    while batch := list(islice(every, size)):
        yield np.array(batch)


def _whole_ranges(candidates: Candidates, features: Ints, max_readings: int | None) -> Ints:
    """Boxes by slots by (feature, lowest cut, highest cut)."""
    if max_readings is not None:
        asked = [
            {name for f in row for name in candidates.features[f].readings} for row in features
        ]
        features = features[[len(names) <= max_readings for names in asked]]
    return np.stack([features, np.ones_like(features), candidates.sizes[features] - 1], axis=-1)


def _step(
    bounding: Bounds, layout: Layout, candidates: Candidates, boxes: Ints, min_leaf: int
) -> tuple[Ints | None, Ints]:
    """A box with a new best rule, if there is one, and the halves of the boxes that stay open."""
    leaves, doubts = _decide(boxes, candidates.ranks, layout.slot_of, layout.depth)
    decided = (leaves >= 0).mean(axis=1)
    bounds = np.full(len(boxes), -np.inf)
    if (worth := decided >= _WORTH_A_BOUND).any():
        bounds[worth] = bounding.bounds(leaves[worth])
    values = np.where(decided == 1, bounds, np.inf)
    for box in np.flatnonzero(values < bounding.cutoff) if min_leaf > 1 else ():
        if has_small_leaf(leaves[box], min_leaf):
            values[box] = np.inf
    first, winner = int(values.argmin()), None
    if values[first] < bounding.cutoff:
        bounding.accept(leaves[first], float(values[first]))
        winner = boxes[first]
    still_open = (decided < 1) & (bounds < bounding.cutoff)
    halves = boxes[still_open].repeat(2, axis=0)
    lower, slots = 2 * np.arange(len(halves) // 2), doubts[still_open].argmax(axis=1)
    middle = halves[lower, slots, 1:].sum(axis=1) // 2
    halves[lower, slots, 2], halves[lower + 1, slots, 1] = middle, middle + 1
    return winner, halves


@compiled
def _decide(boxes: Ints, ranks: Ints, slot_of: Ints, depth: int) -> tuple[Ints, Ints]:
    """Each row's leaf in each box, or -1; and for each slot, how many rows it leaves in doubt."""
    leaves = np.empty((len(boxes), ranks.shape[1]), dtype=np.int16)
    doubts = np.zeros(boxes.shape[:2], dtype=np.int64)
    for box in range(len(boxes)):
        for row in range(ranks.shape[1]):
            node, sure = 1, True
            for _ in range(depth):
                slot = slot_of[node]
                rank = ranks[boxes[box, slot, 0], row]
                yes = rank >= boxes[box, slot, 2]
                doubt = (rank >= boxes[box, slot, 1]) & ~yes
                doubts[box, slot] += doubt
                node, sure = 2 * node + yes, sure & ~doubt
            leaves[box, row] = node - len(slot_of) if sure else -1
    return leaves, doubts
