"""A worker process: `python -m optrule_service.jobs.worker SOCKET NICENESS`.

Its standard input is a lifeline, a pipe that nobody writes to and that closes when the parent ends.
"""

import fcntl
import gc
import os
import signal
import socket
import sys
import threading
import time
import traceback
from contextlib import suppress

from optrule import LimitExceeded, OptruleError, Progress
from optrule_service import engine
from optrule_service.jobs.compiling import copy_precompiled, reporting_compilation
from optrule_service.jobs.job import TICK_SECONDS, Job
from optrule_service.jobs.pipe import Pipe

_NICEST = 19


def main() -> None:
    _die_with_parent()
    _give_way(int(sys.argv[2]))
    pipe = Pipe(socket.socket(fileno=int(sys.argv[1])))
    copy_precompiled()
    _load_engine()
    with suppress(ConnectionError):
        while True:
            _run(pipe.receive(), pipe)


def _die_with_parent() -> None:
    # On Linux the kernel then ends us with SIGIO, even while a solver holds the interpreter lock.
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(0, fcntl.F_SETFL, os.O_ASYNC)

    def await_end() -> None:
        os.read(0, 1)
        os._exit(1)

    threading.Thread(target=await_end, daemon=True).start()


def _give_way(niceness: int) -> None:
    """The nicest level still gets a share of a busy core, so on Linux go below it."""
    if os.nice(niceness) >= _NICEST and sys.platform == "linux":
        with suppress(OSError):  # some sandboxes do not offer it
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def _load_engine() -> None:
    """Before the first job comes, so that this overlaps with the caller's reading of files."""
    gc.disable()  # importing makes many objects and no garbage
    # numba loads these where it finds them, slowly, for features that the engine does not use.
    sys.modules.update(dict.fromkeys(["scipy", "cffi"]))  # type: ignore[arg-type]
    import numba.core.registry

    _ = engine.train
    numba.core.registry.cpu_target.target_context.refresh()  # else the first compiled call's work
    gc.freeze()
    gc.enable()


def _run(job: Job, pipe: Pipe) -> None:
    sending = threading.Lock()  # the engine may report from any of its threads
    last = Progress(stage=""), 0.0

    def report(progress: Progress) -> None:
        nonlocal last
        with sending:
            news = (progress.stage, progress.warning) != (last[0].stage, last[0].warning)
            if news or time.monotonic() - last[1] > TICK_SECONDS:
                last = progress, time.monotonic()
                pipe.send(("progress", progress))

    try:
        with reporting_compilation(report):
            for result in job.task(job.subjects, job.scenarios, report, **job.arguments):
                with sending:
                    pipe.send(("result", result))
        pipe.send(("end", None))
    except OptruleError as error:
        pipe.send(("end", error))
    except MemoryError:
        pipe.send(("end", LimitExceeded("the job needs more memory than the machine has")))
    except Exception:
        pipe.send(("end", RuntimeError(f"in the worker:\n{traceback.format_exc()}")))


if __name__ == "__main__":
    main()
