"""Choosing p of n items."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from optrule import InvalidInput, Scenarios, Selection
from optrule.util.checks import natural_order
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.preparation import Preparation
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import check_columns
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.solvers.nominal import NominalSolver, RegretForm
from optrule_service.engine.util.arrays import Floats


class SelectionSolver(NominalSolver):
    fast = True

    def __init__(self, count: int) -> None:
        self.count = count

    def solve(self, costs: Floats) -> Floats:
        chosen = np.zeros_like(costs)
        cheapest = np.argsort(costs, axis=1, kind="stable")[:, : self.count]
        np.put_along_axis(chosen, cheapest, 1.0, axis=1)
        return chosen

    def regret_form(self, costs: Floats, optima: Floats, weights: Floats) -> RegretForm:
        # Every solution has as many items, so each scenario can shed a common offset. Then the
        # sums keep the digits in which the items differ.
        shifted = costs - self._cheapest(costs).max(axis=1, keepdims=True)
        terms = np.column_stack([shifted, self._cheapest(shifted).sum(axis=1)])
        return RegretForm(
            terms * weights[:, None],
            lambda sums: self._cheapest(sums[:, :-1]).sum(axis=1) - sums[:, -1],
        )

    def _cheapest(self, costs: Floats) -> Floats:
        return np.partition(costs, self.count - 1, axis=1)[:, : self.count]


class SelectionInstance(Instance):
    problem: Selection

    def region(self, *, strict: bool) -> Program:
        region, count = Program(), self.problem.count
        region.require((region.switches(len(self.items)), 1), lower=count, upper=count)
        return region

    def listed(self, limit: int) -> Floats | None:
        if math.comb(len(self.items), self.problem.count) > limit:
            return None
        choices = np.array(list(combinations(range(len(self.items)), self.problem.count)))
        solutions = np.zeros((len(choices), len(self.items)))
        np.put_along_axis(solutions, choices, 1.0, axis=1)
        return solutions


def bind(problem: Selection, table: Table) -> Instance:
    if not problem.items:
        check_columns(table, set())  # or such a column would pass for an item
        problem = replace(problem, items=_undeclared_columns(table.scenarios, table.meta))
    items = sorted(problem.items, key=natural_order)
    costs = table.costs(items, "item")
    costs = -costs if problem.maximize else costs
    instance = SelectionInstance(problem, table, items, costs, SelectionSolver(problem.count))
    instance.preparation = Preparation.of_use(problem.preparation_costs, items)
    return instance


def _undeclared_columns(scenarios: Scenarios, meta: set[str]) -> list[str]:
    # A column of numbers with a stray word is an item with a fault, not a category.
    mostly_numbers = [name for name, cells in scenarios.text.items() if _mostly_numbers(cells)]
    items = {*scenarios.columns, *mostly_numbers} - meta
    if not items:
        raise InvalidInput("the scenarios have no numeric column to choose from", "scenarios")
    return sorted(items, key=natural_order)


def _mostly_numbers(cells: Sequence[str]) -> bool:
    numbers = sum(bool(re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", cell)) for cell in cells)
    return len(cells) <= 2 * numbers < 2 * sum(map(bool, cells))
