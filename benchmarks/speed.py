"""Training speed and memory, beside a compiled plain sweep and scikit-learn's regression tree."""

import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from benchmarks import chicago
from benchmarks.command import train_command
from benchmarks.common import CITIES, data_folder, listed_trips, print_table, quick_mode, timed
from benchmarks.plain_sweep import depth_one_total, sweep_seconds
from optrule import Options, Scenarios, ShortestPath
from optrule_service import engine

GREEDY = Options(method="greedy")
CARD = Options(shape="detours", depth=4)


def main() -> None:
    quick = quick_mode(__doc__)
    check_the_sweep()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "chicago"
        chicago.write_files(folder)
        cases = [("chicago", folder, *trip) for trip in chicago.TRIPS[: 1 if quick else None]]
        for city in CITIES:
            problem = listed_trips(city)[0][0]
            cases.append((city, data_folder(city), problem.source, problem.target))
        rows = [compare(*case, Path(scratch) / "store.db", quick) for case in cases]
        header = ["Trip", "Greedy", "Plain sweep", "scikit-learn", "Whole command"]
        header += ["Command's memory", "Refined", "With comparisons", "Four detours"]
        print_table("Depth 2", header, rows)
        if not quick:
            chicago.write_files(Path(scratch) / "larger", scale=10)
            growth(folder, Path(scratch) / "larger")


def check_the_sweep() -> None:
    problem, _ = listed_trips("aarhus")[0]
    scenarios = Scenarios.from_file(data_folder("aarhus") / "train.csv").take(slice(150))
    rule = engine.train(problem, scenarios, Options(method="greedy", depth=1, features="costs"))
    assert np.isclose(depth_one_total(problem, scenarios), rule.training.scores.rule.total)


def compare(
    name: str, folder: Path, source: str, target: str, store: Path, quick: bool
) -> list[str]:
    problem = ShortestPath.from_file(folder / "edges.csv", source=source, target=target)
    scenarios = Scenarios.from_file(folder / "train.csv")
    greedy, refined, comparing, card = (
        training_seconds(problem, scenarios, options)
        for options in (GREEDY, Options(), Options(splits="compare"), CARD)
    )
    rule = engine.train(problem, scenarios, GREEDY)
    sweep = sweep_seconds(problem, scenarios, rule, every=200 if quick else 25)
    costs = np.column_stack([scenarios.features[edge] for edge in problem.item_ids])
    _, tree = timed(lambda: DecisionTreeRegressor(max_depth=2).fit(costs, costs))
    flags = ["--method=greedy", "--json", f"--from={source}", f"--to={target}"]
    command, memory = sorted(train_command(folder, store, *flags) for _ in range(3))[1]
    return [
        f"{name} {source}→{target}",
        f"{greedy:.2f} s",
        f"{sweep:.0f} s, {sweep / greedy:.0f}×",
        f"{tree:.1f} s, {tree / greedy:.1f}×",
        f"{command:.2f} s, {sweep / command:.0f}× faster than the sweep",
        f"{memory:.0f} MB",
        f"{refined / greedy:.1f}× greedy",
        f"{comparing / greedy:.1f}× greedy",
        f"{card / greedy:.1f}× greedy",
    ]


def training_seconds(problem: ShortestPath, scenarios: Scenarios, options: Options) -> float:
    """The median of three runs, each on a copy of the scenarios that has nothing cached."""
    copies = (scenarios.take(slice(None)) for _ in range(3))
    return float(np.median([timed(partial(engine.train, problem, c, options))[1] for c in copies]))


def growth(smaller: Path, larger: Path) -> None:
    measured = []
    for folder in (smaller, larger):
        with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as fresh:
            measured.append(fresh.submit(training_alone, folder).result())
    (seconds, memory), (more_seconds, more_memory) = measured
    print_table(
        "Greedy on the first Chicago trip, in a process of its own",
        ["Scenarios", "Time", "Peak memory"],
        [
            ["2,181", f"{seconds:.2f} s", f"{memory / 1e6:.0f} MB"],
            ["21,815", f"{more_seconds / seconds:.1f}×", f"{more_memory / memory:.1f}×"],
        ],
    )


def training_alone(folder: Path) -> tuple[float, int]:
    source, target = chicago.TRIPS[0]
    problem = ShortestPath.from_file(folder / "edges.csv", source=source, target=target)
    seconds = training_seconds(problem, Scenarios.from_file(folder / "train.csv"), GREEDY)
    # Not `ru_maxrss`, which a process inherits from its parent.
    peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    return seconds, int(peak[1]) * 1024


if __name__ == "__main__":
    main()
