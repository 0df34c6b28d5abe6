"""The room that a server needs: for many rules on one city, and for several jobs on one large set.

The traffic on Porto Alegre's graph is simulated, by `tools/city_traffic.py` of the data folder.
"""

import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

import optrule
from benchmarks.common import DATA, data_folder, print_table, run_parts
from benchmarks.serving import LOOPBACK

TRIP = {"source": "2027082753", "target": "3712620656"}
KINDS: dict[str, optrule.OptionValues] = {
    "Single splits, depth 2": {},
    "Comparisons, depth 2": {"splits": "compare"},
    "Four detours": {"shape": "detours", "depth": 4},
}


@contextmanager
def server(store: Path) -> Iterator[tuple[optrule.Client, psutil.Process]]:
    command = [sys.executable, "-m", "optrule_service.cli", "serve", f"--store={store}", *LOOPBACK]
    with psutil.Popen([*command, "--worker-niceness=0"], stderr=subprocess.PIPE) as process:
        try:
            address = json.loads(process.stderr.readline())["address"]
            threading.Thread(target=process.stderr.read, daemon=True).start()
            with optrule.Client(address, light=True) as client:
                yield client, process
        finally:
            process.terminate()
            process.wait()


def city_trips(count: int) -> list[optrule.ShortestPath]:
    """Seeded trips across the city, each at least half as long as the listed one."""
    graph = data_folder("porto-alegre") / "graph.graphml.gz"
    listed = optrule.ShortestPath.from_file(graph, default_cost="travel_time", **TRIP)
    places, random = listed.network.places, np.random.default_rng(0)

    def span(trip: optrule.ShortestPath) -> float:
        return float(np.linalg.norm(np.subtract(places[trip.source], places[trip.target])))

    trips, nodes = [listed], sorted(places)
    while len(trips) < count:
        source, target = random.choice(nodes, 2, replace=False).tolist()
        trip = replace(listed, source=source, target=target)
        if span(trip) > span(listed) / 2 and trip.cheapest(trip.default_costs):
            trips.append(trip)
    return trips


def use(client: optrule.Client, name: str, rule: optrule.Rule) -> None:
    """Route as a caller would, and once around a closed edge."""
    readings = {reading.name: reading.median for reading in rule.readings}
    for level in ("low", "high"):  # to reach other leaves too
        client.route(name, readings | {r.name: getattr(r, level) for r in rule.readings[::2]})
    route = client.route(name, readings).solution.items
    with suppress(optrule.FailedPrecondition):
        client.route(name, readings, closed=[route[len(route) // 2]])


def room_for(rules: list[optrule.Rule], count: int, store: Path) -> list[str]:
    """Each rule is stored under many names.

    The copies share only what any rules from the same scenarios do: the network, the mean costs,
    and each edge's range and estimate. More trips would add at most the figures of all edges.
    """
    named = {f"rule{number}": rules[number % len(rules)] for number in range(count)}
    with server(store) as (client, _):
        client.put_rule(rules[0], name="first")
    network_bytes = store.stat().st_size
    with server(store) as (client, _):
        for name, rule in named.items():
            client.put_rule(rule, name=name)
    with server(store) as (client, process):
        use(client, "first", rules[0])
        before = process.memory_info().rss
        for name, rule in named.items():
            use(client, name, rule)
        memory = process.memory_info().rss - before
    stored = store.stat().st_size - network_bytes
    return [f"{size / 1000:.0f}" for size in (stored / count, memory / count, network_bytes)]


def many_rules(quick: bool) -> None:
    count, trips, rows = 100 if quick else 1000, city_trips(2 if quick else 10), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        simulate = [sys.executable, DATA.parent / "tools" / "city_traffic.py", folder]
        subprocess.run([*simulate, "--rows", "300" if quick else "2000"], check=True)
        with server(folder / "training.db") as (client, _):
            data = client.upload_scenarios(optrule.Scenarios.from_file(folder / "train.parquet"))
            trained = {
                kind: [client.train("trip", trip, data, **options) for trip in trips]
                for kind, options in KINDS.items()
            }
        for number, (kind, rules) in enumerate(trained.items()):
            rows.append([kind, *room_for(rules, count, folder / f"{number}.db")])
    header = ["Rules", "Store, kB a rule", "Memory, kB a rule", "Store with one rule, kB"]
    title = f"{count:,} rules for {len(trips)} trips in Porto Alegre (targets: 30 and 100 kB)"
    print_table(title, header, rows)


def peak_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def large_set(quick: bool) -> None:
    values = np.random.default_rng(0).random((3_000 if quick else 30_500, 1000))
    scenarios = optrule.Scenarios([f"item{number}" for number in range(1000)], values)
    with tempfile.TemporaryDirectory() as scratch, server(Path(scratch, "store.db")) as served:
        client, process = served
        data = client.upload_scenarios(scenarios)

        def train(count: int) -> None:
            client.train("cheapest", optrule.Selection(count), data, depth=0)

        with ThreadPoolExecutor(5) as pool:
            list(pool.map(train, range(1, 6)))
        size = values.nbytes / 1e6
        workers = max(map(peak_megabytes, process.children()))
        row = [f"{mb:.0f}" for mb in (size, peak_megabytes(process), 2 * size + 300, workers)]
    header = ["Set, MB", "Server's peak, MB", "Target, MB", "A worker's peak, MB"]
    print_table("An upload, and five jobs at once on it", header, [row])


if __name__ == "__main__":
    run_parts(__doc__, {"rules": many_rules, "set": large_set})
