"""The branch and bound's bounds: by nominal solves for the plain mean, else from a pool or MIP."""

import numpy as np

from optrule_service.engine.leaves.best import best_leaves
from optrule_service.engine.leaves.by_program import BestLeaves
from optrule_service.engine.leaves.pool import Pool
from optrule_service.engine.objective.goal import Goal
from optrule_service.engine.tree.layout import groups_of
from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.budget import Budget
from optrule_service.engine.util.compiled import compiled, in_parallel, spans

_SUMS_A_TASK = 1024
_MOST_REMEMBERED = 50_000


class MeanBounds:
    """Bounds on the mean regret, where each leaf's best solution is one nominal solve."""

    def __init__(self, goal: Goal, leaf_count: int, regret: float, budget: Budget) -> None:
        self._instance, self._leaf_count, self._budget = goal.instance, leaf_count, budget
        self._form = goal.instance.regret_form
        self._known: dict[bytes, float] = {}
        self.batch_size = 16 * _SUMS_A_TASK // leaf_count if goal.instance.solver.fast else 16
        self.cutoff = regret - goal.instance.tolerance(regret)

    def accept(self, leaves: Ints, value: float) -> None:
        self.cutoff = value - self._instance.tolerance(value)

    def bounds(self, leaves: Ints) -> Floats:
        if not self._instance.solver.fast:
            return np.array([sum(map(self._regret, groups_of(own))) for own in leaves])

        def part(boxes: slice) -> Floats:
            sums = _leaf_sums(self._form.terms, leaves[boxes], self._leaf_count)
            return self._form.regret(sums).reshape(-1, self._leaf_count).sum(axis=1)

        self._instance.solves += len(leaves) * self._leaf_count
        return np.concatenate(
            in_parallel(part, spans(len(leaves), _SUMS_A_TASK // self._leaf_count))
        )

    def _regret(self, rows: Ints) -> float:
        """A slow solver sees each group of rows only once."""
        key = rows.tobytes()
        if key not in self._known:
            if self._budget.spent():
                return np.inf
            _make_room(self._known)
            self._instance.solves += 1
            self._known[key] = self._form.regret(self._form.terms[rows].sum(axis=0)[None])[0]
        return self._known[key]


class GoalBounds:
    """Bounds on the value of any criterion, with preparation costs and uncertain constraints.

    Attributes:
        solutions: The leaves' solutions in the incumbent, the best rule so far.
        proven: Whether every value that mattered was proven.
    """

    batch_size = 16

    def __init__(self, pool: Pool, start: Floats, cutoff: float, budget: Budget) -> None:
        self._pool, self._budget = pool, budget
        self._known: dict[bytes, float] = {}
        self._complete: dict[bytes, Floats] = {}
        self.solutions, self.cutoff, self.proven = start, cutoff, True

    def accept(self, leaves: Ints, value: float) -> None:
        self.solutions = self._complete[leaves.tobytes()]
        self.cutoff = value - self._pool.goal.tolerance(value)

    def bounds(self, leaves: Ints) -> Floats:
        self._complete.clear()
        return np.array([self._bound(own) for own in leaves])

    def _bound(self, leaves: Ints) -> float:
        groups = groups_of(leaves)
        key = b"|".join(sorted(rows.tobytes() for rows in groups))
        if key in self._known:
            return self._known[key]
        start = self.solutions[[0] * len(groups)]
        found = best_leaves(self._pool, groups, start, self._budget, ceiling=self.cutoff)
        _make_room(self._known)
        if (leaves < 0).any():
            self._known[key] = found.bound
            return found.bound
        self._known[key] = np.inf  # when it is seen again, it has been accepted or beaten
        return self._value(leaves, groups, found)

    def _value(self, leaves: Ints, groups: list[Ints], found: BestLeaves) -> float:
        self.proven &= found.proven
        if found.solutions is None:
            return np.inf
        self._complete[leaves.tobytes()] = found.solutions
        return self._pool.goal.merit(groups, found.solutions).value


def _make_room(known: dict[bytes, float]) -> None:
    if len(known) >= _MOST_REMEMBERED:
        known.clear()


@compiled
def _leaf_sums(terms: Floats, leaves: Ints, leaf_count: int) -> Floats:
    sums = np.zeros((len(leaves) * leaf_count, terms.shape[1]))
    for box in range(len(leaves)):
        for row in range(len(terms)):
            if leaves[box, row] >= 0:
                total, own = sums[box * leaf_count + leaves[box, row]], terms[row]
                for column in range(len(own)):
                    total[column] += own[column]
    return sums
