"""From a search's plan to the tree that users see."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from optrule import Branch, Leaf, Linear, MeanCosts, Reading, Rule, Stretch
from optrule.model.problems.network import OnNetwork
from optrule.model.tree import Node, leaf_numbers, leaves_of, questions_of
from optrule.util.checks import natural_order
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.tree.plan import Plan, SplitNode, simplified, splits_of
from optrule_service.engine.util.arrays import Floats, Mask

# On a network with more edges, the leaves share one list of mean costs.
_MOST_MEANS_A_LEAF = 1000


def tree_for(instance: Instance, plan: Plan, fixed: Floats, *, shared: bool) -> Node:
    """A tree that gives each training row the same solution as the plan does."""
    everywhere = np.ones(len(instance), dtype=bool)

    def node(plan: Plan, here: Mask) -> Node:
        if not isinstance(plan, SplitNode):
            return Leaf(instance.solution(plan))
        feature, yes = plan.split.feature, plan.split.yes
        empty = np.isnan(feature.values(instance.table))
        seen = here & ~empty
        if shared or not (seen & yes).any() or not (seen & ~yes).any():
            seen = ~empty
        if (here & empty).any():
            empty_is_yes = yes[here & empty][0]
        elif feature.empty_is_yes is not None:
            empty_is_yes = feature.empty_is_yes
        else:
            empty_is_yes = instance.weights[here & yes].sum() > instance.weights[here & ~yes].sum()
        return Branch(
            feature.question(instance.table, seen & ~yes, seen & yes),
            node(plan.no, here & ~yes),
            node(plan.yes, here & yes),
            empty_is_yes=bool(empty_is_yes),
        )

    return with_figures(
        instance, node(simplified(plan, np.arange(len(instance))), everywhere), fixed
    )


def readings_seen(table: Table, rule: Rule) -> Sequence[Reading]:
    """What training saw of each reading that the rule asks for."""
    return [_reading(table, reading.name) for reading in rule.readings]


def stretches_named(plan: Plan, tree: Node) -> list[Stretch]:
    """The stretches that the tree's questions compare, in the order in which they come."""
    known = {s.name: s for split in splits_of(plan) for s in split.feature.stretches}
    sides = [q.sides for q in questions_of(tree) if isinstance(q, Linear) and q.sides]
    return [known[name] for name in dict.fromkeys(n for s in sides for n in (s.first, s.second))]


def with_figures(instance: Instance, tree: Node, fixed: Floats) -> Node:
    """The tree, with what training saw in each leaf."""
    reached = leaf_numbers(tree, instance.table.scenarios)[instance.table.rows]
    solutions = np.array([instance.vector(leaf.solution) for leaf in leaves_of(tree)])
    broken = instance.infeasible(solutions) * instance.weights[:, None]

    def figured(number: int, leaf: Leaf) -> Leaf:
        if not len(rows := np.flatnonzero(reached == number)):
            return leaf
        means, violated = instance.mean_costs(rows), broken[rows].sum(axis=0)
        feasible = np.flatnonzero(violated <= violated[number]) if instance.uncertain else rows[:0]
        return replace(
            leaf,
            weight=min(1.0, float(instance.weights[rows].sum())),
            mean_costs=() if _shares_means(instance) else _in_problem_order(instance, means),
            saving=float(means @ (fixed - solutions[number])),
            feasible_leaves=feasible.tolist(),
            closures=instance.closures(rows),
        )

    return _with_leaves(tree, (figured(*pair) for pair in enumerate(leaves_of(tree))))


def shared_means(instance: Instance) -> MeanCosts | None:
    """The mean cost of each edge that has a column, if the leaves have none of their own."""
    return means_of(instance) if _shares_means(instance) else None


def means_of(instance: Instance) -> MeanCosts:
    table, at = instance.table, instance.problem.positions
    names = sorted(at.keys() & table.scenarios.features.keys(), key=natural_order)
    found = sorted(
        zip([at[name] for name in names], table.weights @ table.costs(names, "edge"), strict=True)
    )
    return MeanCosts([position for position, _ in found], [mean for _, mean in found])


def _shares_means(instance: Instance) -> bool:
    problem, columns = instance.problem, instance.table.scenarios.features
    if not isinstance(problem, OnNetwork):
        return False
    return len(problem.edges) > _MOST_MEANS_A_LEAF or not all(
        e in columns for e in problem.item_ids
    )


def _in_problem_order(instance: Instance, means: Floats) -> list[float]:
    places = [instance.places[item] for item in instance.problem.item_ids]
    return (instance.sign * means[places] + 0.0).tolist()


def _with_leaves(node: Node, leaves: Iterator[Leaf]) -> Node:
    if isinstance(node, Leaf):
        return next(leaves)
    return replace(node, no=_with_leaves(node.no, leaves), yes=_with_leaves(node.yes, leaves))


def _reading(table: Table, name: str) -> Reading:
    cells = table[name]
    if name in table.scenarios.text:
        return Reading(name, categories=tuple(sorted(set(cells) - {""})))
    values = np.sort(cells[np.isfinite(cells)])
    if not len(values):
        return Reading(name)
    low, median, high = values[[0, len(values) // 2, -1]].tolist()
    return Reading(name, low=low, median=median, high=high)
