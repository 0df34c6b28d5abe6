"""Compiled shortest paths, from node 0 to node 1.

The loop relaxes every arc in turn until nothing changes. The arcs are sorted by their distance from
the source under typical costs, so a few passes usually do, and no heap is needed. Many rows of
costs go side by side, in *lanes*, which the compiler turns into vector instructions.

A longer route takes more passes. So a large graph is settled one *window* of arcs at a time, and
a pass goes back only as far as the changes reach.
"""

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled, give_way

SOURCE, TARGET = 0, 1
_LANES, _ROUTE_LANES = 64, 16
_WINDOW = 2048


@compiled
def distances(
    tails: Ints, heads: Ints, columns: Ints, costs: Floats, start: int, wanted: Ints, caps: Floats
) -> Floats:
    """For each row of costs, the distances from `start` to the wanted nodes, or its cap if less.

    A low cap saves the work on all that lies beyond it, provided that no cost is negative.
    """
    found, lanes = np.empty((len(costs), len(wanted))), 1 if len(costs) == 1 else _LANES
    lengths = np.zeros((len(tails), lanes), dtype=costs.dtype)
    reach = np.empty((max(tails.max(), heads.max()) + 1, lanes), dtype=costs.dtype)
    unreached = np.zeros(lanes, dtype=costs.dtype)
    for first in range(0, len(costs), _LANES):
        block = costs[first : first + lanes]
        for lane in range(lanes):
            unreached[lane] = caps[first + lane] if lane < len(block) else -np.inf
        _relax(tails, heads, columns, block, start, unreached, lengths, reach, None)
        for lane in range(len(block)):
            for place in range(len(wanted)):
                found[first + lane, place] = reach[wanted[place], lane]
    return found


@compiled
def routes(tails: Ints, heads: Ints, columns: Ints, costs: Floats, constants: Floats) -> Ints:
    """For each row of costs, a shortest route. Gives the row and the arc of each of their steps.

    An arc whose column is negative costs its constant in every row.
    """
    steps, lanes = [], min(len(costs), _ROUTE_LANES)
    lengths = np.repeat(constants, lanes).reshape(len(tails), lanes)
    reach = np.empty((max(tails.max(), heads.max()) + 1, lanes))
    arrival = np.zeros(reach.shape, dtype=np.int64)
    unreached = np.empty(lanes)
    for first in range(0, len(costs), _ROUTE_LANES):
        block = costs[first : first + lanes]
        for lane in range(lanes):
            unreached[lane] = np.inf if lane < len(block) else -np.inf
        _relax(tails, heads, columns, block, SOURCE, unreached, lengths, reach, arrival)
        for lane in range(len(block)):
            node = TARGET
            while node != SOURCE:
                steps.append((first + lane, arrival[node, lane]))
                node = tails[arrival[node, lane]]
    return np.array(steps).reshape(-1, 2).T


@compiled
def _relax(
    tails: Ints,
    heads: Ints,
    columns: Ints,
    block: Floats,
    start: int,
    unreached: Floats,
    lengths: Floats,
    reach: Floats,
    arrival: Ints | None,
) -> None:
    """Fill `reach` with the distances, and `arrival`, if given, with the last arc of each way."""
    give_way()
    _reset(reach, start, unreached)
    first_exit = _first_exits(tails, len(reach))
    # An arc needs another look only if its tail has changed since the last one.
    changed_at, seen_at = np.zeros(len(reach), dtype=np.int64), np.zeros(len(tails), dtype=np.int64)
    step = changed_at[start] = 1
    first, end = 0, min(_WINDOW, len(tails))
    while first < len(tails):
        again = end
        for arc in range(first, end):
            tail, head = np.uint64(tails[arc]), np.uint64(heads[arc])
            if changed_at[tail] <= seen_at[arc]:
                continue
            if not seen_at[arc] and columns[arc] >= 0:
                column = np.uint64(columns[arc])
                for lane in range(len(block)):
                    lengths[arc, lane] = block[lane, column]
            seen_at[arc], gains = step, False
            for lane in range(reach.shape[1]):
                old, new = reach[head, lane], reach[tail, lane] + lengths[arc, lane]
                gains |= new < old
                if arrival is not None:  # strictly less, so a cycle of cost 0 is never closed
                    arrival[head, lane] = arc if new < old else arrival[head, lane]
                reach[head, lane] = min(old, new)
            if gains:
                step = changed_at[head] = step + 1
                if first_exit[head] <= arc:
                    again = min(again, first_exit[head])
        first, end = again, end if again < end else min(end + _WINDOW, len(tails))


@compiled
def _reset(reach: Floats, start: int, unreached: Floats) -> None:
    for node in range(len(reach)):
        for lane in range(len(unreached)):
            reach[node, lane] = 0.0 if node == start else unreached[lane]


@compiled
def _first_exits(tails: Ints, nodes: int) -> Ints:
    found = np.full(nodes, len(tails))
    for arc in range(len(tails) - 1, -1, -1):
        found[tails[arc]] = arc
    return found
