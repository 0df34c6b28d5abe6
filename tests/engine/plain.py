"""Small random cases, and an unpruned greedy that shares no code with the engine."""

from itertools import combinations, pairwise

import networkx as nx
import numpy as np

import optrule as o


def random_trip(rng, nodes=6, extra=12):
    """A graph with cycles, loops, parallel and two-way edges, and at least one route."""
    ends = [*pairwise(range(nodes)), *rng.integers(nodes, size=(extra, 2))]
    edges = [
        o.Edge(f"e{number}", str(a), str(b), two_way=bool(rng.random() < 0.2))
        for number, (a, b) in enumerate(ends)
    ]
    return o.ShortestPath(edges, "0", str(nodes - 1))


def random_case(seed, rows=None):
    """Few distinct costs, so there are ties and zeros; negative ones for selections."""
    rng = np.random.default_rng(seed)
    if seed % 3:
        problem, lowest = random_trip(rng), 0
    else:
        problem, lowest = o.Selection(int(rng.integers(1, 4)), [f"c{i}" for i in range(6)]), -4
    rows = rows or int(rng.choice([3, 12, 90]))
    values = rng.integers(lowest, rng.choice([4, 200]), size=(rows, len(problem.item_ids)))
    weights = rng.choice([0, 1, 2, 5], size=rows) + np.eye(rows)[0] if seed % 2 else None
    return problem, o.Scenarios(problem.item_ids, values, weights=weights)


def graph_of(problem):
    graph = nx.MultiDiGraph()
    for edge in problem.edges:
        graph.add_edge(edge.source, edge.target, key=edge.id)
        if edge.two_way:
            graph.add_edge(edge.target, edge.source, key=edge.id)
    return graph


def all_solutions(problem):
    if isinstance(problem, o.Selection):
        return list(combinations(problem.items, problem.count))
    paths = nx.all_simple_edge_paths(graph_of(problem), problem.source, problem.target)
    return [[key for _, _, key in path] for path in paths]


def weights_of(scenarios):
    return np.ones(len(scenarios)) if scenarios.weights is None else scenarios.weights


def weighted_costs(problem, scenarios):
    """Scenarios by solutions."""
    columns = [sum(scenarios.features[item] for item in items) for items in all_solutions(problem)]
    return np.column_stack(columns) * weights_of(scenarios)[:, None]


def all_splits(scenarios):
    """In the order in which they win ties."""
    for column in scenarios.values.T:
        for value in np.unique(column[weights_of(scenarios) > 0])[:-1]:
            yield column > value


def total(costs, groups):
    return sum(costs[rows].sum(axis=0).min() for rows in groups)


def split_all(groups, yes):
    return [part for rows in groups for part in (rows & ~yes, rows & yes)]


def plain_greedy(problem, scenarios, depth, shape="shared"):
    costs, splits = weighted_costs(problem, scenarios), list(all_splits(scenarios))

    def deeper(groups):
        tried = [groups, *(split_all(groups, yes) for yes in splits)]
        return min(tried, key=lambda parts: total(costs, parts))

    groups = [np.ones(len(scenarios), dtype=bool)]
    for _ in range(depth):
        batches = [groups] if shape == "shared" else [[rows] for rows in groups]
        groups = [part for batch in batches for part in deeper(batch)]
    return total(costs, groups)


def plain_optimum_of_depth_two(problem, scenarios):
    costs, everyone = weighted_costs(problem, scenarios), np.ones(len(scenarios), dtype=bool)
    pairs = combinations(all_splits(scenarios), 2)
    return min(total(costs, split_all(split_all([everyone], a), b)) for a, b in pairs)


def answers(rule, scenarios):
    return [decision.solution for decision in rule.route_batch(scenarios)]
