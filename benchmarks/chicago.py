"""Simulated traffic on Chicago's road graph, at the size of the paper's third experiment.

It serves to measure speed and memory, and says nothing about Chicago's real traffic. The
simulator, `tools/chicago_traffic.py`, comes with the data folder.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.common import DATA, data_folder

TRIPS = [("280", "249"), ("273", "170"), ("341", "112")]
SCENARIOS = 4363  # half of them for training


def write_files(folder: Path, scale: int = 1) -> None:
    """Write edges.csv, train.csv and test.csv, with `scale` times the paper's scenarios."""
    edges = data_folder("chicago") / "edges.csv"
    simulator = DATA.parent / "tools" / "chicago_traffic.py"
    count = str(SCENARIOS * scale)
    subprocess.run([sys.executable, simulator, folder, "--scenarios", count], check=True)
    shutil.copyfile(edges, Path(folder) / "edges.csv")
