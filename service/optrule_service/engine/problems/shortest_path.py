"""Routes through a graph."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from optrule import ShortestPath, Solution
from optrule.checks import natural_order
from optrule.problems.shortest_path import exits
from optrule_service.engine.arrays import Floats
from optrule_service.engine.instance import Instance
from optrule_service.engine.paths.solver import PathSolver
from optrule_service.engine.table import Table


class RouteInstance(Instance):
    problem: ShortestPath
    solver: PathSolver

    def solution(self, vector: Floats) -> Solution:
        unused = {self.items[place] for place in np.flatnonzero(vector)}
        ways = exits(self.problem)
        node, route = self.problem.source, []
        while node != self.problem.target:
            edge, node = next(way for way in ways[node] if way[0].id in unused)
            unused.remove(edge.id)
            route.append(edge.id)
        return Solution(route)


def bind(problem: ShortestPath, table: Table) -> Instance:
    items = sorted(problem.item_ids, key=natural_order)
    costs = table.costs(items, "edge")
    if costs.min() < 0 and _has_cycle(problem):
        raise table.fault(costs < 0, items, "is negative, and the graph has cycles")
    solver = PathSolver(problem, items, table.weights @ costs)
    return RouteInstance(problem, table, items, costs, solver)


def _has_cycle(problem: ShortestPath) -> bool:
    graph = {node: [head for _, head in ways] for node, ways in exits(problem).items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        return True
    return False
