"""A whole `optrule` command, with its start-up and its reading of the files."""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil


def train_command(folder: Path, store: Path, *flags: str) -> tuple[float, float]:
    files = ["--scenarios=train.csv", "--edges=edges.csv"]
    return run_command(folder, "train", "trip", *files, *flags, store=store)[:2]


def run_command(folder: Path, *words: str, store: Path | None = None) -> tuple[float, float, bytes]:
    """Its seconds, the peak resident megabytes of it and its workers together, and its output."""
    command = [Path(sys.executable).parent / "optrule", *words]
    environment = os.environ | {"OPTRULE_SERVER": "", "OPTRULE_STORE": str(store or "store.db")}
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=output)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
            time.sleep(0.03)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise SystemExit(f"optrule {words[0]} failed")
        output.seek(0)
        return seconds, peak / 1e6, output.read()
