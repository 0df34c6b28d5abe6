"""A linear model bound to its scenarios."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from optrule import InvalidInput, LinearModel
from optrule.util.checks import listed, natural_order
from optrule_service.engine.problems.instance import Instance, ValuedInstance
from optrule_service.engine.problems.linear_model.listing import integer_points
from optrule_service.engine.problems.linear_model.solver import (
    LinearSolver,
    region_of,
    solver_for,
    tidied,
)
from optrule_service.engine.problems.linear_model.varied import varied_constraints
from optrule_service.engine.problems.preparation import Preparation
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import check_columns
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.util.arrays import Floats, Ints

T = TypeVar("T")

_SOLVER_NOISE = 4096


class LinearInstance(ValuedInstance):
    problem: LinearModel

    def __init__(self, problem: LinearModel, table: Table) -> None:
        variables = sorted(problem.variables, key=lambda variable: natural_order(variable.name))
        items = [variable.name for variable in variables]
        varied = varied_constraints(problem, table, items)
        self.constraint_columns = [name for row in varied for name in row.columns]
        self.uncertain = [side for row in varied for side in row.sides()]
        _check_names(table, {*items, *self.constraint_columns})

        sign = -1.0 if problem.maximize else 1.0
        costs = np.tile([float(variable.cost) for variable in variables], (len(table), 1))
        given = [place for place, item in enumerate(items) if item in table.scenarios.features]
        costs[:, given] = table.costs([items[place] for place in given], "variable")
        first = np.flatnonzero([variable.first_stage for variable in variables])
        prices = sign * costs[0, first] + sign * table.weights @ (costs[:, first] - costs[0, first])
        self.preparation = Preparation(first, prices, np.ones(len(first), dtype=bool))
        costs[:, first] = 0
        self.discrete = all(variable.integer for variable in variables)
        self.offset = sign * problem.offset

        problem = _with_uncertain(problem, {row.name for row in varied})
        self._certain = region_of(variables, [c for c in problem.constraints if not c.uncertain])
        solver = solver_for(region_of(variables, problem.constraints))
        super().__init__(problem, table, items, sign * costs, solver)

    @cached_property
    def noise(self) -> Floats:
        # A continuous variable's value is good to fewer digits than a cost is.
        return super().noise * (1 if self.discrete else _SOLVER_NOISE)

    def region(self, *, strict: bool) -> Program:
        return self._certain

    def cleaned(self, points: Floats) -> Floats:
        points = tidied(self._certain, points)
        points[:, self.preparation.items] = points[0, self.preparation.items]
        return points

    def listed(self, limit: int) -> Floats | None:
        return integer_points(self._certain, limit)

    def best_on_average(self, groups: Sequence[Ints]) -> Floats:
        if not self.uncertain:
            return super().best_on_average(groups)
        self.solves += len(groups)
        return np.array([self._best_within(rows) for rows in groups])

    def live_solutions(self) -> Floats:
        """They keep the uncertain constraints as these were read."""
        if not self.uncertain:
            return super().live_solutions()
        present = self.table.only(np.arange(len(self)))
        present.paid = present.rows
        return LinearInstance(self.problem, present).with_costs(self.as_read).own_solutions

    def least_costs(self) -> Floats:
        try:
            return np.einsum(
                "ij,ij->i", self.costs, self._unconstrained(LinearSolver.solve, self.costs)
            )
        except InvalidInput as error:
            cause = "where violations are allowed, its uncertain constraints do not bound it"
            raise InvalidInput(f"{error}; {cause}", error.field) from None

    @cached_property
    def _bare(self) -> LinearSolver:
        """For the model without its uncertain constraints."""
        return LinearSolver(self._certain)

    def _unconstrained(self, method: Callable[..., T], *arguments: object) -> T:
        """Call the bare model's solver under this one's clock, and let its doubts count here."""
        self._bare.budget = self.solver.budget
        found = method(self._bare, *arguments)
        self.solver.proven &= self._bare.proven
        return found

    def _best_within(self, rows: Ints) -> Floats:
        region, costs = self._certain.copy(), self.mean_costs(rows)
        for constraint in self.uncertain:
            region.require(
                (constraint.items, constraint.matrix[rows]), upper=constraint.upper[rows]
            )
        found = self._unconstrained(LinearSolver.best_in, region, costs)
        return self.solver.solve(costs[None])[0] if found is None else found


def bind(problem: LinearModel, table: Table) -> Instance:
    return LinearInstance(problem, table)


def _with_uncertain(problem: LinearModel, names: set[str]) -> LinearModel:
    rows = [replace(row, uncertain=row.name in names) for row in problem.constraints]
    return replace(problem, constraints=rows) if names else problem


def _check_names(table: Table, understood: set[str]) -> None:
    check_columns(table, understood)
    scenarios = table.scenarios
    if stray := sorted({*scenarios.columns} - understood - table.meta, key=natural_order):
        raise InvalidInput(
            f"the cost column {listed(stray)} names no variable of the model; "
            "if it holds no costs, declare it as meta data",
            "scenarios",
        )
