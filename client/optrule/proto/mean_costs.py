"""A rule's mean costs, copied to its leaves: the only place where 0.1.0 at be967ca looks for them.

On a large network the copies would be nearly all of a rule, so only a whole rule has them.
"""

from collections.abc import Iterator

import numpy as np

from optrule.model.problems.base import Problem
from optrule.v1 import rule_pb2, tree_pb2


def fill_leaves(rule: rule_pb2.Rule, problem: Problem) -> None:
    if rule.HasField("mean_costs"):
        costs = _for_every_item(rule.mean_costs, problem)
        copy = tree_pb2.Leaf(mean_costs=costs)
        for leaf in _leaves(rule.tree):
            if not leaf.mean_costs:
                leaf.MergeFrom(copy)


def clear_leaves(rule: rule_pb2.Rule, problem: Problem) -> None:
    """Undo `fill_leaves`. Mean costs that are a leaf's own stay."""
    filled = [leaf for leaf in _leaves(rule.tree) if leaf.mean_costs]
    if filled and rule.HasField("mean_costs"):
        costs = _for_every_item(rule.mean_costs, problem)
        if all(leaf.mean_costs == costs for leaf in filled):
            for leaf in filled:
                leaf.ClearField("mean_costs")


def _for_every_item(means: rule_pb2.MeanCosts, problem: Problem) -> list[float]:
    costs = problem.default_costs.copy()
    costs[list(means.positions)] = means.costs
    # An item with neither a mean nor a default cost is in no solution. It must not look cheap to a
    # fallback.
    dearest = (np.nanmin if problem.maximize else np.nanmax)(np.append(costs, 0.0))
    return np.where(np.isnan(costs), dearest, costs).tolist()


def _leaves(node: tree_pb2.Node) -> Iterator[tree_pb2.Leaf]:
    if node.HasField("branch"):
        yield from _leaves(node.branch.no)
        yield from _leaves(node.branch.yes)
    elif node.HasField("leaf"):  # a rule of signs has no tree
        yield node.leaf
