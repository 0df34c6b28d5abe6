"""What users would try in place of optrule. Each returns the test scenarios' solutions."""

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from optrule import Problem, Scenarios
from optrule_service.engine.leaves.good_solutions import solution_pool
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table

Floats = NDArray[np.float64]

_POOL = 16
_THRESHOLDS = 10


def bound(problem: Problem, train: Scenarios, test: Scenarios) -> tuple[Instance, Instance]:
    known = bind(problem, Table(train))
    return known, bind(known.problem, Table(test))


def gap_closed(known: Instance, unseen: Instance, solutions: Floats) -> float:
    """0 where there is no gap to close."""
    fixed = unseen.costs @ known.best_on_average([np.arange(len(known))])[0]
    costs = (unseen.costs * solutions).sum(axis=1)
    gap = (fixed - unseen.optima).sum()
    return float((fixed - costs).sum() / gap) if gap > unseen.noise.sum() else 0.0


def classifier(known: Instance, unseen: Instance) -> Floats:
    """A scikit-learn tree of depth 2 that predicts the best solution."""
    solutions, labels = np.unique(known.own_solutions, axis=0, return_inverse=True)
    tree = DecisionTreeClassifier(max_depth=2, random_state=0).fit(known.costs, labels.ravel())
    return solutions[tree.predict(unseen.costs)]


def regressor(known: Instance, unseen: Instance) -> Floats:
    """A scikit-learn tree of depth 2 that predicts the costs, which are then solved."""
    tree = DecisionTreeRegressor(max_depth=2, random_state=0).fit(known.costs, known.costs)
    return unseen.solve(tree.predict(unseen.costs))


def streed(known: Instance, unseen: Instance) -> Floats:
    """pystreed's optimal tree of depth 2 over a pool of solutions, on ten thresholds a cost.

    Its nodes need not share their splits, and it is given optrule's own pool.
    """
    from pystreed import STreeDInstanceCostSensitiveClassifier

    pool = solution_pool(known, _POOL)
    levels = np.quantile(known.costs, np.linspace(0, 1, _THRESHOLDS + 2)[1:-1], axis=0)

    def binary(instance: Instance) -> NDArray[np.int32]:
        return (instance.costs[:, None] > levels).reshape(len(instance), -1).astype(np.int32)

    model = STreeDInstanceCostSensitiveClassifier(max_depth=2, max_num_nodes=3)
    model.fit(binary(known), np.maximum(known.regrets(pool), 0))
    return pool[model.predict(binary(unseen))]


def plain_greedy(known: Instance, unseen: Instance, depth: int = 2) -> Floats:
    """The paper's greedy, unpruned: the first column wins a tie, and thresholds are midpoints."""
    cells, unseen_cells = np.zeros(len(known), dtype=int), np.zeros(len(unseen), dtype=int)
    solutions = known.solve(known.costs.sum(axis=0, keepdims=True))
    for level in range(1, depth + 1):
        best = np.inf
        for column, values in enumerate(known.costs.T):
            distinct = np.unique(values)
            middles = (distinct[1:] + distinct[:-1]) / 2
            tried = 2 * cells + (values > middles[:, None])
            members = tried[:, None] == np.arange(2**level)[:, None]
            sums = (members @ known.costs).reshape(-1, len(known.items))
            found = known.solve(sums)
            totals = (sums * found).sum(axis=1).reshape(len(middles), -1).sum(axis=1).round(8)
            if len(totals) and totals.min() < best:
                at, best = totals.argmin(), totals.min()
                leaves = found.reshape(len(middles), 2**level, -1)[at]
                leaves = np.where(members[at].any(axis=1)[:, None], leaves, solutions.repeat(2, 0))
                winner = tried[at], unseen.costs[:, column] > middles[at], leaves
        cells, unseen_cells, solutions = winner[0], 2 * unseen_cells + winner[1], winner[2]
    return solutions[unseen_cells]
