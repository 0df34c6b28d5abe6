"""The best solutions for given splits under the mean: one nominal solve for each leaf."""

import numpy as np

from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.tree.plan import (
    Plan,
    leaves,
    reached_only,
    simplified,
    splits_of,
    with_leaves,
    without,
)
from optrule_service.engine.util.arrays import Floats, Ints, Mask, distinct_rows
from optrule_service.engine.util.tolerances import SUM_ERROR

UNSOLVED = np.empty(0)


def solved(instance: Instance, plan: Plan) -> Plan:
    """The plan with each leaf's best solution, and as few different ones as ties allow.

    Every leaf must have rows.
    """
    groups = [rows for _, rows in leaves(plan, np.arange(len(instance)))]
    solutions, _ = distinct_rows(instance.best_on_average(groups))
    regrets = instance.regrets(solutions) * instance.weights[:, None]
    noise = instance.noise * instance.weights
    serves = np.array(
        [_nearly_least(regrets[rows].sum(axis=0), noise[rows].sum()) for rows in groups]
    )
    choice: Ints = np.full(len(groups), -1)
    while (waiting := choice < 0).any():
        popular = serves[waiting].sum(axis=0).argmax()
        choice[waiting & serves[:, popular]] = popular
    return with_leaves(plan, iter(solutions[choice]))


def without_needless_splits(instance: Instance, plan: Plan) -> Plan:
    """The plan without each split that saves nothing once the leaves are solved anew."""
    everyone, regret = np.arange(len(instance)), mean_regret(instance, plan)
    for split in dict.fromkeys(splits_of(plan)):
        for shorter in (without(plan, split, yes=False), without(plan, split, yes=True)):
            shorter = simplified(solved(instance, reached_only(shorter, everyone)), everyone)
            if mean_regret(instance, shorter) <= regret + instance.tolerance(regret):
                return without_needless_splits(instance, shorter)
    return plan


def mean_regret(instance: Instance, plan: Plan) -> float:
    solutions, groups = zip(*leaves(plan, np.arange(len(instance))), strict=True)
    regrets = instance.regrets(np.array(solutions)) * instance.weights[:, None]
    return float(sum(regrets[rows, leaf].sum() for leaf, rows in enumerate(groups)))


def _nearly_least(regrets: Floats, noise: float) -> Mask:
    return regrets <= regrets.min() + noise + SUM_ERROR * abs(regrets.min())
