"""Shortest paths between all stops, for many cost vectors at once.

This is a customisable contraction hierarchy (Dibbelt, Strasser and Wagner). Once for a graph, every
node but the stops is eliminated, and its neighbours are joined by shortcuts. For each cost vector,
one pass over the shortcuts then leaves the distances between the stops. The pass has no heap and no
branch that depends on a cost, so rows go through it side by side, as vector instructions.
"""

import heapq
from typing import NamedTuple

import numpy as np

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

#: The column of an arc that costs nothing.
FREE = -1


class Hierarchy(NamedTuple):
    """Nodes are numbered in the order of their elimination, and the stops come last.

    A *pair* is two neighbours, a lower and an upper node. Pair p has two *links*: 2p leads up, and
    2p + 1 down. A link stands for the shortest way between its ends over nodes below both.

    Attributes:
        first: The pairs of lower node v are `first[v]` up to `first[v + 1]`, by upper node.
        lower, upper: Each pair's nodes.
        first_below, below: Likewise the pairs of each upper node, by lower node.
        first_arc, columns: Likewise the cost columns of the arcs that run along each link.
        legs: Stops by stops, the link from one to the other. The diagonal means nothing.
    """

    first: Ints
    lower: Ints
    upper: Ints
    first_below: Ints
    below: Ints
    first_arc: Ints
    columns: Ints
    legs: Ints


def contracted(tails: Ints, heads: Ints, columns: Ints, count: int) -> Hierarchy:
    """The hierarchy of a graph without loops, whose first `count` nodes, 2 or more, are stops."""
    size = max(count, tails.max(initial=0) + 1, heads.max(initial=0) + 1)
    neighbours: list[set[int]] = [set(range(node + 1, count)) for node in range(size)]
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        if max(tail, head) >= count:
            neighbours[tail].add(head)
            neighbours[head].add(tail)
    rank = np.argsort([*_eliminate(neighbours, count), *range(count)])
    lower = np.repeat(rank, [len(nodes) for nodes in neighbours])
    keys = np.sort(lower * size + rank[[node for nodes in neighbours for node in nodes]])
    lower, upper = np.divmod(keys, size)

    def links(tails: Ints, heads: Ints) -> Ints:
        a, b = rank[tails], rank[heads]
        return 2 * np.searchsorted(keys, np.minimum(a, b) * size + np.maximum(a, b)) + (a > b)

    along, stops = links(tails, heads), np.arange(count)
    by_link, below = np.argsort(along, kind="stable"), np.argsort(upper, kind="stable")
    return Hierarchy(
        first=np.searchsorted(lower, np.arange(size + 1)),
        lower=lower,
        upper=upper,
        first_below=np.searchsorted(upper[below], np.arange(size + 1)),
        below=below,
        first_arc=np.searchsorted(along[by_link], np.arange(2 * len(keys) + 1)),
        columns=columns[by_link].astype(np.int64),
        legs=links(stops[:, None], stops) * (stops[:, None] != stops),
    )


def _eliminate(neighbours: list[set[int]], count: int) -> list[int]:
    """Eliminate all nodes from `count` on, always one with the fewest neighbours, and list them.

    Each keeps the neighbours that it had at that moment, and a stop keeps the later stops.
    """
    queue = [(len(neighbours[node]), node) for node in range(count, len(neighbours))]
    heapq.heapify(queue)
    order: dict[int, None] = {}
    while queue:
        degree, node = heapq.heappop(queue)
        around = neighbours[node]
        if node in order or degree != len(around):
            continue
        order[node] = None
        for other in around:
            joined = neighbours[other]
            joined.discard(node)
            if other >= count:
                joined |= around
                joined.discard(other)
                heapq.heappush(queue, (len(joined), other))
    return list(order)


@compiled
def link_lengths(graph: Hierarchy, costs: Floats) -> Floats:
    """Links by rows of costs: each link's length, which is infinite if there is no such way."""
    first, upper, lanes = graph.first, graph.upper, len(costs)
    lengths = np.full((2 * len(upper), lanes), np.inf, dtype=costs.dtype)
    for link in range(len(lengths)):
        for arc in range(graph.first_arc[link], graph.first_arc[link + 1]):
            column = graph.columns[arc]
            for lane in range(lanes):
                cost = 0.0 if column == FREE else costs[lane, column]
                lengths[link, lane] = min(lengths[link, lane], cost)
    for node in range(len(first) - 1 - len(graph.legs)):
        for near in range(first[node], first[node + 1]):
            across = first[upper[near]]
            for far in range(near + 1, first[node + 1]):
                while upper[across] != upper[far]:
                    across += 1
                # Written out, as a call for each row of `lengths` would take most of the time.
                for lane in range(lanes):
                    via = lengths[2 * near + 1, lane] + lengths[2 * far, lane]
                    lengths[2 * across, lane] = min(lengths[2 * across, lane], via)
                for lane in range(lanes):
                    via = lengths[2 * far + 1, lane] + lengths[2 * near, lane]
                    lengths[2 * across + 1, lane] = min(lengths[2 * across + 1, lane], via)
    return lengths


@compiled
def driven(graph: Hierarchy, costs: Floats, lengths: Floats, orders: Ints) -> Floats:
    """For each row, how often each column is driven on a round of the stops in that row's order."""
    counts = np.zeros(costs.shape)
    waiting = np.empty(len(graph.first) + len(graph.legs), dtype=np.int64)
    for row, order in enumerate(orders):
        for place in range(len(order)):
            waiting[place] = graph.legs[order[place - 1], order[place]]
        left = len(order)
        while left:
            left -= 1
            link = waiting[left]
            if not _count_arc(graph, link, lengths[link, row], costs[row], counts[row]):
                waiting[left], waiting[left + 1] = _halves(graph, link, lengths[:, row])
                left += 2
    return counts


@compiled
def _count_arc(graph: Hierarchy, link: int, length: float, costs: Floats, counts: Floats) -> bool:
    """Count the arc that gives a link its length, if one does."""
    for arc in range(graph.first_arc[link], graph.first_arc[link + 1]):
        column = graph.columns[arc]
        if column == FREE:
            return True
        if costs[column] == length:
            counts[column] += 1
            return True
    return False


@compiled
def _halves(graph: Hierarchy, link: int, lengths: Floats) -> tuple[int, int]:
    """The two links that make up a shortcut. The lowest node between them rules out free cycles."""
    tail, head = graph.lower[link // 2], graph.upper[link // 2]
    if link % 2:
        tail, head = head, tail
    at, end = graph.first_below[head], graph.first_below[head + 1]
    for down in graph.below[graph.first_below[tail] : graph.first_below[tail + 1]]:
        while at < end - 1 and graph.lower[graph.below[at]] < graph.lower[down]:
            at += 1
        up = graph.below[at]
        meet = graph.lower[up] == graph.lower[down]
        if meet and lengths[2 * down + 1] + lengths[2 * up] == lengths[link]:
            return 2 * down + 1, 2 * up
    raise AssertionError("a leg has no way")
