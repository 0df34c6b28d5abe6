"""The nominal solver for linear models."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from optrule import Constraint, InvalidInput, LimitExceeded, Variable
from optrule.util.checks import natural_order
from optrule_service.engine.problems.linear_model.listing import ListSolver, integer_points
from optrule_service.engine.solvers.milp.program import Answer, Program
from optrule_service.engine.solvers.milp.scaling import Shifter, unit_of
from optrule_service.engine.solvers.nominal import NominalSolver
from optrule_service.engine.util.arrays import Floats

_DIGITS = 13
_MOST_LISTED = 4096
_MOST_KNOWN = 256
# Seconds past a time limit for which solves go on, so that an easy model's leaves stay exact.
_GRACE = 1.0
_SHORTEST_SOLVE = 0.02


class LinearSolver(NominalSolver):
    """Under a time limit, a solve takes at most half of what is left, as others will follow."""

    def __init__(self, region: Program) -> None:
        self.region = region
        self._shifter = Shifter(region)
        self._known: deque[Floats] = deque(maxlen=_MOST_KNOWN)

    def solve(self, costs: Floats) -> Floats:
        solutions = np.empty_like(costs)
        for place, row in enumerate(costs):
            if (found := self.best_in(self.region, row)) is None:
                raise InvalidInput("the model is infeasible: it has no solution at all", "problem")
            solutions[place] = found
        return solutions

    def best_in(self, part: Program, costs: Floats) -> Floats | None:
        """The best solution found in a part of the region; None if that part is empty."""
        known = list(self._known) if part is self.region else []
        answer = self._answer(part, costs, at_least=0.0 if known else _GRACE)
        if answer.status == "infeasible":
            return None
        if answer.status == "unbounded":
            raise InvalidInput(
                "the model is unbounded: at the scenarios' costs, it improves without end",
                "problem",
            )
        found = [] if answer.values is None else [tidied(part, answer.values)]
        if part is self.region:
            self._known += found
        if answer.status == "optimal" and found:
            return found[0]
        if self.budget.remaining == np.inf:
            raise InvalidInput("the solver failed on the model; rescale its numbers", "problem")
        if not found and not known:
            raise LimitExceeded(
                "the solver found no solution of the model in time; allow more",
                "options.time_limit",
            )
        self.proven = False
        return min([*found, *known], key=lambda solution: costs @ solution)

    def _answer(self, part: Program, costs: Floats, *, at_least: float) -> Answer:
        seconds = max(at_least, self.budget.remaining_with(_GRACE) / 2)
        if seconds < _SHORTEST_SOLVE:
            return Answer("stopped")
        shifted = self._shifter.shifted(costs[None])[0][0]
        objective = [(np.arange(len(part)), shifted / unit_of(shifted))]
        return part.minimize(
            objective, "scip" if part.integer.any() else "relaxed", seconds=seconds
        )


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
