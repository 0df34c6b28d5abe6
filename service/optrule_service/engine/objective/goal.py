"""What a search is after: a criterion, with preparation costs and uncertain constraints."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optrule import Criterion
from optrule_service.engine.objective.criteria import measure_for
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.tree.plan import Plan, leaves
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.tolerances import OBJECTIVE_TIE, ROUNDING, SUM_ERROR


class Merit(NamedTuple):
    """How good a rule is. Each figure only breaks ties in those before it.

    Attributes:
        excess: The weight on which it is infeasible, beyond what is allowed.
        value: The criterion's value with the preparation cost.
        mean: The mean regret.
    """

    excess: float
    value: float
    mean: float


class Goal:
    """Values rules for one instance under one criterion. Lower is better.

    A scenario's *outcome* is the number that the criterion sees: its cost or, under a criterion of
    regret, its cost less its own optimum.

    Attributes:
        measure: Turns the outcomes of all scenarios into one value.
        allowed: The share of the weight on which uncertain constraints may break.
        everyone: The numbers of all rows.
    """

    def __init__(
        self, instance: Instance, criterion: Criterion | str, allowed_violations: float = 0.0
    ) -> None:
        self.instance = instance
        self.measure = measure_for(Criterion.of(criterion), instance.weights)
        # With room for rounding, so that three weights of 0.1 are no more than 0.3.
        self.allowed = allowed_violations + SUM_ERROR if allowed_violations else 0.0
        self.everyone: Ints = np.arange(len(instance))

    @property
    def plain(self) -> bool:
        """Whether each leaf's best solution is the nominal optimum of its mean costs."""
        coupled = self.instance.uncertain or self.instance.preparation
        return self.measure.criterion.kind == "mean" and not coupled

    @cached_property
    def baseline(self) -> Floats:
        """A scenario's outcome is its cost minus this."""
        return self.instance.optima * self.measure.of_regret

    @cached_property
    def floors(self) -> Floats:
        """Each scenario's least outcome.

        Where violations are allowed, a solution that breaks a scenario's constraints can cost less
        than that scenario's optimum.
        """
        return (
            self.instance.least_costs() if self.allowed else self.instance.optima
        ) - self.baseline

    @cached_property
    def least(self) -> float:
        """A value that no rule can beat."""
        prices = self.instance.preparation
        unpaid = 0.0
        if prices.shared.any() and (region := self.instance.region(strict=False)):
            ends = np.where(
                prices.prices > 0, region.lower[prices.items], region.upper[prices.items]
            )
            unpaid = float(ends[prices.prices != 0] @ prices.prices[prices.prices != 0])
        return float(self.measure.floor(self.floors, self.everyone < 0)) + unpaid

    def outcomes(self, solutions: Floats) -> Floats:
        """Solutions by scenarios."""
        # Not `@`: waking its threads costs more than this small product, and searches make many.
        used = solutions.any(axis=0)
        costs = np.einsum("si,ji->sj", solutions[:, used], self.instance.costs[:, used])
        return costs - self.baseline

    def assigned(self, groups: Sequence[Ints], solutions: Floats) -> Floats:
        """Each scenario's outcome under its group's solution; its floor if it is in no group."""
        outcomes = self.floors.copy()
        for rows, own in zip(groups, self.outcomes(solutions), strict=True):
            outcomes[rows] = own[rows]
        return outcomes

    def merit(self, groups: Sequence[Ints], solutions: Floats) -> Merit:
        """With one solution a group. If some rows are in no group, a bound on any completion."""
        instance, outcomes = self.instance, self.assigned(groups, solutions)
        known = np.bincount(np.concatenate(groups), minlength=len(instance)) > 0
        broken = instance.infeasible(solutions).T
        violated = sum(instance.weights[r] @ b[r] for r, b in zip(groups, broken, strict=True))
        return Merit(
            max(0.0, float(violated) - self.allowed),
            float(self.measure.floor(outcomes, known)) + instance.preparation.cost(solutions),
            float(instance.weights @ (outcomes - self.floors)),
        )

    def parts(self, plan: Plan) -> tuple[list[Ints], Floats]:
        """A plan's groups of rows, and their solutions."""
        solutions, groups = zip(*leaves(plan, self.everyone), strict=True)
        return list(groups), np.array(solutions)

    def merit_of(self, plan: Plan) -> Merit:
        return self.merit(*self.parts(plan))

    def tolerance(self, value: float) -> float:
        """Values of about this size count as equal when they are this close."""
        if not np.isfinite(value):
            return 0.0
        if self.measure.degree == 2:
            return self.noise * (2 * abs(value) ** 0.5 + self.noise) + OBJECTIVE_TIE * abs(value)
        return self.noise + OBJECTIVE_TIE * abs(value - self._usual) + ROUNDING * abs(value)

    def cutoff(self, merit: Merit) -> float:
        """A feasible rule is better if its value is below this."""
        return np.inf if merit.excess else merit.value - self.tolerance(merit.value)

    def better(self, one: Merit, other: Merit) -> bool:
        if abs(one.excess - other.excess) > SUM_ERROR * bool(one.excess and other.excess):
            return one.excess < other.excess
        if abs(one.value - other.value) > self.tolerance(other.value):
            return one.value < other.value
        return one.mean < other.mean - self.noise - OBJECTIVE_TIE * abs(other.mean)

    def reported(self, value: float) -> float:
        """A value in the user's terms."""
        instance = self.instance
        return instance.sign * (value + instance.offset) + 0.0 if self.measure.is_cost else value

    @cached_property
    def noise(self) -> float:
        """How far rounding alone can move an outcome, or a mean of outcomes."""
        return 2 * float(self.instance.noise.max())

    @cached_property
    def _usual(self) -> float:
        return float(self.measure.value(self.floors))
