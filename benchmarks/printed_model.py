"""Model (1) of Goerigk and Hartisch with their linearisation (2), as the paper prints it."""

import numpy as np

from optrule import Scenarios, ShortestPath
from optrule.model.options import Solver
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.milp.program import Answer, Program


def solve_printed(
    problem: ShortestPath, scenarios: Scenarios, depth: int, solver: Solver, seconds: float
) -> Answer:
    """Its objective is the total cost. The graph must have no cycle, and no two costs may tie."""
    instance = bind(problem, Table(scenarios))
    costs, (count, items), leaf_count = instance.costs, instance.costs.shape, 2**depth
    epsilon = np.diff(np.sort(costs, axis=0), axis=0).min() / 2
    big = 2 * np.abs(costs).max() + epsilon
    # The paper leaves M' open. This is the least that is safe: the dearest route of any scenario.
    dearest = np.einsum("ij,ij->i", costs, instance.solve(-costs)).max()

    model, region = Program(), instance.region(strict=False)
    x = [model.include(region)[:items] for _ in range(leaf_count)]
    a, d = model.switches((count, leaf_count)), model.switches((depth, items))
    b = model.variables((depth, 1), costs.min() - epsilon, costs.max())
    z = model.variables((count, 1), lower=0)
    model.require((a, 1), lower=1, upper=1)
    model.require((d, 1), lower=1, upper=1)
    for q in range(depth):
        yes = a[:, np.arange(leaf_count) >> (depth - 1 - q) & 1 == 1]
        model.require((d[q], costs), (b[q], -1), (yes, -big), lower=epsilon - big)
        model.require((d[q], costs), (b[q], -1), (yes, -big), upper=0)
    for k in range(leaf_count):
        model.require((x[k], costs), (z, -1), (a[:, k, None], dearest), upper=dearest)
    return model.minimize([(z[:, 0], 1)], solver, seconds=seconds)
