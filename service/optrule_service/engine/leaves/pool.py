"""The solutions that a search knows, with their outcomes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optrule_service.engine.leaves.formulation import Formulation, formulation_for
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.util.arrays import Floats, Ints, Mask, distinct_rows
from optrule_service.engine.util.budget import Budget

_MOST_LISTED = 2048
_MOST_LISTED_OUTCOMES = 200_000
_GOOD_ON_AVERAGE = 32
_OWN_OPTIMA = 48


class Pool:
    """Solutions by number. A `complete` pool holds every solution that there is.

    Attributes:
        outcomes: Solutions by scenarios.
        broken: Solutions by scenarios: the scenario's weight where the solution is infeasible.
    """

    def __init__(self, goal: Goal) -> None:
        instance = goal.instance
        self.goal = goal
        self.solutions: Floats = np.empty((0, len(instance.items)))
        self.outcomes: Floats = np.empty((0, len(instance)))
        self.broken: Floats = np.empty((0, len(instance)))
        self._served: set[bytes] = set()
        listed = instance.listed(min(_MOST_LISTED, 1 + _MOST_LISTED_OUTCOMES // len(instance)))
        self.complete = listed is not None
        if listed is not None:
            self.add(listed)
            return
        self.add(solution_pool(instance, _GOOD_ON_AVERAGE))
        # The own optima of the scenarios that the pool serves worst, by cost and by regret.
        best = np.where(self.broken > 0, np.inf, self.outcomes).min(axis=0)
        for badness in (best, best - goal.floors):
            worst_first = np.argsort(-badness, kind="stable")
            self.add(distinct_rows(instance.own_solutions[worst_first])[0][: _OWN_OPTIMA // 2])

    def __len__(self) -> int:
        return len(self.solutions)

    @cached_property
    def formulation(self) -> Formulation | None:
        """The way to solutions outside the pool, where there is one."""
        return formulation_for(self.goal)

    def add(self, solutions: Floats) -> Ints:
        """Returns the solutions' numbers."""
        known, instance = len(self), self.goal.instance
        self.solutions, numbers = distinct_rows(np.concatenate([self.solutions, solutions]))
        if len(new := self.solutions[known:]):
            self.outcomes = np.concatenate([self.outcomes, self.goal.outcomes(new)])
            broken = instance.infeasible(new).T * instance.weights
            self.broken = np.concatenate([self.broken, broken])
        return numbers[known:]

    def add_nominal(self, groups: Sequence[Ints], deciding: Mask, budget: Budget) -> None:
        """Add the best on average for each group, and for the group's deciding rows."""
        if self.complete or budget.spent():
            return
        parts = {p.tobytes(): p for rows in groups for p in (rows, rows[deciding[rows]]) if len(p)}
        if new := [rows for key, rows in parts.items() if key not in self._served]:
            self._served.update(parts)
            self.add(self.goal.instance.best_on_average(new))
