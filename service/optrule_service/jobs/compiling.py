"""What a worker does about code that numba has yet to compile."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from optrule import Progress
from optrule_service.jobs.job import COMPILING, Report

#: Where an image keeps the code that `optrule compile` made when it was built.
PRECOMPILED = Path(sys.prefix, "compiled")


def copy_precompiled() -> None:
    """numba reads a cache only where it can also write, and an image may be read-only."""
    if not (cache := os.environ.get("NUMBA_CACHE_DIR")):
        return
    for source in PRECOMPILED.glob("*/*"):
        copy = Path(cache, source.relative_to(PRECOMPILED))
        with suppress(OSError):  # then it is compiled anew
            if not copy.exists() or copy.stat().st_mtime < source.stat().st_mtime:
                copy.parent.mkdir(parents=True, exist_ok=True)
                # In one step, as another worker may be reading it.
                Path(shutil.copy2(source, f"{copy}.{os.getpid()}")).replace(copy)


@contextmanager
def reporting_compilation(report: Report) -> Iterator[None]:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            report(Progress(stage=COMPILING))

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
