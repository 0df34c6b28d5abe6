"""A problem bound to its scenarios: what every search works on."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from optrule import Problem, Solution
from optrule_service.engine.problems.preparation import Preparation
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import UncertainConstraint
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.solvers.milp.scaling import Shifter
from optrule_service.engine.solvers.nominal import NominalSolver, RegretForm
from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import by_rows
from optrule_service.engine.util.tolerances import OBJECTIVE_TIE


class Instance:
    """Each kind of problem has a subclass in `problems/`.

    Inside the engine everything is minimised, and a solution is a vector over `items`.

    Attributes:
        items: The items' ids in natural order, whatever their order in the problem.
        costs: Scenarios by items; negated where the problem is maximised.
        offset: A constant in every scenario's cost, which only reports add. Negated likewise.
        least_cost: The solver takes no cost below this.
        solves: How many nominal problems have been solved.
        good_solutions: What `solution_pool` chooses from, once it has been asked.
        narrowed: Whether `items` are only the corridor of a large network.
        discrete: Whether no item's value is continuous.
        uncertain: The constraints that vary by scenario.
        constraint_columns: The columns that vary them.
        preparation: The costs that are paid once. They are no part of `costs`.
    """

    offset = 0.0
    least_cost = -np.inf
    discrete = True
    narrowed = False
    uncertain: Sequence[UncertainConstraint] = ()
    constraint_columns: Sequence[str] = ()
    preparation = Preparation.of_use({}, ())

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
        self.good_solutions: Floats | None = None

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

    @cached_property
    def readings(self) -> dict[int, str]:
        """By an item's place, the reading that stands for its cost, where it has one."""
        names = map(self.table.reading_of, self.items)
        return {place: name for place, name in enumerate(names) if name is not None}

    @cached_property
    def as_read(self) -> Floats:
        """The costs as the readings have them. An item with no reading has its mean cost."""
        if not self.table.looks_ahead:
            return self.costs
        costs = np.tile(self.weights @ self.costs, (len(self), 1))
        places = np.setdiff1d([*self.readings], self.preparation.items[self.preparation.shared])
        names = [self.readings[place] for place in places.tolist()]
        costs[:, places.astype(int)] = self.sign * self.table.readings(names)
        return np.maximum(costs, self.least_cost, out=costs)

    def usual_cost(self, place: int) -> float:
        """An item's mean cost in the user's terms; to the last bit, if it never varies."""
        cells = self.sign * self.costs[:, place]
        return float(cells[0] + self.weights @ (cells - cells[0]))

    def with_costs(self, costs: Floats) -> Self:
        """The same problem and readings under other costs, such as forecasts."""
        other = copy(self)
        for name in ("own_solutions", "optima", "regret_form", "noise"):
            vars(other).pop(name, None)
        other.costs, other.solves, other.good_solutions = (
            np.maximum(costs, self.least_cost),
            0,
            None,
        )
        return other

    def vectors_of(self, other: "Instance", solutions: Floats) -> Floats:
        """Another instance's solutions over the items of this one, which must have all they use."""
        if other.items == self.items:
            return solutions
        found, used = (
            np.zeros((len(solutions), len(self.items))),
            np.flatnonzero(solutions.any(axis=0)),
        )
        found[:, [self.places[other.items[place]] for place in used.tolist()]] = solutions[:, used]
        return found

    def solution(self, vector: Floats) -> Solution:
        return Solution([self.items[place] for place in np.flatnonzero(vector).tolist()])

    def vector(self, solution: Solution) -> Floats:
        vector = np.zeros(len(self.items))
        for item in solution.items:
            vector[self.places[item]] = solution.values.get(item, 1.0)
        return vector

    def region(self, *, strict: bool) -> Program | None:
        """The solutions as a program that starts with one variable an item, if there is one.

        It leaves out the uncertain constraints. Unless it is `strict`, it may also hold points
        that `cleaned` turns into solutions which cost no more in any scenario.
        """
        return None

    def costs_over(self, region: Program) -> tuple[Floats, Floats]:
        """For each scenario, coefficients for all of the region's variables, and a constant."""
        return Shifter(region).shifted(self.costs)

    def cleaned(self, points: Floats) -> Floats:
        """Solutions from a solver's values for the items."""
        return points.round() + 0.0

    def listed(self, limit: int) -> Floats | None:
        """All solutions, whatever the uncertain constraints; None if they may be over the limit."""
        return None

    def infeasible(self, solutions: Floats) -> Mask:
        """Scenarios by solutions: where a solution breaks an uncertain constraint."""
        return self._broken(solutions[:, None]).T

    @property
    def hopeless(self) -> Mask:
        """The scenarios in which no solution keeps the uncertain constraints."""
        return self._broken(self.own_solutions)

    def _broken(self, solutions: Floats) -> Mask:
        broken = np.zeros((*solutions.shape[:-2], len(self)), dtype=bool)
        for constraint in self.uncertain:
            broken |= constraint.broken(solutions)
        return broken

    def solve(self, costs: Floats) -> Floats:
        self.solves += len(costs)
        return self.solver.solve(costs)

    def best_on_average(self, groups: Sequence[Ints]) -> Floats:
        """For each group of rows, the solution with the least mean cost.

        It keeps the uncertain constraints of all the group's rows, if any solution does.
        """
        return self.solve(np.array([self.mean_costs(rows) for rows in groups]))

    def mean_costs(self, rows: Ints) -> Floats:
        if len(rows) == 1:
            return self.costs[rows[0]]
        weights = np.zeros(len(self))
        weights[rows] = self.weights[rows] / self.weights[rows].sum()
        return weights @ self.costs

    def regrets(self, solutions: Floats) -> Floats:
        """Scenarios by solutions: how much more each costs than the scenario's optimum."""
        return self.costs @ solutions.T - self.optima[:, None]

    @cached_property
    def own_solutions(self) -> Floats:
        """Each scenario's own best solution."""
        if self.uncertain:
            return self.best_on_average(list(np.arange(len(self))[:, None]))
        return self.solve(self.costs)

    def closures(self, rows: Ints) -> list[str]:
        """The items that are closed in any of these rows."""
        return []

    def live_solutions(self) -> Floats:
        """For each row, the best solution for its readings."""
        return self.solve(self.as_read)

    def least_costs(self) -> Floats:
        """Each scenario's best cost if it need not keep its uncertain constraints."""
        return np.einsum("ij,ij->i", self.costs, self.solve(self.costs))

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
        own = self.own_solutions
        sizes = by_rows(lambda rows: np.abs(self.costs[rows] * own[rows]).sum(axis=1), len(self))
        return 4 * np.finfo(float).eps * sizes

    def tolerance(self, regret: float) -> float:
        """Weighted regrets of about this size count as equal when they are this close."""
        return float(self.weights @ self.noise) + OBJECTIVE_TIE * abs(regret)


class ValuedInstance(Instance):
    """For problems whose solutions give their items values other than 0 and 1."""

    def solution(self, vector: Floats) -> Solution:
        values = {
            self.items[place]: float(vector[place]) for place in np.flatnonzero(vector).tolist()
        }
        return Solution(list(values), values)
