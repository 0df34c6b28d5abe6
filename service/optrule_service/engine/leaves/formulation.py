"""A goal in the units of the solvers, whose tolerances are absolute."""

from functools import cached_property

import numpy as np

from optrule import LimitExceeded
from optrule_service.engine.objective.goal import Goal, Merit
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.solvers.milp.scaling import unit_of
from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.tolerances import PROOF_ABSOLUTE, PROOF_RELATIVE, SCORE_TIE

MOST_ENTRIES = 2_000_000
# Scenarios times leaves, from which a proof seldom comes within minutes.
_MANY_ASSIGNMENTS = 160
_MOST_RELAXATIONS = 256
_DEAREST = 2.0**14


class Formulation:
    """A goal, and the region of its solutions.

    The outcome of a point x of the region in scenario j is
    `level + unit * (costs[j] @ x + constants[j])`.
    """

    def __init__(self, goal: Goal, region: Program) -> None:
        self.goal = goal
        self.region = region
        costs, constants = goal.instance.costs_over(region)
        self.unit = _unit(goal.instance, costs)
        self.level = float(np.median(goal.floors))
        self.costs = costs / self.unit
        if goal.measure.monotone:
            # One very large cost would make every big M huge. Capping it can only lower a
            # solution's cost, so each bound stays valid.
            self.costs = np.minimum(self.costs, np.where(region.lower >= 0, _DEAREST, np.inf))
        self.constants = (constants - goal.baseline - self.level) / self.unit
        # A little lower, so that rounding cuts no solution off.
        self.floors = (goal.floors - self.level - goal.noise) / self.unit
        self.value_unit = self.unit**goal.measure.degree
        self._value_level = self.level * goal.measure.monotone

    def value(self, scaled: float) -> float:
        """The goal's value for a program's objective."""
        return self._value_level + self.value_unit * scaled

    def scaled(self, value: float) -> float:
        return (value - self._value_level) / self.value_unit

    def outcomes(self, solutions: Floats) -> Floats:
        """Solutions by scenarios, in the program's units, with outliers lowered as in `costs`."""
        return np.minimum((self.goal.outcomes(solutions) - self.level) / self.unit, self.ceilings)

    def slack(self, value: float) -> float:
        """How far from a bound a value may be, and still count as proven."""
        precision = PROOF_ABSOLUTE + PROOF_RELATIVE * abs(self.scaled(value))
        return self.value_unit * precision + 8 * self.goal.tolerance(value)

    def proves(self, bound: float, merit: Merit) -> bool:
        # A bound above a feasible value shows a solver in numerical trouble.
        return not merit.excess and abs(merit.value - bound) <= self.slack(merit.value)

    @cached_property
    def ceilings(self) -> Floats:
        """No solution has a higher outcome. May be infinite."""
        return np.maximum(self.floors, self.constants - self._least(-self.costs))

    @cached_property
    def lowest(self) -> Floats:
        """No solution has a lower outcome, even one that is infeasible in that scenario."""
        return self.constants + self._least(self.costs)

    def _least(self, costs: Floats) -> Floats:
        region = self.region
        if len(costs) > _MOST_RELAXATIONS or costs.size > 200 * _MOST_RELAXATIONS:
            return least_within_bounds(costs, region.lower, region.upper)  # weaker, but quick
        variables = np.arange(len(region))
        answers = [region.minimize([(variables, row)], "relaxed") for row in costs]
        least = np.array([a.bound if a.status == "optimal" else -np.inf for a in answers])
        return least - SCORE_TIE * (1 + np.abs(least))


def formulation_for(goal: Goal) -> Formulation | None:
    """None for a problem that is known only by its solver."""
    region = goal.instance.region(strict=not goal.measure.monotone)
    return None if region is None else Formulation(goal, region)


def _unit(instance: Instance, costs: Floats) -> float:
    """The typical size of a coefficient, or of a good solution's regret if that is smaller."""
    regrets = instance.regrets(instance.own_solutions[:16])
    regrets = regrets[regrets > 100 * instance.noise[:, None]]
    unit = unit_of(costs if costs.any() else instance.preparation.prices)
    return min(unit, unit_of(regrets)) if len(regrets) else unit


def check_size(entries: int, assignments: int, instead: str, field: str, budget: Budget) -> None:
    """Refuse a program that is too large to build, and warn of one that is hard to solve."""
    if entries > MOST_ENTRIES:
        raise LimitExceeded(
            f"the MIP would have about {entries:,} coefficients, and the limit is "
            f"{MOST_ENTRIES:,}; {instead}",
            field,
        )
    if assignments > _MANY_ASSIGNMENTS:
        warning = f"A MIP of this size may take very long. Set a time limit, or {instead}."
        budget.report("Building the MIP", warning=warning)


def least_within_bounds(matrix: Floats, lower: Floats, upper: Floats) -> Floats:
    """Each row's least product with a vector between these bounds, which may be infinite."""
    ends = np.where(matrix > 0, lower, np.where(matrix < 0, upper, 0.0))
    return (matrix * ends).sum(axis=1)
