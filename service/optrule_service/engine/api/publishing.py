"""From a search's plan to the tree that users see."""

from collections.abc import Sequence

import numpy as np

from optrule import Branch, Leaf, Reading
from optrule.model.tree import Node, questions_of
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.tree.plan import Plan, SplitNode, simplified
from optrule_service.engine.util.arrays import Floats, Mask


def tree_for(instance: Instance, plan: Plan, fixed: Floats, *, shared: bool) -> Node:
    """A tree that gives each training row the same solution as the plan does."""
    everywhere = np.ones(len(instance), dtype=bool)

    def node(plan: Plan, here: Mask) -> Node:
        if not isinstance(plan, SplitNode):
            return _leaf(instance, plan, fixed, here)
        feature, yes = plan.split.feature, plan.split.yes
        empty = np.isnan(feature.values(instance.table))
        seen = here & ~empty
        if shared or not (seen & yes).any() or not (seen & ~yes).any():
            seen = ~empty
        if (here & empty).any():
            empty_is_yes = yes[here & empty][0]
        else:
            empty_is_yes = instance.weights[here & yes].sum() > instance.weights[here & ~yes].sum()
        return Branch(
            feature.question(instance.table, seen & ~yes, seen & yes),
            node(plan.no, here & ~yes),
            node(plan.yes, here & yes),
            empty_is_yes=bool(empty_is_yes),
        )

    return node(simplified(plan, np.arange(len(instance))), everywhere)


def readings_seen(table: Table, tree: Node) -> Sequence[Reading]:
    """What training saw of each reading that the tree asks for."""
    names = {name for question in questions_of(tree) for name in question.features}
    return [_reading(table, name) for name in names]


def _leaf(instance: Instance, solution: Floats, fixed: Floats, here: Mask) -> Leaf:
    means = instance.mean_costs(np.flatnonzero(here))
    in_problem_order = [instance.places[item] for item in instance.problem.item_ids]
    return Leaf(
        instance.solution(solution),
        weight=min(1.0, float(instance.weights[here].sum())),
        mean_costs=(instance.sign * means[in_problem_order] + 0.0).tolist(),
        saving=float(means @ (fixed - solution)),
    )


def _reading(table: Table, name: str) -> Reading:
    cells = table[name]
    if name in table.scenarios.text:
        return Reading(name, categories=tuple(sorted(set(cells) - {""})))
    values = np.sort(cells[np.isfinite(cells)])
    if not len(values):
        return Reading(name)
    low, median, high = values[[0, len(values) // 2, -1]].tolist()
    return Reading(name, low=low, median=median, high=high)
