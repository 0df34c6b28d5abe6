"""What the searches need to know of a criterion."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from optrule import Criterion
from optrule_service.engine.solvers.milp.program import Program, Terms
from optrule_service.engine.util.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Surrogate:
    """A loss close to a criterion that separates by leaf, and so can screen all splits quickly.

    `table` is solutions by scenarios. A rule loses the sum of its entries, or the `largest`.
    """

    table: Floats
    largest: bool = False


class Measure(ABC):
    """Turns outcomes, one a scenario along the last axis, into a value to minimise."""

    #: Whether an outcome is a scenario's regret, and not its cost.
    of_regret = False
    #: Whether no outcome is ever better for being higher. Then the value moves with a common shift.
    monotone = True
    #: Twice the outcomes give two to this power times the value.
    degree = 1
    #: Whether bounds on the outcomes pass straight to the value, as CP-SAT needs them to.
    suits_cp_sat = True

    def __init__(self, criterion: Criterion, weights: Floats) -> None:
        self.criterion = criterion
        self.weights = weights

    @property
    def is_cost(self) -> bool:
        """Whether the value is a cost, which has the problem's sign and offset."""
        return self.monotone and not self.of_regret

    @abstractmethod
    def value(self, outcomes: Floats) -> Floats: ...

    @abstractmethod
    def formulate(self, program: Program, outcomes: Ints) -> list[Terms]:
        """Terms whose least sum is the value of the outcomes, which are variables."""

    @abstractmethod
    def surrogates(self, table: Floats, current: Floats) -> list[Surrogate]:
        """Surrogate losses for solutions with these outcomes, which are close near `current`."""

    def floor(self, outcomes: Floats, known: Mask) -> Floats:
        """The least value, if outcomes that are not `known` may turn out higher than these."""
        return self.value(outcomes)

    def deciding(self, outcomes: Floats) -> Mask:
        """Scenarios that give this value even if all others cost less."""
        return np.ones(len(outcomes), dtype=bool)
