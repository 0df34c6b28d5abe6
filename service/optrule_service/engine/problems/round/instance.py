"""A round bound to its scenarios. A solution's vector counts how often each edge is driven."""

from functools import cached_property

import numpy as np

from optrule import InvalidInput, Round, Solution
from optrule.model.problems.round import stop_in_words
from optrule.util.checks import quoted
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.legal_order import legal_order
from optrule_service.engine.problems.on_network import EdgeCosts, NetworkInstance
from optrule_service.engine.problems.round.listing import all_rounds
from optrule_service.engine.problems.round.region import connected_walks, simple_legs, walks
from optrule_service.engine.problems.round.walk import Step, walk
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.milp.program import Program
from optrule_service.engine.solvers.tours.graph import RoundGraph
from optrule_service.engine.solvers.tours.in_order import OrderedSolver
from optrule_service.engine.solvers.tours.solver import TourSolver
from optrule_service.engine.util.arrays import Floats


class RoundInstance(NetworkInstance):
    problem: Round
    solver: TourSolver
    least_cost = 0.0

    def solution(self, vector: Floats) -> Solution:
        steps = walk(self.solver.graph, vector, like=self._usual_walk)
        return self.problem.solution_of([self.items[column] for _, _, column in steps])

    def region(self, *, strict: bool) -> Program:
        """A variance could fall by driving in circles, so a strict region has only simple legs."""
        return (simple_legs if strict else walks)(self.solver.graph, len(self.items))

    def cleaned(self, points: Floats) -> Floats:
        found = [walk(self.solver.graph, point) for point in points.round()]
        columns = ([column for _, _, column in steps] for steps in found)
        return np.array([np.bincount(own, minlength=len(self.items)) for own in columns], float)

    def listed(self, limit: int) -> Floats | None:
        return all_rounds(self.solver.graph, len(self.items), limit)

    @cached_property
    def _usual_walk(self) -> list[Step]:
        return walk(self.solver.graph, self.solver.usual)


class LegalRoundInstance(RoundInstance):
    """A round on a network with turn bans, whose graph has a node for each state."""

    def solution(self, vector: Floats) -> Solution:
        items = legal_order(self.problem, self.counts(vector), like=self._usual_edges)
        return self.problem.solution_of(items)

    def region(self, *, strict: bool) -> Program:
        return (simple_legs if strict else connected_walks)(self.solver.graph, len(self.items))

    def cleaned(self, points: Floats) -> Floats:
        return points.round() + 0.0

    @cached_property
    def _usual_edges(self) -> list[str]:
        return legal_order(self.problem, self.counts(self.solver.usual))


class OrderedRoundInstance(NetworkInstance):
    """A round whose stops come in a given order."""

    problem: Round
    solver: OrderedSolver
    least_cost = 0.0

    def solution(self, vector: Floats) -> Solution:
        # A corridor, or a part of the rows, takes over the scenarios' optima from another solver.
        known = vars(self).get("own_solutions", np.empty((0, len(vector))))
        rows = np.flatnonzero(known @ vector == vector @ vector)
        row = next((row for row in rows.tolist() if np.array_equal(known[row], vector)), 0)
        walk = self.solver.walk_of(vector, self.costs[row])
        return self.problem.solution_of([self.items[column] for column in walk.tolist()])


def bind(problem: Round, table: Table) -> Instance:
    edges = EdgeCosts.of(problem, table)
    edges.check_signs(table, "which no cost of a round may be")
    instance: NetworkInstance
    if problem.keep_order:
        in_order = OrderedSolver(problem, edges.items)
        instance = OrderedRoundInstance(problem, table, edges.items, edges.matrix(), in_order)
    else:
        solver = TourSolver(RoundGraph.of(problem, edges.items), edges.means(table.weights))
        _check_feasible(problem, solver)
        kind = LegalRoundInstance if problem.network.bans else RoundInstance
        instance = kind(problem, table, edges.items, edges.matrix(), solver)
    instance.add_closures()
    return instance


def _check_feasible(problem: Round, solver: TourSolver) -> None:
    """Refuse stops that no round can pass, by name where one or two of them are to blame."""
    graph = solver.graph
    legs = graph.by_stop(solver.legs)
    between = legs[1:, 1:].copy()
    for via in range(len(between)):
        between |= between[:, via, None] & between[via]
    names = [stop_in_words(problem, node) for node in dict.fromkeys(graph.nodes[1 : graph.count])]
    depot, end = quoted(problem.depot), quoted(problem.end or problem.depot)
    faults = [
        f"stop {names[at]} cannot be reached from the depot {depot}"
        for at in np.flatnonzero(~(legs[0, 1:] @ between))
    ]
    faults += [
        f"stop {names[at]} cannot be left: no way leads from it to {end}, where the round ends"
        for at in np.flatnonzero(~(between @ legs[1:, 0]))
    ]
    faults += [
        f"no way leads from stop {names[a]} to stop {names[b]}, nor back, so no round passes both"
        for a, b in np.argwhere(~(between | between.T))[:1]
    ]
    if faults:
        raise InvalidInput(faults[0], "problem")
    if not solver.feasible:
        what = "exists" if solver.proven else "was found"
        how = "has an edge from each stop to the next" if problem.direct else "avoids the zones"
        how = "obeys the turn bans" if problem.network.bans else how
        raise InvalidInput(f"no order of the stops {what} that {how}", "problem")
