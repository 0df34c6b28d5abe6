"""The one interface through which the searches for the mean reach a problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.budget import Budget


@dataclass(frozen=True)
class RegretForm:
    """Scenarios as rows of terms that add up.

    `regret` maps sums of rows, one sum a row, to the least total regret that one solution has on
    the scenarios in each sum. `rough` is an optional quicker form that never gives more regret.
    """

    terms: Floats
    regret: Callable[[Floats], Floats]
    rough: RegretForm | None = None


class NominalSolver(ABC):
    """Solves the nominal problem: that of one known cost for each item."""

    #: Whether a solve takes microseconds and is safe on threads, so that large batches pay.
    fast = False
    #: Whether solving at every threshold that bounds cannot rule out is quick, as greedy does.
    cheap_scan = True
    #: Whether every solve so far was proven optimal. If not, nothing that rests on one is.
    proven = True
    #: Once this is spent, a slow solver returns the best that it knows, and is no longer `proven`.
    budget = Budget()

    @abstractmethod
    def solve(self, costs: Floats) -> Floats:
        """For each row of costs, a solution that minimises it; exactly, while `proven` holds."""

    def regret_form(self, costs: Floats, optima: Floats, weights: Floats) -> RegretForm:
        """Override this where a problem has fewer terms, or can value a sum without solving it."""

        def regret(sums: Floats) -> Floats:
            return np.einsum("ij,ij->i", sums[:, :-1], self.solve(sums[:, :-1])) - sums[:, -1]

        return RegretForm(np.column_stack([costs, optima]) * weights[:, None], regret)
