"""The rival of signs: a satnav that reroutes on forecasts at every new row.

It forecasts each edge for the time at which it would get there, with the very regression that signs
are trained on. It searches the whole network, and nobody could check it by hand.
"""

from heapq import heappop, heappush

import numba
import numpy as np

from optrule import Rule
from optrule_service.engine.drive.departures import Departures
from optrule_service.engine.drive.kernels import passing
from optrule_service.engine.drive.outlook import HORIZONS, Outlook
from optrule_service.engine.drive.pooled import departures_for
from optrule_service.engine.drive.timeline import Clock
from optrule_service.engine.drive.traffic import Traffic
from optrule_service.engine.problems.forecast import regressors_of
from optrule_service.engine.problems.table import Table
from optrule_service.engine.solvers.paths.arcs import usable_arcs
from optrule_service.engine.solvers.paths.kernels import SOURCE, TARGET
from optrule_service.engine.util.arrays import Floats, Ints


def saving_on_forecasts(rule: Rule, train: Table, test: Table) -> float:
    """The seconds that all departures of the test rows save together, against the fixed route."""
    departures = departures_for(rule.problem, test, rule.fixed, Clock("", 0.0))
    times = _driven(departures, Traffic(rule.problem, train, Clock("", 0.0)))
    return float(departures.weights @ (departures.fixed - times))


def _driven(departures: Departures, past: Traffic) -> Floats:
    traffic = departures.traffic
    costs = traffic.edges.matrix()
    slopes = Outlook(past, np.arange(len(past.means))).slopes
    weights = past.timeline.weights / past.timeline.weights.sum()
    regressors = regressors_of(past.edges.matrix(), weights, costs)
    forecasts = np.maximum(past.means + np.einsum("hea,are->rhe", slopes, regressors), 0)
    arcs = usable_arcs(traffic.problem, traffic.edges.items)
    arcs = arcs[np.argsort(arcs.tails, kind="stable")]
    graph = np.searchsorted(arcs.tails, np.arange(len(arcs.nodes) + 1)), arcs.heads, arcs.columns
    horizons = (np.array(HORIZONS) - 1.0) * past.timeline.interval
    arrivals = _arrivals(traffic.times, costs, forecasts, horizons, graph, departures.starts)
    return arrivals - departures.starts


@numba.njit
def _arrivals(
    times: Floats, costs: Floats, forecasts: Floats, horizons: Floats, graph: tuple, starts: Floats
) -> Floats:
    _, heads, columns = graph
    arrivals = starts.copy()
    for vehicle in range(len(starts)):
        node = SOURCE
        while node != TARGET:
            row = np.searchsorted(times, arrivals[vehicle], side="right") - 1
            for arc in _best_way(forecasts[row], horizons, graph, node):
                edge, clock = columns[arc : arc + 1], arrivals[vehicle : vehicle + 1]
                arrivals[vehicle] = passing(times, costs, edge, np.zeros(1), clock, False)[0, 0]
                node = heads[arc]
                if row + 1 < len(times) and arrivals[vehicle] >= times[row + 1]:
                    break
    return arrivals


@numba.njit
def _best_way(forecasts: Floats, horizons: Floats, graph: tuple, start: int) -> Ints:
    """Dijkstra's search, in which an edge costs its forecast for when it is half driven."""
    first, heads, columns = graph
    reach = np.full(len(first) - 1, np.inf)
    came = np.full((len(first) - 1, 2), -1)
    reach[start] = 0.0
    heap = [(0.0, np.int64(start))]
    while heap[0][1] != TARGET:
        time, node = heappop(heap)
        for arc in range(first[node], first[node + 1] if time == reach[node] else 0):
            own = forecasts[:, columns[arc]]
            middle = min(time + own[-1] / 2, horizons[-1])
            later = max(1, np.searchsorted(horizons, middle))
            share = (horizons[later] - middle) / (horizons[later] - horizons[later - 1])
            arrival = time + share * own[later - 1] + (1 - share) * own[later]
            if arrival < reach[heads[arc]]:
                reach[heads[arc]] = arrival
                came[heads[arc], 0], came[heads[arc], 1] = node, arc
                heappush(heap, (arrival, np.int64(heads[arc])))
    way = [came[TARGET, 1]]
    node = came[TARGET, 0]
    while node != start:
        way.append(came[node, 1])
        node = came[node, 0]
    return np.array(way[::-1])
