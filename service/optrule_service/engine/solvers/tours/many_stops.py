"""The best order of more stops than the recursion can take.

Branch and cut comes first. Where it runs out of pivots, CP-SAT tries. Once that has failed too,
nothing is proven any more, and a short search and the routing solver take over.
`benchmarks.rounds` measures each of them.
"""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from optrule_service.engine.solvers.tours.branch_and_cut import relaxation, shorten
from optrule_service.engine.solvers.tours.local_search import greedy_order, improve
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import in_parallel, spans

# Matrices that are tried at once. Only between such waves does a failed proof lower the effort, so
# the orders do not depend on the number of threads.
_WAVE = 32


@dataclass(frozen=True)
class Effort:
    """Limits on ordering the stops once. They count work, so that every machine finds the same.

    Attributes:
        recursion: The most stops to order by recursion. Beyond, branch and cut is quicker.
        pivots: The most pivots of branch and cut. About there, CP-SAT catches up with it.
        circuit: CP-SAT's deterministic time, which is roughly seconds.
        pivots_unproven: The most pivots for each stop, once a proof has failed.
    """

    recursion: int = 12
    pivots: int = 30_000
    circuit: float = 10.0
    pivots_unproven: int = 10


class ManyStops:
    """Orders for matrices that resemble a typical one, whose entries must be finite.

    Attributes:
        usual: The best order for the typical matrix. Every search starts from it, and from the cuts
            and the basis that proved it.
        proven: Whether every order so far is proven to be the best.
    """

    def __init__(self, typical: Floats, effort: Effort, budget: Budget) -> None:
        self._effort, self._start, self.proven = effort, relaxation(len(typical)), True
        self.usual = greedy_order(typical)
        if not shorten(self._start, typical, self.usual, self._pivots(budget)):
            self.usual = self._by_or_tools(typical, self.usual, budget)

    def orders(self, matrices: Floats, budget: Budget) -> Ints:
        """An order for each matrix. Once the budget is spent, it is only a local optimum."""
        orders = np.tile(self.usual, (len(matrices), 1))

        def attempt(row: int) -> bool:
            if budget.spent():
                improve(matrices[row], orders[row])
                return False
            return shorten(deepcopy(self._start), matrices[row], orders[row], self._pivots(budget))

        for wave in spans(len(matrices), _WAVE):
            rows = range(len(matrices))[wave]
            for row, proven in zip(rows, in_parallel(attempt, rows), strict=True):
                if not proven:
                    orders[row] = self._by_or_tools(matrices[row], orders[row], budget)
        return orders

    def _pivots(self, budget: Budget) -> int:
        if self.proven and not budget.spent():
            return self._effort.pivots
        return self._effort.pivots_unproven * len(self.usual)

    def _by_or_tools(self, matrix: Floats, known: Ints, budget: Budget) -> Ints:
        if budget.spent():
            self.proven = False
            return known
        from optrule_service.engine.solvers.tours import or_tools  # OR-Tools is slow to load

        if self.proven:
            work = self._effort.circuit
            known, self.proven = or_tools.by_circuit(matrix, known, work, budget.remaining)
        return known if self.proven else or_tools.by_routing(matrix, known, budget.remaining)
