"""Maps: reading an extract, placing stops, what turn bans change, and OSRM's routes on our graph.

The data is the OpenStreetMap contributors'. The larger extracts are copies of Monaco side by side.
The part `osrm` needs OSRM_PYTHON, a Python 3.12 with the package `osrm-bindings`.
"""

import json
import logging
import os
import subprocess
from collections import Counter
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import osmium

from benchmarks.common import data_folder, print_table, run_parts, timed
from benchmarks.readers import measure, scratch
from optrule import InvalidInput, Network, Round
from optrule.files.graphs.places import NodeFinder
from optrule.files.graphs.reader import read_graph
from optrule.files.tables.table import Notation
from optrule.model.problems.arcs import states_on
from optrule_service.engine.solvers.tours.graph import RoundGraph
from optrule_service.engine.solvers.tours.many_stops import Effort
from optrule_service.engine.solvers.tours.solver import TourSolver
from tests import monaco

_BARE = """
roads = osmium.filter.TagFilter(*(("highway", kind) for kind in SPEEDS))
for way in osmium.FileProcessor({path!r}).with_locations().with_filter(roads):
    if way.is_way():
        nodes = [(node.ref, node.lon, node.lat) for node in way.nodes]
"""
_OURS = "read_graph({path!r}, Notation()).network()"
_IMPORTS = """
import osmium
from optrule.files.graphs.osm.car import SPEEDS
from optrule.files.graphs.reader import read_graph
from optrule.files.tables.table import Notation
"""
_OSRM = """
import json, pathlib, shutil, subprocess, sys, osrm
home, (extract, folder) = pathlib.Path(osrm.__file__).parent, sys.argv[1:]
copy, data = shutil.copyfile(extract, folder + "/map.osm.pbf"), folder + "/map.osrm"
profile = home / "share/profiles/car.lua"
for step in (["osrm-extract", "-p", profile, copy], ["osrm-contract", data]):
    subprocess.run([home / "bin" / step[0], *step[1:]], check=True, capture_output=True)
engine, routes = osrm.OSRM(storage_config=data, use_shared_memory=False), []
for ends in json.load(sys.stdin):
    asked = osrm.RouteParameters(coordinates=[tuple(end) for end in ends], annotations=["nodes"])
    nodes = engine.Route(asked)["routes"][0]["legs"][0]["annotation"]["nodes"]
    routes.append([str(int(node)) for node in nodes])
print(json.dumps(routes))
"""


def extract() -> Path:
    return data_folder("monaco") / "monaco.osm.pbf"


def copies(count: int, path: Path) -> Path:
    with osmium.SimpleWriter(str(path)) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY, osmium.osm.RELATION):
            for copy in range(count):
                for found in osmium.FileProcessor(str(extract()), kind):
                    writer.add(_shifted(found, copy))
    return path


def _shifted(found: osmium.osm.OSMObject, copy: int) -> object:
    step = copy * 10**11
    if found.is_node():
        return found.replace(id=found.id + step, location=(found.lon + copy / 5, found.lat))
    if found.is_way():
        return found.replace(id=found.id + step, nodes=[node.ref + step for node in found.nodes])
    members = [(member.type, member.ref + step, member.role) for member in found.members]
    return found.replace(id=found.id + step, members=members)


def reading(quick: bool) -> None:
    rows, runs = [], range(1 if quick else 5)
    with scratch() as folder:
        for count in (1, 10):
            path = str(copies(count, folder / f"{count}.osm.pbf"))
            tries = [[measure(w.format(path=path), _IMPORTS) for w in (_BARE, _OURS)] for _ in runs]
            (bare, _), (ours, peak) = np.min(tries, axis=0)
            rows.append((count, bare, ours, ours / bare, peak - measure("", _IMPORTS)[1]))
    growth = ("10 / 1", *(large / small for small, large in list(zip(*rows, strict=True))[1:]))
    header = ["Copies", "Bare pass, s", "optrule, s", "Ratio", "MB beyond the imports"]
    cells = [[row[0], *(f"{value:.2f}" for value in row[1:])] for row in (*rows, growth)]
    print_table("Reading an extract", header, cells)


def placing(quick: bool) -> None:
    path = data_folder("porto-alegre") / "graph.graphml.gz"
    network, reading = timed(lambda: read_graph(path, Notation()).network())
    rng = np.random.default_rng(0)
    points = rng.choice(list(network.places.values()), 1000) + rng.normal(0, 0.001, (1000, 2))
    finder = NodeFinder(network)
    _, seconds = timed(lambda: finder.report([finder.place((*at,), "stops") for at in points]))
    row = [f"{reading:.2f}", f"{seconds:.2f}", f"{seconds / reading:.2f}"]
    print_table("1,000 stops in Porto Alegre", ["Reading, s", "Placing, s", "Ratio"], [row])


def bans(quick: bool) -> None:
    graph, checker = read_graph(extract(), Notation()), monaco.Checker(extract())
    network = graph.network()
    barriers = _barriers()
    graph.bans = [ban for ban in graph.bans if ban.node in barriers]
    free = graph.network()
    counts: dict[str, Counter[str]] = {"ShortestPath": Counter(), "Round": Counter()}
    for problem in monaco.problems(network, *((20, 2) if quick else ())):
        other, tally = monaco.without_restrictions(problem, free), counts[type(problem).__name__]
        ours, theirs = (monaco.map_nodes(at, monaco.by_engine(at)) for at in (problem, other))
        tally["all"] += 1
        tally["illegal"] += bool(checker.faults(ours))
        tally["changed"] += ours != theirs
        tally["illegal without"] += bool(checker.faults(theirs))
    columns = ["all", "illegal", "changed", "illegal without"]
    rows = [[kind, *(tally[name] for name in columns)] for kind, tally in counts.items()]
    print_table("Routes in Monaco, with and without its restrictions", ["", *columns], rows)


def many_stops(quick: bool) -> None:
    """Rounds of 14 stops, where the recursion is slow but can still tell the optimum."""
    network, rng = read_graph(extract(), Notation()).network(), np.random.default_rng(0)
    nodes, excess = monaco.core(network), []
    for _ in range(2 if quick else 10):
        depot, *stops = rng.choice(nodes, 15, replace=False).tolist()
        graph = RoundGraph.of(Round(network, depot, stops), network.ids)
        costs = network.default_costs * rng.lognormal(0, 0.5, (8, len(network)))
        found, best = (
            (TourSolver(graph, costs.mean(axis=0), effort).solve(costs) * costs).sum(axis=1)
            for effort in (Effort(), Effort(recursion=14))
        )
        excess += (found / best - 1).tolist()
    row = [
        len(excess),
        sum(at < 1e-9 for at in excess),
        f"{np.mean(excess):.2%}",
        f"{max(excess):.2%}",
    ]
    print_table("Local search under bans", ["Solves", "Optimal", "Mean excess", "Most"], [row])


def _barriers() -> set[str]:
    nodes = osmium.FileProcessor(str(extract()), osmium.osm.NODE)
    return {str(node.id) for node in nodes.with_filter(osmium.filter.KeyFilter("barrier"))}


def osrm(quick: bool) -> None:
    """The trips join random nodes of the graph, whether or not we find a way between them."""
    if not (python := os.environ.get("OSRM_PYTHON")):
        print("\nSet OSRM_PYTHON to compare with OSRM.")
        return
    network = read_graph(extract(), Notation()).network()
    points = np.array([network.places[node] for node in sorted(network.nodes)])
    trips = np.random.default_rng(0).choice(points, (20 if quick else 200, 2)).tolist()
    with scratch() as folder:
        command = [python, "-c", _OSRM, str(extract()), str(folder)]
        output = subprocess.run(command, input=json.dumps(trips), text=True, stdout=subprocess.PIPE)
    verdicts = Counter(_verdict(network, route) for route in json.loads(output.stdout))
    print_table("OSRM's routes on our graph", ["Verdict", "Routes"], verdicts.most_common())


def _verdict(network: Network, nodes: list[str]) -> str:
    edge_at = {step: edge for edge in network for step in pairwise(edge.course.nodes)}
    steps = list(pairwise(node for node, _ in groupby(nodes)))
    if missing := [step for step in steps if step not in edge_at]:
        return f"no road from node {missing[0][0]} to {missing[0][1]}"
    edges = [edge for edge, _ in groupby(edge_at[step] for step in steps)]
    try:
        if edges:
            states_on(network, edges[0].source, [edge.id for edge in edges])
    except InvalidInput as error:
        return str(error)
    return "can be driven"


if __name__ == "__main__":
    logging.disable()
    run_parts(__doc__, {part.__name__: part for part in (reading, placing, bans, many_stops, osrm)})
