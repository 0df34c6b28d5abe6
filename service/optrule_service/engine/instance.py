"""A problem bound to its scenarios: what every search works on."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optrule import Problem, Solution
from optrule_service.engine.arrays import Floats, Ints, Mask
from optrule_service.engine.nominal import NominalSolver, RegretForm
from optrule_service.engine.table import Table


class Instance:
    """Each kind of problem has a subclass in `problems/`.

    Inside the engine everything is minimised, and a solution is a vector over `items`.

    Attributes:
        items: The items' ids in natural order, whatever their order in the problem.
        costs: Scenarios by items; negated where the problem is maximised.
        offset: A constant in every scenario's cost, which only reports add. Negated likewise.
        solves: How many nominal problems have been solved.
    """

    offset = 0.0

    def __init__(
        self,
        problem: Problem,
        table: Table,
        items: Sequence[str],
        costs: Floats,
        solver: NominalSolver,
    ) -> None:
        self.problem = problem
        self.table = table
        self.items = items
        self.costs = costs
        self.solver = solver
        self.weights = table.weights
        self.solves = 0

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def sign(self) -> float:
        """Turns the engine's costs into the user's."""
        return -1.0 if self.problem.maximize else 1.0

    @cached_property
    def places(self) -> dict[str, int]:
        """Each item's place in a vector."""
        return {item: place for place, item in enumerate(self.items)}

    def solution(self, vector: Floats) -> Solution:
        return Solution([self.items[place] for place in np.flatnonzero(vector)])

    def vector(self, solution: Solution) -> Floats:
        vector = np.zeros(len(self.items))
        for item in solution.items:
            vector[self.places[item]] = solution.values.get(item, 1.0)
        return vector

    def preparation_cost(self, solutions: Floats) -> float:
        """What it costs, once, to have all these solutions ready."""
        return 0.0

    def infeasible(self, solutions: Floats) -> Mask:
        """Scenarios by solutions: where a solution breaks an uncertain constraint."""
        return np.zeros((len(self), len(solutions)), dtype=bool)

    def solve(self, costs: Floats) -> Floats:
        self.solves += len(costs)
        return self.solver.solve(costs)

    def best_on_average(self, groups: Sequence[Ints]) -> Floats:
        """For each group of rows, the solution with the least mean cost."""
        return self.solve(np.array([self.mean_costs(rows) for rows in groups]))

    def mean_costs(self, rows: Ints) -> Floats:
        weights = np.zeros(len(self))
        weights[rows] = self.weights[rows] / self.weights[rows].sum()
        return weights @ self.costs

    def regrets(self, solutions: Floats) -> Floats:
        """Scenarios by solutions: how much more each costs than the scenario's optimum."""
        return self.costs @ solutions.T - self.optima[:, None]

    @cached_property
    def own_solutions(self) -> Floats:
        """Each scenario's own best solution."""
        return self.solve(self.costs)

    @cached_property
    def optima(self) -> Floats:
        """Each scenario's own best cost."""
        return np.einsum("ij,ij->i", self.costs, self.own_solutions)

    @cached_property
    def regret_form(self) -> RegretForm:
        return self.solver.regret_form(self.costs, self.optima, self.weights)

    @cached_property
    def noise(self) -> Floats:
        """For each scenario, the difference in cost that rounding alone can cause."""
        sizes = np.einsum("ij,ij->i", np.abs(self.costs), np.abs(self.own_solutions))
        return 4 * np.finfo(float).eps * sizes

    def tolerance(self, regret: float) -> float:
        """Weighted regrets of about this size count as equal when they are this close."""
        return float(self.weights @ self.noise) + 1e-11 * abs(regret)
