"""What the benchmarks share: the data folder, timing and tables."""

import argparse
import csv
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from optrule import Scenarios, ShortestPath

T = TypeVar("T")

DATA = Path(os.environ.get("OPTRULE_DATA", Path(__file__).parents[2] / "shared" / "data"))
OUT = Path(__file__).parent / "out"
CITIES = ("aarhus", "la-freeways")


def quick_mode(description: str | None) -> bool:
    return _parser(description).parse_args().quick


def run_parts(description: str | None, parts: Mapping[str, Callable[[bool], None]]) -> None:
    """Run every part, or those named on the command line. Each is told whether to be quick."""
    parser = _parser(description)
    parser.add_argument("--only", choices=parts, nargs="+", help="the parts to run")
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        parts[name](arguments.quick)


def _parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a small run, to see that it works")
    return parser


def data_folder(name: str) -> Path:
    if not (DATA / name).is_dir():
        raise SystemExit(f"This needs the data set {name}. Set OPTRULE_DATA to the folder with it.")
    return DATA / name


def train_and_test(name: str) -> tuple[Scenarios, Scenarios]:
    folder = data_folder(name)
    return Scenarios.from_file(folder / "train.csv"), Scenarios.from_file(folder / "test.csv")


def listed_trips(city: str) -> list[tuple[ShortestPath, dict[str, str]]]:
    """Each trip in a city's pairs.csv, with its row of reference values."""
    folder = data_folder(city)
    with (folder / "pairs.csv").open() as file:
        rows = list(csv.DictReader(file))
    first = ShortestPath.from_file(
        folder / "edges.csv", source=rows[0]["source"], target=rows[0]["target"]
    )
    return [(ShortestPath(first.edges, row["source"], row["target"]), row) for row in rows]


def timed(work: Callable[[], T], clock: Callable[[], float] = time.perf_counter) -> tuple[T, float]:
    start = clock()
    result = work()
    return result, clock() - start


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    print(f"\n{title}\n")
    print("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines), flush=True)
