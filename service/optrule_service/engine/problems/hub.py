"""A hub bound to its scenarios."""

import numpy as np

from optrule import Hub
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import CLOSED
from optrule_service.engine.solvers.nominal import NominalSolver
from optrule_service.engine.util.arrays import Floats


class HubInstance(Instance):
    """An instance with no items, as a hub's solution is a tree and not a vector.

    It carries the problem and the table through the checks and through validation. The search for
    signs reads the costs from a `Traffic`, which needs no matrix of all of a city's edges.
    """

    problem: Hub


class _NoItems(NominalSolver):
    def solve(self, costs: Floats) -> Floats:
        return np.zeros(costs.shape)


def bind(problem: Hub, table: Table) -> Instance:
    instance = HubInstance(problem, table, (), np.zeros((len(table), 0)), _NoItems())
    instance.own_solutions = instance.costs
    instance.constraint_columns = [CLOSED + edge for edge in problem.item_ids]
    return instance
