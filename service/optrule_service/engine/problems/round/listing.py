"""All rounds of a tiny graph that pass no node twice between one stop and the next."""

from collections import defaultdict
from itertools import product

import numpy as np

from optrule_service.engine.solvers.tours.graph import DEPOT, RoundGraph
from optrule_service.engine.util.arrays import Floats

_MOST_STOPS = 7
_STEPS_A_ROUND = 30  # a listing that takes more has lost itself in dead ends or repetitions

_Edges = tuple[int, ...]  # columns in rising order, each as often as it is driven


def all_rounds(graph: RoundGraph, width: int, limit: int) -> Floats | None:
    """Each one's counts of `width` edges; None if there may be more than the limit."""
    if graph.stops[-1] > _MOST_STOPS:
        return None
    legs = _all_legs(graph, _STEPS_A_ROUND * limit)
    if legs is None:
        return None
    stops, steps = frozenset(graph.stops[1:].tolist()), _STEPS_A_ROUND * limit
    begun: dict[tuple[int, frozenset[int]], set[_Edges]] = {(DEPOT, stops): {()}}
    for _ in range(len(stops) + 1):
        longer: dict[tuple[int, frozenset[int]], set[_Edges]] = defaultdict(set)
        for (here, left), ways in begun.items():
            places = [place for place, stop in enumerate(graph.stops) if stop in left]
            for stop in places or graph.ends.tolist():
                if (steps := steps - len(ways) * len(legs[here, stop])) < 0:
                    return None
                joined = product(ways, legs[here, stop])
                later = left - {graph.stops[stop]} if left else left
                longer[stop, later] |= {tuple(sorted(a + b)) for a, b in joined}
        begun = longer
    rounds = sorted(set().union(*begun.values()))
    if len(rounds) > limit:
        return None
    return np.array([np.bincount(edges, minlength=width) for edges in rounds], dtype=float)


def _all_legs(graph: RoundGraph, steps: int) -> dict[tuple[int, int], list[_Edges]] | None:
    """The simple paths from the depot and the stops, by their two ends. None after so many."""
    leaving, legs = defaultdict(list), defaultdict(list)
    for tail, head, column in np.c_[graph.tails, graph.heads, graph.columns].tolist():
        leaving[tail].append((head, column))
    unfinished: list[tuple[_Edges, _Edges]] = [((start,), ()) for start in range(graph.count)]
    for _ in range(steps):
        nodes, edges = unfinished.pop()
        legs[nodes[0], nodes[-1]].append(edges)
        if not edges or not graph.barred[nodes[-1]]:
            onward = [way for way in leaving[nodes[-1]] if way[0] not in nodes]
            unfinished += [((*nodes, head), (*edges, column)) for head, column in onward]
        if not unfinished:
            return legs
    return None
