"""A user's own nominal solver, for the engine as a library. No server ever runs one."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from optrule import InvalidInput, Problem, Solution
from optrule.model.problems.base import check_items
from optrule.util.checks import check_ids, set_fields
from optrule_service.engine.problems.instance import Instance, ValuedInstance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.nominal import NominalSolver
from optrule_service.engine.util.arrays import Floats


@dataclass(frozen=True)
class CustomProblem(Problem):
    """A problem that is given by its solver.

    Attributes:
        items: The items' ids, which are the names of their cost columns.
        solve: Takes one cost for each of the items, in their order, and returns an optimal value
            for each. What optrule calls optimal is so only if this is exact.
        maximize: Whether the costs are gains, which `solve` maximises.
    """

    items: Sequence[str]
    solve: Callable[[Floats], ArrayLike]
    _: KW_ONLY
    maximize: bool = False

    def __post_init__(self) -> None:
        set_fields(self, items=tuple(self.items))
        if not self.items:
            raise InvalidInput("the problem has no items", "items")
        check_ids(self.items, "item", "items")

    @property
    def item_ids(self) -> Sequence[str]:
        return self.items

    def check(self, solution: Solution) -> None:
        check_items(set(self.items), solution)


class CustomSolver(NominalSolver):
    def __init__(self, problem: CustomProblem) -> None:
        self.problem = problem

    def solve(self, costs: Floats) -> Floats:
        solutions = np.empty_like(costs)
        for place, row in enumerate(-costs if self.problem.maximize else costs.copy()):
            found = np.asarray(self.problem.solve(row), dtype=float)
            if found.shape != row.shape or not np.isfinite(found).all():
                raise InvalidInput(f"solve must return {len(row)} finite numbers", "problem.solve")
            solutions[place] = found
        return solutions


def bind(problem: CustomProblem, table: Table) -> Instance:
    costs = table.costs(problem.items, "item") * (-1 if problem.maximize else 1)
    return ValuedInstance(problem, table, problem.items, costs, CustomSolver(problem))
