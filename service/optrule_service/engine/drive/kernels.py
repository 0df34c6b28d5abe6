"""Compiled drives, by the model of Ichoua, Gendreau and Potvin.

While a row lasts, a vehicle covers an edge at the rate of one edge in that row's cost. When the
row's time is up, it goes on at the next row's rate. So nobody arrives sooner by leaving later, and
Dijkstra's search on arrival times is exact.

In all of these loops, `costs` has a row for each of `times`. An edge costs its entry of `columns`
in that matrix, or its entry of `defaults` if its column is negative.
"""

from heapq import heappop, heappush

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints, Mask
from optrule_service.engine.util.compiled import compiled, give_way


@compiled
def _row_at(times: Floats, clock: float) -> int:
    """The row that describes this moment. After the last row, that row holds."""
    return min(int(np.searchsorted(times, clock, side="right")), len(times) - 1)


@compiled
def _leave(times: Floats, costs: Floats, column: int, row: int, clock: float) -> float:
    """When a vehicle leaves an edge that it enters at `clock`, which is in `row` or after it."""
    last = len(times) - 1
    while row < last and times[row] <= clock:
        row += 1
    ahead = 1.0
    while row < last and not clock + ahead * costs[row, column] <= times[row]:
        ahead -= (times[row] - clock) / costs[row, column]
        clock = times[row]
        row += 1
    return clock + ahead * costs[row, column]


@compiled
def _marked(nodes: Ints, count: int) -> Mask:
    marks = np.zeros(count, dtype=np.bool_)
    marks[nodes] = True
    return marks


@compiled
def passing(
    times: Floats, costs: Floats, columns: Ints, defaults: Floats, starts: Floats, every: bool
) -> Floats:
    """Nodes by vehicles: when each passes every node of a way, or else only its last one."""
    found = np.empty((len(columns) + 1 if every else 1, len(starts)))
    for vehicle, clock in enumerate(starts):
        row = _row_at(times, clock)
        for step, column in enumerate(columns):
            if every:
                found[step, vehicle] = clock
            while row < len(times) - 1 and times[row] <= clock:
                row += 1
            if column < 0:
                clock += defaults[step]
            else:
                clock = _leave(times, costs, column, row, clock)
        found[-1, vehicle] = clock
    return found


@compiled
def earliest(
    times: Floats,
    costs: Floats,
    graph: tuple[Ints, Ints, Ints, Floats],
    least_left: Floats,
    trip: tuple[int, Ints],
    starts: Floats,
) -> Floats:
    """The earliest arrival for each start, by A*.

    Args:
        graph: For each node its first arc out, and for each arc its head, column and default.
        least_left: For each node, a time in which the target cannot be reached any sooner.
        trip: The source, and the nodes that count as the target.
    """
    first, heads, columns, defaults = graph
    source, targets = trip
    arrived = _marked(targets, len(first) - 1)
    found = np.full(len(starts), np.inf)
    reach = np.empty(len(first) - 1)
    for vehicle, start in enumerate(starts):
        give_way()
        reach[:] = np.inf
        reach[source] = start
        row = _row_at(times, start)
        heap = [(start + least_left[source], np.int64(source))]
        while heap:
            bound, node = heappop(heap)
            if arrived[node]:
                found[vehicle] = reach[node]
                break
            if bound > reach[node] + least_left[node]:
                continue
            for arc in range(first[node], first[node + 1]):
                head = heads[arc]
                if columns[arc] < 0:
                    clock = reach[node] + defaults[arc]
                else:
                    clock = _leave(times, costs, columns[arc], row, reach[node])
                if clock < reach[head]:
                    reach[head] = clock
                    heappush(heap, (clock + least_left[head], np.int64(head)))
    return found


@compiled
def ways_to(
    lengths: Floats, graph: tuple[Ints, Ints, Ints, Floats], targets: Ints, wanted: Ints
) -> tuple[Floats, Ints]:
    """Each node's distance to the nearest target, and its first arc there.

    The search ends once the wanted nodes are settled, or goes on to the end if none is wanted.

    Args:
        lengths: One row of costs.
        graph: For each node its first arc in, and for each arc its tail, column and default.
    """
    first, tails, columns, defaults = graph
    left = np.full(len(first) - 1, np.inf)
    onward = np.full(len(first) - 1, -1)
    left[targets] = 0.0
    heap = [(0.0, np.int64(target)) for target in targets]
    waiting = 0
    while heap:
        distance, node = heappop(heap)
        while waiting < len(wanted) and left[wanted[waiting]] <= distance:
            waiting += 1
        if waiting == len(wanted) > 0:
            break
        if distance > left[node]:
            continue
        for arc in range(first[node], first[node + 1]):
            through = distance + (defaults[arc] if columns[arc] < 0 else lengths[columns[arc]])
            if through < left[tails[arc]]:
                left[tails[arc]] = through
                onward[tails[arc]] = arc
                heappush(heap, (through, np.int64(tails[arc])))
    return left, onward


@compiled
def navigated(
    times: Floats,
    costs: Floats,
    graph: tuple[Ints, Ints, Ints, Floats],
    heads: Ints,
    targets: Ints,
    delay: float,
    vehicles: tuple[Ints, Floats, Ints],
) -> Floats:
    """The arrivals of vehicles that take the shortest way by the readings.

    The rows are taken in turn, and one search from the target serves all who then read that row.

    Args:
        graph: As for `ways_to`. `heads` has the node that each of its arcs leads to.
        vehicles: For each its node, its time there, and the one row that it reads. If that row
            is negative, it reads the newest one at every node.
    """
    first, _, columns, defaults = graph
    arrived = _marked(targets, len(first) - 1)
    nodes = vehicles[0].copy()
    clocks = vehicles[1].copy()
    kept = vehicles[2]
    due = np.where(kept < 0, np.searchsorted(times, clocks - delay, side="right") - 1, kept)
    for row in range(due.min(), len(times)):
        now = np.flatnonzero(due == row)
        if not len(now):
            continue
        give_way()
        # A closed road is the last resort, at which the vehicle will wait.
        onward = ways_to(np.minimum(costs[row], 1e30), graph, targets, nodes[now])[1]
        for vehicle in now:
            while not arrived[nodes[vehicle]] and due[vehicle] == row:
                arc = onward[nodes[vehicle]]
                nodes[vehicle] = heads[arc]
                if columns[arc] < 0:
                    clocks[vehicle] += defaults[arc]
                else:
                    clocks[vehicle] = _leave(times, costs, columns[arc], row, clocks[vehicle])
                if kept[vehicle] < 0 and not arrived[nodes[vehicle]]:
                    due[vehicle] = np.searchsorted(times, clocks[vehicle] - delay, side="right") - 1
    return clocks
