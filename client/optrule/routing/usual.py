"""What each item of a rule's problem usually costs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optrule.model.rule import Rule


def usual_costs(rule: Rule, leaves: Sequence[int]) -> NDArray[np.float64]:
    """Each item's mean cost in training, or else its default cost, or else NaN.

    Where the leaves have means of their own, these are the means over the given leaves.
    """
    if rule.mean_costs is not None:
        return rule.mean_costs.over(rule.problem.default_costs)
    every = rule.leaves
    for group in ([every[number] for number in leaves], every):
        if seen := [leaf for leaf in group if leaf.mean_costs]:
            weights = np.array([leaf.weight for leaf in seen])
            shares = weights / weights.sum() if weights.any() else 1 / len(seen) + weights
            return shares @ np.array([leaf.mean_costs for leaf in seen])
    return rule.problem.default_costs.copy()


def usual_by_item(rule: Rule) -> dict[str, float]:
    """The same over all leaves, by id. It is large on a city, so only a hub's rule asks for it."""
    if "_usual" not in vars(rule):
        costs = usual_costs(rule, ()).tolist()
        vars(rule)["_usual"] = dict(zip(rule.problem.item_ids, costs, strict=True))
    return vars(rule)["_usual"]
