"""The best card by plain enumeration of all lists. It shares no code with the engine."""

from itertools import combinations, product

import networkx as nx
import numpy as np

import optrule as o


def small_trip(seed, rows=12):
    """A ladder of streets with some short cuts, and costs that tie only by chance."""
    rng = np.random.default_rng(seed)
    ends = [(n, n + step) for n in range(6) for step in (1, 2) if n + step <= 6]
    ends += [tuple(rng.choice(7, 2, replace=False)) for _ in range(3)]
    edges = [o.Edge(f"e{n}", str(a), str(b), two_way=n % 5 == 2) for n, (a, b) in enumerate(ends)]
    lengths = np.array([abs(a - b) for a, b in ends])
    values = lengths * rng.integers(50, 150, (rows, len(edges)))
    return o.ShortestPath(edges, "0", "6"), o.Scenarios([edge.id for edge in edges], values)


def all_routes(trip):
    """Each as a list of steps: the node it leaves, the node it reaches, and its edge."""
    graph = nx.MultiDiGraph()
    for edge in trip.edges:
        graph.add_edge(edge.source, edge.target, key=edge.id)
        if edge.two_way:
            graph.add_edge(edge.target, edge.source, key=edge.id)
    return list(nx.all_simple_edge_paths(graph, trip.source, trip.target))


def as_detour(main, route):
    """Every other route is the main one with one part replaced."""
    start = next(n for n, (a, b) in enumerate(zip(main, route, strict=False)) if a != b)
    same = next(n for n, (a, b) in enumerate(zip(main[::-1], route[::-1], strict=False)) if a != b)
    return start, len(main) - same, route[start : len(route) - same]


def forks_of(detours):
    forks = []
    for detour in sorted(detours):
        if forks and detour[0] < max(end for _, end, _ in forks[-1]):
            forks[-1].append(detour)
        else:
            forks.append([detour])
    return forks


def best_total(trip, scenarios, main_edges, size):
    """The least total cost of a list in which every combination of ways is a simple path."""
    routes = all_routes(trip)
    main = next(route for route in routes if [step[2] for step in route] == list(main_edges))
    detours = [as_detour(main, route) for route in routes if route != main]

    def driven(taken):
        route = list(main)
        for start, end, steps in sorted(filter(None, taken), reverse=True):
            route[start:end] = steps
        return route

    def cost(route):
        return sum(scenarios.features[edge] for _, _, edge in route)

    best = cost(main).sum()
    for chosen in (c for count in range(1, size + 1) for c in combinations(detours, count)):
        ways = [driven(taken) for taken in product(*([None, *fork] for fork in forks_of(chosen)))]
        if all(way in routes for way in ways):
            best = min(best, np.min([cost(way) for way in ways], axis=0).sum())
    return best
