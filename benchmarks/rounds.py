"""Delivery rounds: ways to order the stops, training speed, and the gap closed on unseen days."""

import csv
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from time import process_time

import networkx as nx
import numpy as np
from ortools.constraint_solver import pywrapcp
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.common import DATA, data_folder, print_table, run_parts, timed, train_and_test
from optrule import Edge, Network, Options, Round, Scenarios
from optrule.files import read_edges
from optrule_service import engine
from optrule_service.engine.solvers.tours import held_karp, or_tools
from optrule_service.engine.solvers.tours.branch_and_cut import relaxation, shorten
from optrule_service.engine.solvers.tours.many_stops import Effort

RULES = {
    "Single splits": {},
    "Comparison splits": {"splits": "compare"},
    "A card of six lines": {"shape": "detours", "depth": 6},
}
PER_NODE = {"Comparison splits, one a node": {"splits": "compare", "shape": "per-node"}}


def aarhus_streets() -> Network:
    return Network(read_edges(data_folder("aarhus") / "edges.csv"))


def listed_rounds() -> list[Round]:
    streets = aarhus_streets()
    with (data_folder("aarhus") / "rounds.csv").open() as file:
        return [Round(streets, row["depot"], row["stops"].split()) for row in csv.DictReader(file)]


def random_round(streets: Sequence[Edge], stops: int, seed: int = 0) -> Round:
    graph = nx.DiGraph([(edge.source, edge.target) for edge in streets])
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    depot, *others = np.random.default_rng(seed).choice(nodes, stops + 1, replace=False).tolist()
    return Round(streets, depot, others)


def matrix_builder(problem: Round, scenarios: Scenarios) -> Callable[[int], np.ndarray]:
    """A scenario's times between all stops, by scipy's Dijkstra. No edge may be two-way."""
    numbers = {node: number for number, node in enumerate(sorted(problem.network.nodes))}
    ends = np.array([[numbers[edge.source], numbers[edge.target]] for edge in problem.edges])
    pairs, pair_of = np.unique(ends, axis=0, return_inverse=True)
    measured = np.array([edge.id in scenarios.features for edge in problem.edges])
    costs = np.array([edge.default_cost or 0.0 for edge in problem.edges])
    table = np.column_stack([scenarios.features[e] for e in np.array(problem.item_ids)[measured]])
    stops = [numbers[node] for node in problem.landmarks[:-1]]

    def matrix(row: int) -> np.ndarray:
        costs[measured], least = table[row], np.full(len(pairs), np.inf)
        np.minimum.at(least, pair_of, costs)  # of parallel edges
        graph = csr_array((least, pairs.T), shape=(len(numbers),) * 2)
        return dijkstra(graph, indices=stops)[:, stops]

    return matrix


def by_routing_defaults(matrix: np.ndarray) -> float:
    """The length of the routing solver's tour. A matrix is quicker for it than a callback."""
    model = pywrapcp.RoutingModel(pywrapcp.RoutingIndexManager(len(matrix), 1, 0))
    tenths = np.rint(10 * matrix).astype(int).tolist()
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(tenths))
    found = model.SolveWithParameters(pywrapcp.DefaultRoutingSearchParameters())
    return found.ObjectiveValue() / 10


def solvers(quick: bool) -> None:
    streets, train = aarhus_streets(), train_and_test("aarhus")[0]
    rows = []
    for stops in (9, 14) if quick else (9, 12, 14, 20, 30, 50, 100):
        results: dict[str, list[np.ndarray]] = {}
        for seed in range(1 if quick or stops > 50 else 3):
            matrix = matrix_builder(random_round(streets, stops, seed), train)
            sample = np.array([matrix(row) for row in range(0, len(train), 29)])
            for way, found in order_each_way(sample, 3 if stops > 50 else 8).items():
                results.setdefault(way, []).append(found)
        joined = {way: np.concatenate(found) for way, found in results.items()}
        best = np.min([found[:, 0] for found in joined.values()], axis=0)
        cells = [in_words(found, best) for found in joined.values()]
        ratio = joined["CP-SAT"][:, 1].sum() / joined["branch and cut"][:, 1].sum()
        rows.append([stops, *[""] * (stops > 14), *cells, f"{ratio:.1f}"])
    header = ["Stops", "Recursion", "Branch and cut", "CP-SAT", "Routing, started", "Routing"]
    header.append("CP-SAT / branch and cut")
    print_table("One order of stops in Aarhus: CPU time, share proven, excess length", header, rows)


def order_each_way(sample: np.ndarray, count: int) -> dict[str, np.ndarray]:
    """For each way and each of the first matrices: the length, the CPU seconds, and if proven."""
    start, usual, effort = relaxation(sample.shape[1]), np.arange(sample.shape[1]), Effort()
    shorten(start, sample.mean(axis=0), usual, effort.pivots)

    def branch_and_cut(matrix: np.ndarray) -> tuple[np.ndarray, bool]:
        order = usual.copy()
        return order, shorten(deepcopy(start), matrix, order, effort.pivots)

    ways = {
        "branch and cut": branch_and_cut,
        "CP-SAT": lambda matrix: or_tools.by_circuit(matrix, usual, effort.circuit, np.inf),
        "started": lambda matrix: (or_tools.by_routing(matrix, usual, np.inf), False),
    }
    found: dict[str, list[tuple[float, float, bool]]] = {}
    if len(usual) <= 15:
        batch = partial(held_karp.tour_lengths, sample.transpose(1, 2, 0).copy())
        lengths, seconds = batch(), timed(batch, process_time)[1] / len(sample)
        found["recursion"] = [(length, seconds, True) for length in lengths[:count]]
    for matrix in sample[:count]:
        for way, solve in ways.items():
            (order, proven), seconds = timed(partial(solve, matrix), process_time)
            length = matrix[order, np.roll(order, -1)].sum()
            found.setdefault(way, []).append((length, seconds, proven))
        plain = timed(partial(by_routing_defaults, matrix), process_time)
        found.setdefault("defaults", []).append((*plain, False))
    return {way: np.array(rows) for way, rows in found.items()}


def in_words(found: np.ndarray, best: np.ndarray) -> str:
    lengths, seconds, proven = found.T
    excess = "" if proven.all() else f", +{lengths.sum() / best.sum() - 1:.1%}"
    share = f", {proven.mean():.0%} proven" if proven.any() else ""
    return f"{float(f'{1000 * seconds.mean():.2g}'):g} ms{share}{excess}"


def speed(quick: bool) -> None:
    streets, train = aarhus_streets(), data_folder("aarhus") / "train.csv"
    cases = [("Aarhus", listed_rounds()[0], train)]
    with tempfile.TemporaryDirectory() as scratch:
        if not quick:
            cases += [("Aarhus", random_round(streets, stops), train) for stops in (30, 50)]
            cases.append(("Porto Alegre, simulated", *city_round(Path(scratch))))
        rows = [beside_routing(*case) for case in cases]
    header = ["City", "Stops", "Routing solver", *RULES, "Peak memory", "Optima proven"]
    print_table("Training, beside one solve of OR-Tools' routing for each scenario", header, rows)


def city_round(folder: Path) -> tuple[Round, Path]:
    graph = data_folder("porto-alegre") / "graph.graphml.gz"
    subprocess.run([sys.executable, DATA.parent / "tools" / "city_traffic.py", folder], check=True)
    depot, *stops, _ = random_round(read_edges(graph), 20).landmarks
    problem = Round.from_file(graph, depot=depot, stops=stops, default_cost="travel_time")
    return problem, folder / "train.parquet"


def beside_routing(city: str, problem: Round, path: Path) -> list[object]:
    scenarios = Scenarios.from_file(path)
    matrix, rows = matrix_builder(problem, scenarios), range(0, len(scenarios), 10)
    _, plain = timed(lambda: [by_routing_defaults(matrix(row)) for row in rows])
    plain *= len(scenarios) / len(rows)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
        seconds, memory, proven = fresh.submit(training_alone, problem, path).result()
    ours = [f"{taken:.2f} s, {plain / taken:.1f}×" for taken in seconds]
    facts = f"{memory / 1e6:.0f} MB", "yes" if proven else "no"
    row = [city, len(problem.stops), f"{plain:.1f} s", *ours, *facts]
    print(*row, file=sys.stderr, flush=True)  # the whole table takes long
    return row


def training_alone(problem: Round, path: Path) -> tuple[list[float], int, bool]:
    """Each kind of rule's seconds with the compiled loops loaded, the peak bytes, and if proven."""
    scenarios, seconds = Scenarios.from_file(path), []
    for options in (Options(**values) for values in RULES.values()):
        engine.train(problem, scenarios.take(slice(70)), options)
        rule, taken = timed(partial(engine.train, problem, scenarios.take(slice(None)), options))
        seconds.append(taken)
    peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return seconds, int(peak[1]) * 1024, not rule.training.scores.optimum_unproven


def unseen(quick: bool) -> None:
    train, test = train_and_test("aarhus")
    print_scores(
        "The listed rounds, on test.csv", listed_rounds()[: 1 if quick else None], [(train, test)]
    )


def held_out(quick: bool) -> None:
    """For tuning: other rounds, on the first and the last third of the training days."""
    streets, train = aarhus_streets(), train_and_test("aarhus")[0]
    rounds, third = (
        [random_round(streets, 9, s) for s in range(1 if quick else 12)],
        len(train) // 3,
    )
    cuts = [(slice(third, None), slice(third)), (slice(-third), slice(-third, None))]
    folds = [(train.take(known), train.take(block)) for known, block in cuts]
    print_scores("Random rounds, on blocks held out of train.csv", rounds, folds)


def print_scores(
    title: str, rounds: Sequence[Round], folds: Sequence[tuple[Scenarios, Scenarios]]
) -> None:
    def summary(closed: Sequence[float]) -> list[str]:
        by_round = np.reshape(closed, (len(rounds), -1)).mean(axis=1)
        return [f"{by_round.mean():.1%}", f"{(by_round < 0).sum()} of {len(rounds)}"]

    rows = []
    for lead in (0, 15):
        for name, values in (RULES | PER_NODE).items():
            options = Options(**values, lead=60 * lead)
            scores = [
                engine.evaluate(engine.train(problem, known, options), unknown)
                for problem in rounds
                for known, unknown in folds
            ]
            rows.append([f"{lead} min", name, *summary([score.gap_closed for score in scores])])
        if lead:
            live = summary([score.live_gap_closed for score in scores])
            rows.append([f"{lead} min", "Each round solved anew on the readings", *live])
    print_table(title, ["Lead", "Rule", "Gap closed", "Worse than the fixed round"], rows)


if __name__ == "__main__":
    run_parts(__doc__, {"solvers": solvers, "speed": speed, "held-out": held_out, "unseen": unseen})
