"""The simulated grids of Goerigk and Hartisch's first two experiments."""

import numpy as np

from optrule import Edge, Scenarios, ShortestPath

_TYPES = 5


def grid_instance(
    side: int, train_count: int, seed: int, test_count: int = 0
) -> tuple[ShortestPath, Scenarios, Scenarios | None]:
    """A trip across a grid whose edges lead up and right, with training and test scenarios.

    A scenario is of one of five types. Each type gives every edge a midpoint from 10 to 30 and a
    deviation of up to 25%, within which its cost is uniform.
    """
    steps = [
        (f"{x},{y}", f"{x + dx},{y + dy}")
        for y in range(side)
        for x in range(side)
        for dx, dy in ((1, 0), (0, 1))
        if x + dx < side and y + dy < side
    ]
    edges = [Edge(f"e{number}", *ends) for number, ends in enumerate(steps)]
    problem = ShortestPath(edges, "0,0", f"{side - 1},{side - 1}")
    rng = np.random.default_rng([side, train_count, seed])
    midpoints = rng.uniform(10, 30, (_TYPES, len(edges)))
    deviations = rng.uniform(0, 0.25, (_TYPES, len(edges)))

    def draw(count: int) -> Scenarios:
        types = rng.integers(_TYPES, size=count)
        swings = rng.uniform(-1, 1, (count, len(edges))) * deviations[types]
        return Scenarios(problem.item_ids, midpoints[types] * (1 + swings))

    return problem, draw(train_count), draw(test_count) if test_count else None
