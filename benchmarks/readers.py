"""The readers: a city's files beside networkx and pandas, growth with size, and the limits.

Each figure is the CPU time and the peak memory of a fresh process, with its imports. The feeds are
random numbers.
"""

import gzip
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from benchmarks.common import data_folder, print_table, run_parts
from optrule import Branch, Edge, Leaf, Rule, ShortestPath, Solution, Threshold
from optrule.files import read_edges

MEASURED_EDGES = 3_120
_MEASURE = """
import logging, time
logging.disable()
{setup}
start = time.process_time()
{work}
seconds = time.process_time() - start
import re
print(seconds, re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1])
"""
_REFUSED = """
try:
    optrule.Scenarios.from_file({path!r})
    raise SystemExit("the file was read")
except optrule.LimitExceeded:
    pass
"""


def measure(work: str, setup: str = "import optrule") -> tuple[float, float]:
    """The CPU seconds of some code, and the peak megabytes of its process."""
    script = _MEASURE.format(setup=setup, work=work)
    output = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=True)
    seconds, kilobytes = map(float, output.stdout.split())
    return seconds, kilobytes / 1000


@contextmanager
def scratch() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        yield Path(folder)


def feed(edges: list[str], rows: int) -> pd.DataFrame:
    costs = np.random.default_rng(0).uniform(5, 90, (rows, len(edges))).round(1)
    clock = pd.date_range("2026-01-05", periods=rows, freq="15min", name="timestamp")
    return pd.DataFrame(costs, index=clock, columns=edges)


def city(quick: bool) -> None:
    graph = str(data_folder("porto-alegre") / "graph.graphml.gz")
    edges = read_edges(graph)
    ends = f"source={edges[0].source!r}, target={edges[0].target!r}"
    trip = f"trip = optrule.ShortestPath.from_file({graph!r}, {ends}, default_cost='travel_time')"
    with scratch() as folder:
        table = feed([edge.id for edge in edges[:MEASURED_EDGES]], 100 if quick else 2_000)
        table.to_parquet(packed := str(folder / "feed.parquet"))
        table.to_csv(text := str(folder / "feed.csv"))
        read, ready = "optrule.Scenarios.from_file({!r}, problem=trip)", f"import optrule; {trip}"
        size = f"{len(table):,} x {MEASURED_EDGES:,}"
        jobs = {
            f"GraphML, {len(edges):,} edges": (measure(trip), "networkx", "read_graphml", graph),
            f"Parquet, {size}": (
                measure(read.format(packed), ready),
                "pandas",
                "read_parquet",
                packed,
            ),
            f"CSV, {size}": (measure(read.format(text), ready), "pandas", "read_csv", text),
        }
        rows = []
        for what, ((seconds, megabytes), library, function, path) in jobs.items():
            theirs, _ = measure(f"import {library}; {library}.{function}({path!r})")
            rows.append(
                [what, f"{seconds:.2f}", f"{megabytes:.0f}", library, f"{theirs / seconds:.1f}"]
            )
    print_table("A city's files", ["File", "Seconds", "MB", "Beside", "Times as fast"], rows)


def growth(quick: bool) -> None:
    small = 200 if quick else 2_000
    rows = []
    with scratch() as folder:
        for shape in ("3 rows, all edges", "3 rows, 2 edges among other columns", "a long table"):
            times = [_read_for_rule(folder, shape, width) for width in (small, 10 * small)]
            rows.append([shape, *(f"{at:.2f}" for at in times), f"{times[1] / times[0]:.1f}"])
    header = ["CSV", f"Seconds for {small:,} ids", f"For {10 * small:,}", "Ratio"]
    print_table("Ten times the columns, read for a rule", header, rows)


def _read_for_rule(folder: Path, shape: str, width: int) -> float:
    ids = [f"e{number}" for number in range(width)]
    edges = [Edge(id_, "a", "b") for id_ in (ids[:2] if "other" in shape else ids)]
    tree = Branch(Threshold("e0", 50), Leaf(Solution(["e0"])), Leaf(Solution(["e1"])))
    Rule(ShortestPath(edges, "a", "b"), tree).save(folder / "rule.json")
    if "long" in shape:
        table = feed(ids, 30).melt(var_name="edge", ignore_index=False)
    else:
        table = feed(ids, 3)
    table.to_csv(path := str(folder / "feed.csv"))
    setup = "import optrule, optrule.files.scenarios.reader, optrule.files.tables.delimited"
    setup += f"; rule = optrule.Rule.load({str(folder / 'rule.json')!r})"
    return measure(f"optrule.Scenarios.from_file({path!r}, rule=rule, gaps='keep')", setup)[0]


def limits(quick: bool) -> None:
    rows = []
    with scratch() as folder:
        book = openpyxl.Workbook()
        book.active["A1"], book.active["A2"], book.active["XFD1048576"] = "a", 1, 1
        book.save(folder / "stray.xlsx")
        files = {"A workbook with a cell at XFD1048576": "stray.xlsx"}
        if not quick:
            # A gzip file may have many members, so the same megabytes serve again and again.
            member = gzip.compress(b"1\n" * 5_000_000)
            (folder / "huge.gz").write_bytes(member * 1_000)
            (folder / "rows.gz").write_bytes(member * 40)
            _write_tall_parquet(folder / "tall.parquet")
            files |= {"10 GB, gzipped": "huge.gz", "200 million rows, gzipped": "rows.gz"}
            files |= {"200 million rows, as Parquet": "tall.parquet"}
        for what, name in files.items():
            seconds, megabytes = measure(_REFUSED.format(path=str(folder / name)))
            rows.append([what, f"{seconds:.1f}", f"{megabytes:.0f}"])
    print_table("Files past a limit", ["File", "Seconds to refuse", "MB"], rows)


def _write_tall_parquet(path: Path) -> None:
    part = pa.table({"a": pa.nulls(1_000_000, pa.float64())})
    with parquet.ParquetWriter(path, part.schema) as writer:
        for _ in range(200):
            writer.write_table(part)


if __name__ == "__main__":
    run_parts(__doc__, {"city": city, "growth": growth, "limits": limits})
