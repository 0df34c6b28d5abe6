"""Compiled shortest paths, from node 0 to node 1.

The loop relaxes every arc in turn until nothing changes. The arcs are sorted by their distance
from the source under typical costs, so two or three passes usually do, and no heap is needed.
"""

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

SOURCE, TARGET = 0, 1
_LANES, _ROUTE_LANES = 64, 16


@compiled
def distances(
    tails: Ints, heads: Ints, columns: Ints, costs: Floats, start: int, wanted: Ints
) -> Floats:
    """For each row of costs, the distances from `start` to the wanted nodes.

    Rows are relaxed side by side, which the compiler turns into vector instructions.
    """
    found = np.empty((len(costs), len(wanted)))
    lengths = np.zeros((len(tails), _LANES), dtype=costs.dtype)
    reach = np.empty((max(tails.max(), heads.max()) + 1, _LANES), dtype=costs.dtype)
    for first in range(0, len(costs), _LANES):
        block = costs[first : first + _LANES]
        _load(block, columns, lengths)
        reach[:] = np.inf
        reach[start] = 0.0
        _relax_lanes(tails, heads, lengths, reach, None)
        for lane in range(len(block)):
            for place in range(len(wanted)):
                found[first + lane, place] = reach[wanted[place], lane]
    return found


@compiled
def _relax_lanes(
    tails: Ints, heads: Ints, lengths: Floats, reach: Floats, arrival: Ints | None
) -> None:
    """Lower `reach` to the distances. `arrival`, if given, gets the last arc of each way."""
    # An arc needs another look only if its tail has changed since the last one.
    changed_at = np.zeros(len(reach), dtype=np.int64)
    step, last_change = 0, 0
    while step - last_change <= len(tails):
        for arc in range(len(tails)):
            step += 1
            tail, head = tails[arc], heads[arc]
            if step - changed_at[tail] > len(tails):
                continue
            gains = False
            for lane in range(reach.shape[1]):
                old, new = reach[head, lane], reach[tail, lane] + lengths[arc, lane]
                gains |= new < old
                if arrival is not None:  # strictly less, so a cycle of cost 0 is never closed
                    arrival[head, lane] = arc if new < old else arrival[head, lane]
                reach[head, lane] = min(old, new)
            if gains:
                changed_at[head] = last_change = step


@compiled
def routes(tails: Ints, heads: Ints, columns: Ints, costs: Floats) -> Floats:
    """For each row of costs, a shortest route as 0 or 1 for each column."""
    used, lanes = np.zeros(costs.shape), min(len(costs), _ROUTE_LANES)
    lengths = np.zeros((len(tails), lanes))
    reach = np.empty((max(tails.max(), heads.max()) + 1, lanes))
    arrival = np.zeros(reach.shape, dtype=np.int64)
    for first in range(0, len(costs), _ROUTE_LANES):
        block = costs[first : first + lanes]
        _load(block, columns, lengths)
        reach[:] = np.inf
        reach[SOURCE] = 0.0
        _relax_lanes(tails, heads, lengths, reach, arrival)
        for lane in range(len(block)):
            node = TARGET
            while node != SOURCE:
                used[first + lane, columns[arrival[node, lane]]] = 1.0
                node = tails[arrival[node, lane]]
    return used


@compiled
def _load(block: Floats, columns: Ints, lengths: Floats) -> None:
    for arc in range(len(columns)):
        for lane in range(len(block)):
            lengths[arc, lane] = block[lane, columns[arc]]
