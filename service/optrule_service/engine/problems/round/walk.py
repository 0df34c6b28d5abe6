"""From how often each edge is driven to the order of driving."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from optrule_service.engine.solvers.tours.graph import DEPOT, RoundGraph
from optrule_service.engine.util.arrays import Floats

#: An edge in one direction: the node where it starts, the node where it ends, and its column.
Step = tuple[int, int, int]


def walk(graph: RoundGraph, counts: Floats, like: Sequence[Step] = ()) -> list[Step]:
    """A walk from the depot to the end that drives each edge so often, by Hierholzer's method.

    Where loops can be driven in several orders, it follows the walk `like` as far as it can. So two
    rounds read alike where they are alike. Edges that the depot does not lead to are left out.
    """
    own, theirs = _exits(list(_directed(graph, counts, like).elements())), _exits(like)
    exits = {node: _arranged(steps, theirs[node])[::-1] for node, steps in own.items()}
    trail: list[Step] = []
    finished: list[Step] = []
    node = DEPOT
    while trail or exits.get(node):
        if exits.get(node):
            trail.append(exits[node].pop())
            node = trail[-1][1]
        else:
            finished.append(trail.pop())
            node = finished[-1][0]
    return finished[::-1]


def _directed(graph: RoundGraph, counts: Floats, like: Sequence[Step]) -> Counter[Step]:
    """Give two-way edges their directions, so that each node is left as often as it is entered."""
    used = np.flatnonzero(counts[graph.columns])
    ways: dict[int, list[Step]] = defaultdict(list)
    for tail, head, column in np.c_[graph.tails, graph.heads, graph.columns][used].tolist():
        ways[column].append((tail, head, column))
    liked, steps, times = Counter(like), Counter[Step](), np.rint(counts).astype(int)
    for column, options in ways.items():
        if len(options) == 1:
            steps[options[0]] = times.item(column)
            continue
        for _ in range(times[column]):
            steps[min(options, key=lambda step: steps[step] - liked[step])] += 1
    excess = Counter({graph.end: 1})
    excess[DEPOT] -= 1
    for (tail, head, _), count in steps.items():
        excess[tail] += count
        excess[head] -= count
    two_way = _exits([step for options in ways.values() if len(options) > 1 for step in options])
    for node in list(excess):
        while excess[node] > 0:
            excess[_turn_round(steps, two_way, excess, node)] += 2
            excess[node] -= 2
    return steps


def _turn_round(
    steps: Counter[Step], two_way: dict[int, list[Step]], excess: Counter[int], start: int
) -> int:
    """Reverse the shortest run of two-way steps to a node that is entered too often. Returns it."""
    queue, runs = [start], {start: list[Step]()}
    for node in queue:
        if excess[node] < 0:
            steps.subtract(runs[node])
            steps.update((head, tail, column) for tail, head, column in runs[node])
            return node
        for step in two_way[node]:
            if steps[step] and step[1] not in runs:
                runs[step[1]] = [*runs[node], step]
                queue.append(step[1])
    raise AssertionError("these edges make no round")


def _exits(steps: Sequence[Step]) -> dict[int, list[Step]]:
    exits = defaultdict(list)
    for step in steps:
        exits[step[0]].append(step)
    return exits


def _arranged(own: list[Step], theirs: list[Step]) -> list[Step]:
    """A node's exits in the other walk's order. A new one takes the place of one that is gone."""
    if len(own) == 1 or own == theirs:
        return own
    new, shared = list((Counter(own) - Counter(theirs)).elements()), Counter(own)
    arranged = []
    for step in theirs:
        shared[step] -= 1
        if shared[step] >= 0 or new:
            arranged.append(step if shared[step] >= 0 else new.pop())
    return new + arranged
