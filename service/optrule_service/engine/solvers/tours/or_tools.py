"""Tours on OR-Tools, for the few matrices on which branch and cut runs out of pivots.

Both solvers stop by a count of their work, not by the clock, so every machine gets the same tour.
The seconds are only what is left of the user's time limit.
"""

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.sat.python import cp_model

from optrule_service.engine.solvers.tours.local_search import length
from optrule_service.engine.util.arrays import Floats, Ints

_STEPS = 2.0**40  # both take whole numbers, so the known tour is made this long
_LONGEST = 1e9  # seconds


def by_circuit(matrix: Floats, known: Ints, work: float, seconds: float) -> tuple[Ints, bool]:
    """CP-SAT's best tour within so much deterministic time, and whether it is proven."""
    whole, count = _whole(matrix, known), len(known)
    model = cp_model.CpModel()
    arcs = [(a, b) for a, b in np.argwhere(whole <= _STEPS + count).tolist() if a != b]
    taken = [model.new_bool_var("") for _ in arcs]
    model.add_circuit([(*arc, switch) for arc, switch in zip(arcs, taken, strict=True)])
    model.minimize(cp_model.LinearExpr.weighted_sum(taken, [int(whole[arc]) for arc in arcs]))
    following = dict(zip(known.tolist(), np.roll(known, -1).tolist(), strict=True))
    for (a, b), switch in zip(arcs, taken, strict=True):
        model.add_hint(switch, following[a] == b)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # with more, the choice among equal tours is a race
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = work
    solver.parameters.max_time_in_seconds = min(seconds, _LONGEST)
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return known, False
    following = dict(arc for arc, switch in zip(arcs, taken, strict=True) if solver.value(switch))
    order = [0]
    while len(order) < count:
        order.append(following[order[-1]])
    return _shorter(matrix, known, order), status == cp_model.OPTIMAL


def by_routing(matrix: Floats, known: Ints, seconds: float) -> Ints:
    """The local optimum that the routing solver reaches from a known tour."""
    stops = pywrapcp.RoutingIndexManager(len(known), 1, 0)
    model = pywrapcp.RoutingModel(stops)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix(_whole(matrix, known).tolist())
    )
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.FromMilliseconds(1 + int(1000 * min(seconds, _LONGEST)))
    model.CloseModelWithParameters(parameters)
    start = model.ReadAssignmentFromRoutes([known[1:].tolist()], True)
    found = start and model.SolveFromAssignmentWithParameters(start, parameters)
    if not found:
        return known
    order, index = [], model.Start(0)
    while not model.IsEnd(index):
        order.append(stops.IndexToNode(index))
        index = found.Value(model.NextVar(index))
    return _shorter(matrix, known, order)


def _whole(matrix: Floats, known: Ints) -> Ints:
    unit = length(matrix, known) or 1.0
    return np.rint(np.minimum(matrix, 2 * unit) / unit * _STEPS).astype(np.int64)


def _shorter(matrix: Floats, known: Ints, found: list[int]) -> Ints:
    return min(known, np.array(found), key=lambda order: length(matrix, order))
