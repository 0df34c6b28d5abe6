"""Seeded trips and rounds in Monaco, and a checker of routes that reads the extract itself."""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np
import osmium

from optrule import Scenarios, ShortestPath
from optrule.files.rounds import Rounds
from optrule.files.stops import stops_of
from optrule.files.tables.table import Notation
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.table import Table


class Checker:
    """Judges a route by its map nodes alone."""

    def __init__(self, path):
        self.ways, self.restrictions = defaultdict(list), defaultdict(list)
        objects = osmium.FileProcessor(str(path), osmium.osm.WAY | osmium.osm.RELATION)
        for found in objects.with_filter(osmium.filter.KeyFilter("highway", "restriction")):
            tags = found.tags
            if found.is_way() and "highway" in tags:
                oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
                for a, b in pairwise(str(node.ref) for node in found.nodes):
                    self.ways[a, b] += [found.id] * (oneway != "-1")
                    self.ways[b, a] += [found.id] * (oneway != "yes")
            elif "restriction" in tags and "motorcar" not in tags.get("except", ""):
                roles = defaultdict(list)
                for member in found.members:
                    roles[member.role + member.type].append(member.ref)
                for way in roles["fromw"]:
                    self.restrictions[way].append((found.id, tags["restriction"], roles))

    def faults(self, nodes):
        steps = list(pairwise(nodes))
        if wrong := [step for step in steps if not self.ways[step]]:
            return [f"against a one-way at {step}" for step in wrong]
        return [
            f"restriction {id_}"
            for at, step in enumerate(steps[:-1])
            for way in self.ways[step]
            for id_, kind, roles in self.restrictions[way]
            if self._breaks(kind, roles, steps[at:])
        ]

    def _breaks(self, kind, roles, steps):
        vias, (to,) = roles["viaw"], roles["tow"]
        if not vias:
            if steps[0][1] != str(roles["vian"][0]):
                return False
            return (to in self.ways[steps[1]]) == kind.startswith("no_")
        ways = [way for way, _ in groupby(self.ways[step][0] for step in steps[1:])]
        if kind.startswith("no_"):
            return ways[: len(vias) + 1] == [*vias, to]
        return ways[0] == vias[0] and any(a != b for a, b in zip(ways, [*vias, to], strict=False))


def map_nodes(problem, solution):
    """A stop's further piece of an edge has no nodes of its own."""
    courses = (problem.network.by_id[edge].course for edge in solution.items)
    return [node for node, _ in groupby(node for course in courses for node in course.nodes)]


def core(network):
    """The nodes that a vehicle can reach from the busiest junction, and leave again for it."""
    arcs = network.arcs
    hub = arcs.states_at(max(sorted(network.exits), key=lambda node: len(network.exits[node])))
    every = np.ones(len(arcs.tails), dtype=bool)
    both = np.intersect1d(arcs.reached(hub, every), arcs.reached(hub, every, back=True))
    return np.array(list(arcs.numbers))[np.unique(arcs.nodes[both])].tolist()


def problems(network, trips=500, rounds=20):
    """A round has 8 stops: four at junctions, and four at bends of roads between such."""
    rng, nodes = np.random.default_rng(0), core(network)
    for _ in range(trips):
        yield ShortestPath(network, *rng.choice(nodes, 2, replace=False).tolist())
    inner = [e for e in network if {e.source, e.target} <= set(nodes) and len(e.course.bends) > 20]
    inner = [e.course.points[5] for e in inner if not e.course.no_stopping]
    for _ in range(rounds):
        depot, *stops = rng.choice(nodes, 5, replace=False).tolist()
        stops += [inner[at] for at in rng.choice(len(inner), 4, replace=False)]
        yield Rounds().on(network, depot, stops_of(stops, Notation()), None)


def by_engine(problem):
    """The best solution at the speed limits."""
    first = problem.edges[0]
    instance = bind(problem, Table(Scenarios([first.id], [[first.default_cost]])))
    return instance.solution(instance.own_solutions[0])


def without_restrictions(problem, network):
    """The same trip or round, on a network that has only the bans of this other one."""
    if isinstance(problem, ShortestPath):
        return ShortestPath(network, problem.source, problem.target)
    stops = [
        s.node if s.node in network.nodes else problem.network.places[s.node]
        for s in problem.visits
    ]
    return Rounds().on(network, problem.depot, stops_of(stops, Notation()), None)
