"""The best solution for what is known, when the rule's own answer cannot be had or used."""

import math
from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np

from optrule.errors import FailedPrecondition
from optrule.model.problems.base import Solution
from optrule.model.rule import Rule
from optrule.model.tree import Leaf
from optrule.routing.readings import number
from optrule.util.checks import listed


class Fallback:
    """Solves a rule's problem on live costs, and on training means where there are none."""

    def __init__(self, rule: Rule) -> None:
        self._rule = rule
        self._problem = rule.problem

    def solve(
        self, leaves: Sequence[Leaf], readings: Mapping[str, Any], closed: Set[str]
    ) -> Solution:
        """`leaves` are those that the readings could lead to."""
        costs = self._expected_costs(leaves, readings)
        complete = len(costs) == len(self._problem.item_ids)
        # With preparation costs, a solution outside the rule may use what nobody has prepared.
        free = complete and not getattr(self._problem, "preparation_costs", None)
        solution = (
            (self._solve_afresh(costs, closed) if free else None)
            or self._best_leaf(leaves, costs if complete else None, closed)
            or self._solve_afresh(self._completed(costs), closed)
        )
        if solution is None:
            raise FailedPrecondition(
                f"{self._problem.words.dead_end} with {listed(sorted(closed))} closed", "closed"
            )
        return solution

    def _expected_costs(
        self, leaves: Sequence[Leaf], readings: Mapping[str, Any]
    ) -> dict[str, float]:
        items = self._problem.item_ids
        costs = {}
        for group in (self._rule.leaves, leaves):  # the nearer group overrides the wider
            if seen := [leaf for leaf in group if leaf.mean_costs]:
                weights = np.array([leaf.weight for leaf in seen])
                shares = weights / weights.sum() if weights.any() else 1 / len(seen) + weights
                means = shares @ np.array([leaf.mean_costs for leaf in seen])
                costs = dict(zip(items, means.tolist(), strict=True))
        live = {item: number(item, readings[item]) for item in items if item in readings}
        return costs | {item: cost for item, cost in live.items() if not math.isnan(cost)}

    def _completed(self, costs: Mapping[str, float]) -> dict[str, float]:
        """A rule written by hand has no mean costs: its items are taken to be alike."""
        usual = sum(cost / len(costs) for cost in costs.values()) if costs else 1.0
        return {item: costs.get(item, usual) for item in self._problem.item_ids}

    def _best_leaf(
        self, leaves: Sequence[Leaf], costs: Mapping[str, float] | None, closed: Set[str]
    ) -> Solution | None:
        heaviest_first = sorted(leaves, key=lambda leaf: -leaf.weight) + list(self._rule.leaves)
        solutions = [leaf.solution for leaf in heaviest_first]
        solutions = [solution for solution in solutions if closed.isdisjoint(solution.items)]
        if costs is None:
            return next(iter(solutions), None)
        sign = -1 if self._problem.maximize else 1
        return min(
            solutions,
            key=lambda s: sign * sum(costs[item] * s.values.get(item, 1.0) for item in s.items),
            default=None,
        )

    def _solve_afresh(self, costs: Mapping[str, float], closed: Set[str]) -> Solution | None:
        """None if nothing is open, or if the problem needs a solver, which the SDK has not."""
        usable = {item: cost for item, cost in costs.items() if item not in closed}
        return self._problem.cheapest(usable)
