"""Seeded small rounds, and all their solutions by an enumeration that shares no code with ours."""

from collections import Counter
from itertools import chain, pairwise, permutations, product

import networkx as nx
import numpy as np

from optrule import Edge, Network, Round, Scenarios

KINDS = ["closed", "open", "zones", "direct"]


def small_round(rng, kind, stops=3, nodes=6, edges=10):
    """With one-ways, two-ways, loops, parallel edges and dead ends. It may have no solution."""
    names = [f"n{number}" for number in range(nodes)]
    end = names[stops + 1] if kind == "open" or (kind != "closed" and rng.random() < 0.5) else None
    among = names[: stops + 2] if kind == "direct" else names
    ends = [*pairwise(rng.permutation(names).tolist()), *rng.choice(among, (edges, 2)).tolist()]
    ends = ends[: edges + 6 * (kind == "direct")]
    listed = [Edge(f"e{n}", *pair, two_way=bool(rng.random() < 0.4)) for n, pair in enumerate(ends)]
    zones = rng.choice(names, 2).tolist() if kind == "zones" else ()
    network = Network(listed, zones=zones)
    return Round(network, "n0", names[stops:0:-1], end=end, direct=kind == "direct")


def solvable_round(rng, kind, fewest=3, most=40):
    """A small round, and its solutions."""
    while True:
        problem = small_round(rng, kind)
        if fewest <= len(rounds := all_rounds(problem)) <= most:
            return problem, rounds


def history(rng, problem, rows=6):
    """With ties, free edges and unequal weights."""
    values = rng.integers(0, 7, (rows, len(problem.edges)))
    return Scenarios(problem.item_ids, values, weights=rng.integers(1, 4, rows))


def all_rounds(problem):
    """Rounds by edges: how often each is driven, for every order and every simple path a leg."""
    graph = nx.MultiDiGraph()
    for edge in problem.edges:
        graph.add_edge(edge.source, edge.target, edge.id)
        if edge.two_way:
            graph.add_edge(edge.target, edge.source, edge.id)
    depot, *stops, end = problem.landmarks
    barred = set(graph) if problem.direct else problem.network.zones
    legs = {
        (a, b): [
            [key for _, _, key in path]
            for path in nx.all_simple_edge_paths(graph, a, b)
            if barred.isdisjoint(head for _, head, _ in path[:-1])
        ]
        for a, b in permutations({depot, *stops, end}, 2)
    }
    found = {
        tuple(counts_of(problem, chain(*paths)))
        for order in permutations(stops)
        for paths in product(*(legs[pair] for pair in pairwise([depot, *order, end])))
    }
    return np.array(sorted(found), dtype=float)


def counts_of(problem, items):
    counts = Counter(items)
    return [counts[edge.id] for edge in problem.edges]


def stop_to_stop(matrices):
    """A direct round from stop 0, and a scenario for each matrix. Infinite entries are no edges."""
    pairs = [(a, b) for a, b in np.argwhere(np.isfinite(matrices[0])).tolist() if a != b]
    edges = [Edge(f"{a}>{b}", str(a), str(b)) for a, b in pairs]
    problem = Round(edges, "0", [str(stop) for stop in range(1, len(matrices[0]))], direct=True)
    return problem, Scenarios(problem.item_ids, matrices[:, *np.transpose(pairs)])


def grid(side):
    """Streets between `side` by `side` crossings, with an edge for each direction."""
    streets = nx.grid_2d_graph(side, side).to_directed().edges
    names = [[f"{x}.{y}" for x, y in ends] for ends in streets]
    return Network(Edge(f"{a}>{b}", a, b) for a, b in names)
