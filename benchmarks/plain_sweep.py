"""The baseline for speed: the paper's greedy, compiled, on one core.

It moves one scenario at a time across the threshold, and solves again only the two sides of that
scenario's leaf, with a heap Dijkstra that stops at the target.
"""

import time

import numba
import numpy as np
from numpy.typing import NDArray

from optrule import Rule, Scenarios, ShortestPath
from optrule.model.tree import Branch, leaf_numbers

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Graph = tuple[Ints, Ints, Ints, int, int]


def sweep_seconds(problem: ShortestPath, scenarios: Scenarios, rule: Rule, every: int) -> float:
    """The time of both levels, measured on every so-manieth cost column and scaled up.

    The second level starts from the first split of `rule`.
    """
    costs = np.column_stack([scenarios.features[edge] for edge in problem.item_ids])
    graph = _graph(problem)
    assert isinstance(rule.tree, Branch)
    stump = Branch(rule.tree.question, rule.leaves[0], rule.leaves[0])
    levels = [np.zeros(len(costs), dtype=np.int64), leaf_numbers(stump, scenarios)]
    columns = np.arange(0, costs.shape[1], every)
    best_total(graph, costs[:2], levels[0][:2], columns[:1])  # compiles
    start = time.perf_counter()
    for leaves in levels:
        best_total(graph, costs, leaves, columns)
    return (time.perf_counter() - start) * costs.shape[1] / len(columns)


def depth_one_total(problem: ShortestPath, scenarios: Scenarios) -> float:
    """The sweep's result on all columns, to check that it does the same work."""
    costs = np.column_stack([scenarios.features[edge] for edge in problem.item_ids])
    leaves = np.zeros(len(costs), dtype=np.int64)
    return best_total(_graph(problem), costs, leaves, np.arange(costs.shape[1]))


def _graph(problem: ShortestPath) -> Graph:
    ends = [(edge.source, edge.target) for edge in problem.edges]
    nodes, numbers = np.unique(ends, return_inverse=True)
    tails, heads = numbers.reshape(-1, 2).T
    edges = np.argsort(tails, kind="stable")
    firsts = np.searchsorted(tails[edges], np.arange(len(nodes) + 1))
    source, target = np.searchsorted(nodes, [problem.source, problem.target])
    return firsts, heads[edges], edges, int(source), int(target)


@numba.njit
def best_total(graph: Graph, costs: Floats, leaves: Ints, columns: Ints) -> float:
    count, best = leaves.max() + 1, np.inf
    reach, keys = np.empty(len(graph[0])), np.empty(costs.shape[1] + 1)
    nodes = np.empty(len(keys), dtype=np.int64)
    whole = np.zeros((count, costs.shape[1]))
    for row in range(len(costs)):
        whole[leaves[row]] += costs[row]
    unsplit = np.array([_dijkstra(graph, sums, reach, keys, nodes) for sums in whole])
    for column in columns:
        order = np.argsort(costs[:, column])
        no, yes, totals = np.zeros_like(whole), whole.copy(), unsplit.copy()
        for place in range(len(order) - 1):
            moved, leaf = costs[order[place]], leaves[order[place]]
            grown, shrunk = no[leaf], yes[leaf]
            for edge in range(len(moved)):
                grown[edge] += moved[edge]
                shrunk[edge] = max(shrunk[edge] - moved[edge], 0.0)
            totals[leaf] = _dijkstra(graph, grown, reach, keys, nodes)
            totals[leaf] += _dijkstra(graph, shrunk, reach, keys, nodes)
            if costs[order[place + 1], column] > moved[column]:
                best = min(best, totals.sum())
    return best


@numba.njit
def _dijkstra(graph: Graph, costs: Floats, reach: Floats, keys: Floats, nodes: Ints) -> float:
    firsts, heads, edges, source, target = graph
    reach[:] = np.inf
    reach[source], keys[0], nodes[0], size = 0.0, 0.0, source, 1
    while size:
        key, node = keys[0], nodes[0]
        if node == target:
            return key
        size -= 1
        _sift_down(keys, nodes, size)
        if key > reach[node]:
            continue
        for arc in range(firsts[node], firsts[node + 1]):
            new, head = key + costs[edges[arc]], heads[arc]
            if new < reach[head]:
                reach[head], at = new, size
                while at and keys[(at - 1) // 2] > new:
                    keys[at], nodes[at] = keys[(at - 1) // 2], nodes[(at - 1) // 2]
                    at = (at - 1) // 2
                keys[at], nodes[at], size = new, head, size + 1
    return np.inf


@numba.njit(inline="always")
def _sift_down(keys: Floats, nodes: Ints, size: int) -> None:
    """Put the entry just past the end of the heap in place of its top."""
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[at], nodes[at], at = keys[child], nodes[child], child
    keys[at], nodes[at] = keys[size], nodes[size]
