"""Routes through a graph."""

from collections import defaultdict

import numpy as np

from optrule import ShortestPath, Solution
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.legal_order import legal_order
from optrule_service.engine.problems.on_network import EdgeCosts, NetworkInstance
from optrule_service.engine.problems.preparation import Preparation
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.milp.program import Program, Rows
from optrule_service.engine.solvers.paths.kernels import SOURCE, TARGET
from optrule_service.engine.solvers.paths.solver import PathSolver
from optrule_service.engine.util.arrays import Floats, Ints

# A listing that takes more steps than this for each route is mostly exploring dead ends, and is
# given up.
_STEPS_A_ROUTE = 30


class RouteInstance(NetworkInstance):
    problem: ShortestPath
    solver: PathSolver

    def solution(self, vector: Floats) -> Solution:
        if self.problem.network.bans:
            return Solution(legal_order(self.problem, self.counts(vector), simple=True))
        unused = {self.items[place] for place in np.flatnonzero(vector).tolist()}
        ways = self.problem.network.exits
        node, route = self.problem.source, []
        while node != self.problem.target:
            edge, node = next(way for way in ways[node] if way[0].id in unused)
            unused.remove(edge.id)
            route.append(edge.id)
        return Solution(route)

    def best_entries(self, edges: EdgeCosts, rows: slice) -> tuple[Ints, Ints, Floats]:
        row, item = self.solver.steps(edges.measured[rows], edges.columns, edges.defaults)
        return row + rows.start, item, np.ones(len(row))

    def region(self, *, strict: bool) -> Program:
        """A flow of one unit that leaves each node at most once."""
        arcs, region = self.solver.arcs, Program()
        flows, edges = self._flows, np.arange(len(self.items))
        both = np.flatnonzero(flows >= len(edges))
        shares = np.bincount(arcs.columns, minlength=len(edges))
        most = shares if self.problem.network.bans else shares > 0
        region.variables(len(edges), 0, most, integer=True)
        region.switches(len(both))
        shared = np.flatnonzero(shares > 1)
        rows = np.searchsorted(shared, np.append(arcs.columns[both], shared))
        signs = np.repeat([1.0, -1.0], [len(both), len(shared)])
        zeros = np.zeros(len(shared))
        region.blocks.append(Rows(rows, np.append(flows[both], shared), signs, zeros, zeros))
        supply, ones = (arcs.nodes == SOURCE) - 1.0 * (arcs.nodes == TARGET), np.ones(len(arcs))
        ends = np.append(arcs.tails, arcs.heads)
        region.blocks.append(Rows(ends, np.tile(flows, 2), np.append(ones, -ones), supply, supply))
        if self.problem.network.has_cycle:
            count = len(arcs.nodes)
            region.blocks.append(Rows(arcs.tails, flows, ones, np.zeros(count), np.ones(count)))
            # Under bans, the edges of a detached cycle cannot be told from those of the route.
            if strict or self.problem.network.bans:
                # Numbers that rise along the route leave no room for such a cycle.
                order = region.variables((count, 1), 0, count - 1)
                rise = (order[arcs.heads], 1), (order[arcs.tails], -1)
                region.require(*rise, (flows[:, None], -count), lower=1 - count)
        return region

    def costs_over(self, region: Program) -> tuple[Floats, Floats]:
        """Each arc costs the time that taking it loses.

        No loss is negative, so a solver can bound a route's cost from any part of it.
        """
        arcs, costs = self.solver.arcs, np.zeros((len(self), len(region)))
        left = arcs.to_target(self.costs, arcs.nodes)
        usable = np.isfinite(left[0, arcs.heads])
        losses = left[:, arcs.heads[usable]] + self.costs[:, arcs.columns[usable]]
        losses -= left[:, arcs.tails[usable]]
        costs[:, self._flows[usable]] = losses * (losses > self.noise[:, None])
        return costs, left[:, SOURCE]

    def cleaned(self, points: Floats) -> Floats:
        if self.problem.network.bans:
            return points.round() + 0.0
        return self.solver.solve(1 - points.round())

    def listed(self, limit: int) -> Floats | None:
        arcs, leaving = self.solver.arcs, defaultdict(list)
        for tail, head, column in np.array([arcs.tails, arcs.heads, arcs.columns]).T.tolist():
            leaving[tail].append((head, column))
        found: list[list[int]] = []
        unfinished: list[tuple[list[int], list[int]]] = [([SOURCE], [])]
        for _ in range(_STEPS_A_ROUTE * limit):
            nodes, edges = unfinished.pop()
            found += [edges] * (nodes[-1] == TARGET)
            onward = [way for way in leaving[nodes[-1]] if way[0] not in nodes]
            unfinished += [([*nodes, head], [*edges, column]) for head, column in onward]
            if len(found) > limit:
                break
            if not unfinished:
                return np.array([np.bincount(e, minlength=len(self.items)) for e in found], float)
        return None

    @property
    def _flows(self) -> Ints:
        """Each arc's variable: that of its edge, or one of its own if the edge has several arcs."""
        columns = self.solver.arcs.columns
        both = np.bincount(columns)[columns] > 1
        return np.where(both, len(self.items) + both.cumsum() - 1, columns)


def bind(problem: ShortestPath, table: Table) -> Instance:
    edges = EdgeCosts.of(problem, table)
    cyclic = problem.network.has_cycle
    if cyclic:
        edges.check_signs(table, "and the graph has cycles")
    solver = PathSolver(problem, edges.items, edges.means(table.weights))
    instance = RouteInstance(problem, table, edges.items, edges.matrix(), solver)
    instance.least_cost = 0.0 if cyclic else -np.inf
    instance.preparation = Preparation.of_use(problem.preparation_costs, edges.items)
    instance.add_closures()
    return instance
