"""The whole `optrule train` command, with its start-up and its reading of the files."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def train_command(folder: Path, store: Path, *flags: str) -> tuple[float, float]:
    """Its seconds, and the peak resident megabytes of it and its workers together."""
    command = [Path(sys.executable).parent / "optrule", "train", "trip", f"--store={store}", *flags]
    command += ["--scenarios=train.csv", "--edges=edges.csv"]
    environment = os.environ | {"OPTRULE_SERVER": ""}
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
        time.sleep(0.03)
    if process.returncode:
        raise SystemExit("optrule train failed")
    return time.perf_counter() - start, peak / 1e6
