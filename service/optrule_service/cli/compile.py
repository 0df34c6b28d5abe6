"""`optrule compile`."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from optrule import Edge, Hub, Network, Options, Problem, Round, Scenarios, Selection, ShortestPath
from optrule_service.cli import console

SIDE, ROWS = 5, 40


def compile_engine() -> None:
    """Compile the engine now, so that the first training need not."""
    from optrule_service import engine

    grid = _grid()
    costs = 1 + 9 * np.random.default_rng(0).random((ROWS, len(grid)))
    times = np.datetime64("2026-01-01T00:00:00") + 60 * np.arange(ROWS)
    scenarios = Scenarios(grid.ids, costs)
    with console.progress_bar("compiling the engine"):
        for problem, options in _samples(grid):
            rule = engine.train(problem, scenarios, options)
            engine.evaluate(rule, scenarios)
        timed = Scenarios(grid.ids, costs, timestamps=times)
        for problem in (next(_samples(grid))[0], Hub(grid, min(grid.nodes))):
            engine.evaluate(engine.train(problem, timed, Options(shape="signs")), timed)
        # The greedy screens in single precision only where there are many scenarios.
        many = Scenarios(grid.ids, np.tile(costs, (20, 1)))
        engine.train(next(_samples(grid))[0], many, Options(method="greedy"))
    console.say("The engine is compiled.")


def _samples(grid: Network) -> Iterator[tuple[Problem, Options]]:
    """Small trainings that together pass through the engine's compiled loops."""
    first, *others = sorted(grid.nodes)
    trip = ShortestPath(grid, first, others[-1])
    for problem in (trip, Selection(3), Round(grid, first, others[::6])):
        yield problem, Options(method="greedy")
        yield problem, Options(splits="compare")
        yield problem, Options(shape="detours")
        yield problem, Options(criterion="cvar:0.5", depth=1)
    yield trip, Options(shape="per-node")
    yield trip, Options(min_leaf=2)
    yield trip, Options(method="exact", depth=1)
    yield trip, Options(criterion="worst-case", depth=1)
    yield Round(grid, first, others), Options(depth=0)
    yield Round(grid, first, others[::6], keep_order=True), Options(depth=1)


def _grid() -> Network:
    pairs = [((x, y), (x + 1, y)) for x, y in product(range(SIDE - 1), range(SIDE))]
    pairs += [(one[::-1], other[::-1]) for one, other in pairs]
    return Network(Edge(f"{a}{b}", str(a), str(b), two_way=True) for a, b in pairs)
