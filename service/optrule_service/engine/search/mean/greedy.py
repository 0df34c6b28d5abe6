"""The paper's greedy: one level at a time, each with the best of all splits."""

from collections.abc import Sequence

import numpy as np

from optrule import Options
from optrule_service.engine.leaves.nominal import UNSOLVED, solved
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.search.mean.scan import best_split
from optrule_service.engine.splits.candidates import Candidates
from optrule_service.engine.splits.feature import Split
from optrule_service.engine.tree.plan import (
    Plan,
    SplitNode,
    leaves,
    readings_of,
    sides,
    splits_of,
    with_leaves,
)
from optrule_service.engine.util.arrays import Ints
from optrule_service.engine.util.budget import Budget


def greedy(
    instance: Instance, candidates: Candidates, options: Options, depth: int, budget: Budget
) -> Plan:
    plan: Plan = UNSOLVED
    for level in range(depth):
        budget.report(f"Searching level {level + 1} of {depth}", level / depth)
        groups = [rows for _, rows in leaves(plan, np.arange(len(instance)))]
        asked = readings_of(splits_of(plan))
        chosen = _next_splits(instance, candidates, options, groups, asked, budget)
        if not any(chosen):
            break
        plan = with_leaves(plan, map(_divided, chosen, groups))
    return solved(instance, plan)


def _next_splits(
    instance: Instance,
    candidates: Candidates,
    options: Options,
    groups: Sequence[Ints],
    asked: set[str],
    budget: Budget,
) -> list[Split | None]:
    """For each group of rows, its split on the next level."""
    chosen: list[Split | None] = []
    for batch in [groups] if options.shape == "shared" else [[rows] for rows in groups]:
        allowed = candidates.affordable(asked, options.max_readings)
        split = best_split(instance, candidates, allowed, batch, budget, options.min_leaf)
        chosen += [split] * len(batch)
        asked = asked.union(split.feature.readings if split else ())
    return chosen


def _divided(split: Split | None, rows: Ints) -> Plan:
    divides = split is not None and all(len(side) for side in sides(split, rows))
    return SplitNode(split, UNSOLVED, UNSOLVED) if split and divides else UNSOLVED
