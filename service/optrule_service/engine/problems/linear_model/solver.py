"""The nominal solver for linear models."""

from collections.abc import Sequence

import numpy as np

from optrule import Constraint, InvalidInput, Variable
from optrule.util.checks import natural_order
from optrule_service.engine.problems.linear_model.listing import ListSolver, integer_points
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.solvers.milp.scaling import Shifter, unit_of
from optrule_service.engine.solvers.nominal import NominalSolver
from optrule_service.engine.util.arrays import Floats

_DIGITS = 13
_MOST_LISTED = 4096


class LinearSolver(NominalSolver):
    def __init__(self, region: Program) -> None:
        self.region = region
        self._shifter = Shifter(region)

    def solve(self, costs: Floats) -> Floats:
        solutions = np.empty_like(costs)
        for place, row in enumerate(costs):
            if (found := self.best_in(self.region, row)) is None:
                raise InvalidInput("the model is infeasible: it has no solution at all", "problem")
            solutions[place] = found
        return solutions

    def best_in(self, part: Program, costs: Floats) -> Floats | None:
        """The best solution in a part of the region; None if that part is empty."""
        shifted = self._shifter.shifted(costs[None])[0][0]
        objective = [(np.arange(len(part)), shifted / unit_of(shifted))]
        answer = part.minimize(objective, "scip" if part.integer.any() else "relaxed")
        if answer.status == "infeasible":
            return None
        if answer.status == "unbounded":
            raise InvalidInput(
                "the model is unbounded: at the scenarios' costs, it improves without end",
                "problem",
            )
        if answer.status != "optimal" or answer.values is None:
            raise InvalidInput("the solver failed on the model; rescale its numbers", "problem")
        return tidied(part, answer.values)


def solver_for(region: Program) -> NominalSolver:
    solutions = integer_points(region, _MOST_LISTED)
    return LinearSolver(region) if solutions is None else ListSolver(solutions)


def region_of(variables: Sequence[Variable], constraints: Sequence[Constraint]) -> Program:
    region = Program()
    region.variables(
        len(variables), *zip(*((v.lower, v.upper, v.integer) for v in variables), strict=True)
    )
    places = {variable.name: place for place, variable in enumerate(variables)}
    for row in sorted(constraints, key=lambda row: natural_order(row.name)):
        columns = np.array([places[name] for name in row.coefficients], dtype=int)
        values = np.array(list(row.coefficients.values()), dtype=float)
        region.require((columns, values), lower=row.lower, upper=row.upper)
    return region


def tidied(region: Program, points: Floats) -> Floats:
    """Without a solver's rounding errors, so that equal solutions compare equal."""
    sizes = np.abs(points)
    short = np.array([float(f"{value:.{_DIGITS}g}") for value in points.flat]).reshape(points.shape)
    short[sizes < 10.0**-_DIGITS * min(1.0, sizes.max())] = 0
    return np.where(region.integer, points.round(), short.clip(region.lower, region.upper)) + 0.0
