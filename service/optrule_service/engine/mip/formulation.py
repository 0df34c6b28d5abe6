"""The part that all programs for a goal share: a solution in each leaf, and the criterion."""

from functools import cached_property

import numpy as np

from optrule import InvalidInput, LimitExceeded
from optrule.options import Solver
from optrule_service.engine.arrays import Floats, Ints
from optrule_service.engine.goal import Goal, Standing
from optrule_service.engine.mip.program import Answer, Program, Terms
from optrule_service.engine.mip.scaling import Shifter, unit_of

MOST_ENTRIES = 10_000_000
# In the program's units, a solver's proof holds to about this.
_PROOF_TOLERANCE = 2e-5


class Formulation:
    """A goal in the solvers' units.

    The outcome of a point x of the region in scenario j is
    `level + unit * (costs[j] @ x + constants[j])`.
    """

    def __init__(self, goal: Goal, region: Program) -> None:
        self.goal = goal
        self.region = region
        costs, constants = Shifter(region).shifted(goal.instance.costs)
        self.unit = unit_of(costs if costs.any() else goal.instance.preparation.prices)
        self.level = float(np.median(goal.floors))
        self.costs = costs / self.unit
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

    def slack(self, value: float) -> float:
        """How far from a bound a value may be, and still count as proven."""
        precision = _PROOF_TOLERANCE + 1e-7 * abs(self.scaled(value))
        return self.value_unit * precision + 8 * self.goal.tolerance(value)

    def proves(self, bound: float, standing: Standing) -> bool:
        # A bound above a feasible value shows a solver in numerical trouble.
        return not standing.excess and abs(standing.value - bound) <= self.slack(standing.value)

    @cached_property
    def ceilings(self) -> Floats:
        """No solution has a higher outcome. May be infinite."""
        return self.constants - self._least(-self.costs)

    @cached_property
    def lowest(self) -> Floats:
        """No solution has a lower outcome, even one that is infeasible in that scenario."""
        return self.constants + self._least(self.costs)

    def _least(self, costs: Floats) -> Floats:
        region = self.region
        if np.isfinite([region.lower, region.upper]).all() and costs.size > 50_000:
            return least_within_bounds(costs, region.lower, region.upper)  # weaker, but quick
        variables = np.arange(len(region))
        answers = [region.minimize([(variables, row)], "relaxed") for row in costs]
        least = np.array([a.bound if a.status == "optimal" else -np.inf for a in answers])
        return least - 1e-9 * (1 + np.abs(least))


class LeafProgram(Program):
    """A program with one solution for each leaf and one outcome for each scenario.

    `serve` and `keep` say which scenarios a leaf is for. An outcome left alone is at its floor.
    """

    def __init__(self, formulation: Formulation, leaf_count: int) -> None:
        super().__init__()
        self.formulation, goal = formulation, formulation.goal
        self.points = np.array([self.include(formulation.region) for _ in range(leaf_count)])
        floors = formulation.floors if goal.measure.monotone else -np.inf
        self.outcomes = self.variables(len(goal.instance), lower=floors)
        self.objective = [*goal.measure.formulate(self, self.outcomes), self._preparation()]
        self._excused = self.switches(len(goal.instance) if goal.allowed else 0)
        if goal.allowed:
            # In steps of the least weight, so that a solver's tolerance excuses no further row.
            step = max(goal.instance.weights.min(), 1e-6)
            self.require((self._excused, goal.instance.weights / step), upper=goal.allowed / step)

    def serve(self, leaf: int, rows: Ints, switches: Ints | None = None) -> None:
        """These rows' outcomes are those of the leaf's solution, where their switches are 1."""
        form, outcomes = self.formulation, self.outcomes[rows, None]
        variables = np.column_stack([np.tile(self.points[leaf], (len(rows), 1)), outcomes])
        matrix = np.column_stack([form.costs[rows], -np.ones(len(rows))])
        sides, exact = -form.constants[rows], not form.goal.measure.monotone
        if switches is None:
            self.require((variables, matrix), lower=sides if exact else -np.inf, upper=sides)
            return
        self.lower[self.outcomes[rows]] = form.floors[rows]
        self.upper[self.outcomes[rows]] = form.ceilings[rows]
        self.require_if(switches, variables, matrix, sides, (form.ceilings - form.floors)[rows])
        if exact:
            self.require_if(
                switches, variables, -matrix, -sides, (form.ceilings - form.lowest)[rows]
            )

    def keep(self, leaf: int, rows: Ints, switches: Ints | None = None) -> None:
        """The leaf's solution keeps these rows' uncertain constraints, where switches are 1."""
        goal = self.formulation.goal
        if goal.allowed:
            binding = self.switches(len(rows))
            either = (binding[:, None], 1), (self._excused[rows, None], 1)
            if switches is None:
                self.require(*either, lower=1)
            else:
                self.require(*either, (switches[:, None], -1), lower=0)
            switches = binding
        for constraint in goal.instance.uncertain:
            variables = self.points[leaf, constraint.items]
            matrix, upper = constraint.matrix[rows], constraint.upper[rows]
            slack = (
                -least_within_bounds(-matrix, self.lower[variables], self.upper[variables]) - upper
            )
            if switches is None:
                self.require((variables, matrix[slack > 0]), upper=upper[slack > 0])
            else:
                self.require_if(switches, variables, matrix, upper, slack)

    def solutions(self, values: Floats) -> Floats:
        instance = self.formulation.goal.instance
        return instance.cleaned(values[self.points[:, : len(instance.items)]])

    def bound(self, answer: Answer) -> float:
        """An answer's bound as a value of the goal."""
        if answer.status == "unbounded":
            raise InvalidInput(
                "the model is unbounded: with its first-stage costs, it improves without end",
                "problem",
            )
        return np.inf if answer.status == "infeasible" else self.formulation.value(answer.bound)

    def solver(self, chosen: Solver | None, preferred: Solver = "scip") -> Solver:
        """The solver that the user chose, if it can solve this, or else the best that can."""
        continuous = not self.formulation.region.integer.all()
        if chosen not in (None, "scip") and self.needs_scip:
            cause = "cannot take variables that the model leaves unbounded"
        elif chosen == "cp-sat" and continuous:
            cause = "cannot take continuous variables"
        elif self.needs_scip or (preferred == "cp-sat" and continuous):
            return chosen or "scip"
        else:
            return chosen or preferred
        raise InvalidInput(f"the solver {chosen} {cause}; use the solver scip", "options.solver")

    def _preparation(self) -> Terms:
        form = self.formulation
        preparation = form.goal.instance.preparation
        items, region = preparation.items, form.region
        ready = self.variables(
            len(items), region.lower[items], region.upper[items], region.integer[items]
        )
        spare = np.where(preparation.shared, 0, np.inf)
        self.require((ready[:, None], 1), (self.points[:, items, None], -1), lower=0, upper=spare)
        return ready, preparation.prices / form.value_unit


def formulation_for(goal: Goal) -> Formulation | None:
    """None for a problem that is known only by its solver."""
    region = goal.instance.region(strict=not goal.measure.monotone)
    return None if region is None else Formulation(goal, region)


def check_size(entries: int, what: str, instead: str) -> None:
    if entries > MOST_ENTRIES:
        raise LimitExceeded(
            f"{what} would have about {entries:,} coefficients, and the limit is "
            f"{MOST_ENTRIES:,}; {instead}",
            "options.method",
        )


def least_within_bounds(matrix: Floats, lower: Floats, upper: Floats) -> Floats:
    """Each row's least product with a vector between these bounds, which may be infinite."""
    ends = np.where(matrix > 0, lower, np.where(matrix < 0, upper, 0.0))
    return (matrix * ends).sum(axis=1)
