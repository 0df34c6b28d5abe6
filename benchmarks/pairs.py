"""`optrule train --pairs` beside one trip's whole command, on simulated traffic in Chicago."""

import csv
import random
import statistics
import tempfile
from functools import partial
from pathlib import Path

import networkx as nx

from benchmarks import chicago
from benchmarks.command import train_command
from benchmarks.common import print_table, quick_mode

Trip = tuple[str, str]


def random_trips(folder: Path, count: int) -> list[Trip]:
    """Any two nodes with a route between them."""
    with (folder / "edges.csv").open() as file:
        graph = nx.DiGraph((row["source"], row["target"]) for row in csv.DictReader(file))
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    return random.Random(0).sample([(a, b) for a in nodes for b in nodes if a != b], count)


def measure(folder: Path, trips: list[Trip], method: str) -> list[list[object]]:
    train = partial(train_command, folder, folder / "store.db")
    alone = [[f"--method={method}", f"--from={a}", f"--to={b}"] for a, b in trips[:7]]
    train(*alone[0])  # compiles, and makes the store
    one, memory = map(statistics.mean, zip(*(train(*flags) for flags in alone), strict=True))
    rows: list[list[object]] = [[method, 1, f"{one:.1f}", "1.0", f"{memory:.0f}"]]
    for count in (len(trips) // 5, len(trips)):
        with (folder / "pairs.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("source", "target"), *trips[:count]])
        seconds, memory = train(f"--method={method}", "--pairs=pairs.csv")
        rows.append([method, count, f"{seconds:.1f}", f"{seconds / one:.1f}", f"{memory:.0f}"])
    return rows


def main() -> None:
    quick = quick_mode(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        chicago.write_files(folder)
        trips = random_trips(folder, 10 if quick else 100)
        methods = ["greedy"] if quick else ["greedy", "refined"]
        rows = [row for method in methods for row in measure(folder, trips, method)]
    title = "Random trips at depth 2. Target: 100 trips in at most 60 times one, in level memory"
    print_table(title, ["Method", "Trips", "Seconds", "Times one trip", "Peak MB"], rows)


if __name__ == "__main__":
    main()
