"""Whole commands on Porto Alegre with a simulated feed, beside a Dijkstra for each scenario."""

import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from itertools import cycle
from multiprocessing import get_context
from multiprocessing.synchronize import Event
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csgraph, csr_array

from benchmarks.command import run_command
from benchmarks.common import DATA, data_folder, print_table, run_parts, timed
from benchmarks.serving import LOOPBACK, server
from optrule import Client, FailedPrecondition, Network, Scenarios, ShortestPath

RULES = {
    "The default": [],
    "Comparisons": ["--splits=compare"],
    "Four detours": ["--shape=detours", "--depth=4"],
    "Four signs": ["--shape=signs", "--depth=4"],
    "`greedy`": ["--method=greedy"],
}
FIRST_TRIP = ("2027082753", "3712620656")


def graph_file() -> Path:
    return data_folder("porto-alegre") / "graph.graphml.gz"


@cache
def network() -> Network:
    source, target = FIRST_TRIP
    ends = {"source": source, "target": target}
    return ShortestPath.from_file(graph_file(), default_cost="travel_time", **ends).network


@contextmanager
def feed(rows: int) -> Iterator[Path]:
    """A folder with train.parquet and test.parquet."""
    with tempfile.TemporaryDirectory() as scratch:
        simulator = DATA.parent / "tools" / "city_traffic.py"
        subprocess.run([sys.executable, simulator, scratch, f"--rows={rows}"], check=True)
        yield Path(scratch)


def trips() -> list[tuple[str, str]]:
    """The listed trip, and two across the middle four fifths: west to east, and south to north."""
    arcs, edges = network().arcs, network()
    graph = csr_array((np.ones(len(arcs.tails)), (arcs.tails, arcs.heads)))
    parts = csgraph.connected_components(graph, connection="strong")[1]
    nodes = [node for node, at in arcs.numbers.items() if parts[at] == np.bincount(parts).argmax()]
    places = np.array([edges.places[node] for node in nodes])
    low, middle, high = np.quantile(places, [0.1, 0.5, 0.9], axis=0)
    ends = [(low[0], middle[1]), (high[0], middle[1]), (middle[0], low[1]), (middle[0], high[1])]
    west, east, south, north = (nodes[np.hypot(*(places - end).T).argmin()] for end in ends)
    return [FIRST_TRIP, (west, east), (south, north)]


def baseline(folder: Path, source: str) -> float:
    """Seconds for one Dijkstra a scenario, with the costs at hand."""
    edges, scenarios = network(), Scenarios.from_file(folder / "train.parquet")
    arcs, costs = edges.arcs, edges.default_costs.copy()
    measured = [edges.positions[name] for name in scenarios.columns]
    order = np.argsort(arcs.tails, kind="stable")
    first = np.searchsorted(arcs.tails[order], np.arange(len(arcs.numbers) + 1)).astype(np.int32)
    graph, columns = (
        csr_array((costs[arcs.edges[order]], arcs.heads[order], first)),
        arcs.edges[order],
    )

    def solve_all() -> None:
        for row in scenarios.values:
            costs[measured] = row
            graph.data[:] = costs[columns]
            csgraph.dijkstra(graph, indices=arcs.numbers[source], return_predecessors=True)

    return timed(solve_all)[1]


def train(
    folder: Path, ends: tuple[str, str], *flags: str, edges: Path | None = None
) -> tuple[float, float]:
    files = [
        f"--edges={edges or graph_file()}",
        "--default-cost=travel_time",
        "--scenarios=train.parquet",
    ]
    return run_command(
        folder, "train", "trip", f"--from={ends[0]}", f"--to={ends[1]}", *files, *flags
    )[:2]


def commands(quick: bool) -> None:
    rows = []
    with feed(200 if quick else 2000) as folder:
        train(folder, FIRST_TRIP, "--depth=1")  # compiles, and makes the store
        for ends in trips()[: 1 if quick else None]:
            base = baseline(folder, ends[0])
            for name, flags in RULES.items():
                seconds, memory = train(folder, ends, *flags)
                scoring, scoring_memory, out = run_command(
                    folder, "evaluate", "trip", "--scenarios=test.parquet", "--json"
                )
                times = [
                    f"{base:.1f} s",
                    f"{seconds / base:.1f}",
                    f"{memory:.0f} MB",
                    f"{scoring / base:.1f}",
                    f"{scoring_memory:.0f} MB",
                ]
                rows.append(["→".join(ends), name, *times, f"{json.loads(out)['gapClosed']:.1%}"])
                print(*rows[-1], file=sys.stderr, flush=True)
    header = [
        "Trip",
        "Rule",
        "Baseline",
        "`train` / baseline",
        "Memory",
        "`evaluate` / baseline",
        "Memory",
        "Gap closed",
    ]
    print_table("Whole commands", header, rows)


def cities_in_a_row(folder: Path, count: int) -> tuple[str, str]:
    """Write so many copies of the city, each joined to the next, and their feed. Gives a trip."""
    source, target = FIRST_TRIP
    rows = [
        (f"{copy}:{edge.id}", f"{copy}:{edge.source}", f"{copy}:{edge.target}", edge.default_cost)
        for copy in range(count)
        for edge in network()
    ]
    rows += [
        (f"link{copy}", f"{copy}:{target}", f"{copy + 1}:{source}", 1) for copy in range(count - 1)
    ]
    pd.DataFrame(rows, columns=["edge", "source", "target", "travel_time"]).to_csv(
        folder / "edges.csv", index=False
    )
    one = pd.read_parquet(folder / "train.parquet").set_index("timestamp")
    copies = [
        pd.DataFrame(np.roll(one, 97 * copy, axis=0), one.index, [f"{copy}:{name}" for name in one])
        for copy in range(count)
    ]
    pd.concat(copies, axis=1).reset_index().to_parquet(folder / "train.parquet")
    return f"0:{source}", f"{count - 1}:{target}"


def growth(quick: bool) -> None:
    rows = 100 if quick else 2000
    found: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for name, more_rows, cities in (("As it is", 1, 1), ("Scenarios", 10, 1), ("Edges", 1, 10)):
        with feed(rows * more_rows) as folder:
            ends = cities_in_a_row(folder, cities)
            edges = folder / "edges.csv"
            found["The default `train`"][name] = train(folder, ends, edges=edges)
            if cities == 1:
                found["`train`, signs"][name] = train(
                    folder, ends, *RULES["Four signs"], edges=edges
                )
                scoring = run_command(folder, "evaluate", "trip", "--scenarios=train.parquet")
                found["`evaluate`, signs"][name] = scoring[:2]
        print(name, *(own.get(name) for own in found.values()), file=sys.stderr, flush=True)
    table = []
    for command, own in found.items():
        seconds, memory = own.pop("As it is")
        for name, (time_taken, peak) in own.items():
            table.append([command, name, f"{time_taken / seconds:.1f}", f"{peak / memory:.1f}"])
    print_table("Growth", ["", "Ten times the", "Time ratio", "Memory ratio"], table)


@contextmanager
def caller(address: str) -> Iterator[Callable[[bool], float]]:
    """Gives the seconds of one `Route`: a plain one, or around the next edge of the route."""
    with Client(address) as client:
        readings = {reading.name: reading.median for reading in client.get_rule("trip").readings}
        edges = cycle(client.route("trip", readings).solution.items[10:-10])

        def ask(closing: bool) -> None:
            with suppress(FailedPrecondition):  # some edges have no way round
                client.route("trip", readings, closed=next(edges) if closing else ())

        ask(True)
        yield lambda closing: timed(partial(ask, closing))[1]


def keep_calling(address: str, closing: bool, calling: Event) -> None:
    with caller(address) as ask:
        calling.set()
        deadline = time.monotonic() + 60
        while calling.is_set() and time.monotonic() < deadline:
            ask(closing)


@contextmanager
def other_caller(address: str, closing: bool) -> Iterator[None]:
    """In a process of its own, so that the two callers wait for nothing but the server."""
    calling = get_context("spawn").Event()
    other = get_context("spawn").Process(target=keep_calling, args=(address, closing, calling))
    other.start()
    calling.wait(60)
    try:
        yield
    finally:
        calling.clear()
        other.join()


def closure(quick: bool) -> None:
    """`Route` around a closed edge over gRPC, and a plain `Route` while such calls go on."""
    calls = range(50 if quick else 2000)
    with feed(200 if quick else 2000) as folder:
        train(folder, FIRST_TRIP)
        serve = ["optrule_service.cli", "serve", f"--store={folder}/store.db", *LOOPBACK]
        with server(*serve) as address, caller(address) as ask:
            found = {
                "Plain": [ask(False) for _ in calls],
                "Around a closed edge": [ask(True) for _ in calls],
            }
            for closing, name in ((False, "plain ones"), (True, "closures")):
                with other_caller(address, closing):
                    found[f"Plain, beside a caller of {name}"] = [ask(False) for _ in calls]
    rows = [
        [name, *(f"{1000 * q:.1f}" for q in np.quantile(t, [0.5, 0.99]))]
        for name, t in found.items()
    ]
    print_table("`Route` over gRPC, in milliseconds", ["Call", "Median", "p99"], rows)


if __name__ == "__main__":
    run_parts(__doc__, {"commands": commands, "growth": growth, "closure": closure})
