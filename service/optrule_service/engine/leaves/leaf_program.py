"""The part that all programs for a goal share: a solution in each leaf, and the criterion."""

import numpy as np

from optrule import InvalidInput
from optrule_service.engine.leaves.formulation import Formulation, least_within_bounds
from optrule_service.engine.solvers.milp.program import Answer, Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints

_FINEST_WEIGHT = 1e-6


class LeafProgram(Program):
    """A program with one solution for each leaf and one outcome for each scenario.

    `serve` and `keep` say which scenarios a leaf is for. An outcome left alone may be anything from
    its floor up. To serve under switches, the outcomes must be `bounded` from above too.
    """

    def __init__(self, formulation: Formulation, leaf_count: int, *, bounded: bool = False) -> None:
        super().__init__()
        self.formulation, goal = formulation, formulation.goal
        self.points = np.array([self.include(formulation.region) for _ in range(leaf_count)])
        ceilings = formulation.ceilings if bounded else np.inf
        self.outcomes = self.variables(len(goal.instance), formulation.floors, ceilings)
        self.objective = [*goal.measure.formulate(self, self.outcomes), self._preparation()]
        self._excused = self.switches(len(goal.instance) if goal.allowed else 0)
        if goal.allowed:
            # The weights are scaled by the least of them, so that a solver's tolerance cannot let
            # one more row break its constraints.
            step = max(goal.instance.weights.min(), _FINEST_WEIGHT)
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
