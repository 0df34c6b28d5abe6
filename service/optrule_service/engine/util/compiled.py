"""Compiled loops, and threads to run them on."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.types import ExternalFunction, intc, uintc

from optrule_service.engine.util.arrays import Floats
from optrule_service.engine.util.code_cache import EngineCache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

ROWS_A_TASK = 256

# The C library's own, as compiled loops cannot call those of `os`.
_getpriority: Any = ExternalFunction("getpriority", intc(intc, uintc))
_sched_yield: Any = ExternalFunction("sched_yield", intc())


def compiled(function: F) -> F:
    """Compile a loop that releases the GIL, cached on disk wherever a cache can be written."""
    loop: Any = numba.njit(function, nogil=True)
    with suppress(RuntimeError):  # This is how numba says that no cache folder can be written.
        loop._cache = EngineCache(function)
    return cast(F, loop)


@compiled
def give_way() -> None:
    """In a worker of low priority, let a call that waits for this core have it.

    However low the priority, the call might otherwise wait some milliseconds for the kernel's
    next tick. So a long loop should come here a few times a millisecond.
    """
    if _getpriority(os.PRIO_PROCESS, 0) > 0:
        _sched_yield()


def in_parallel(function: Callable[[T], R], parts: Iterable[T]) -> list[R]:
    """Map over the parts on NUMBA_NUM_THREADS threads, by default one a core."""

    def run(part: T) -> R:
        give_way()
        return function(part)

    parts = list(parts)
    return list(
        map(run, parts) if len(parts) < 2 or _thread_count() < 2 else _threads().map(run, parts)
    )


def by_rows(function: Callable[[slice], Floats], *shape: int) -> Floats:
    """An array filled a few rows at a time, as whole temporaries cost more than the arithmetic."""
    found = np.empty(shape)

    def fill(rows: slice) -> None:
        found[rows] = function(rows)

    in_parallel(fill, spans(shape[0], ROWS_A_TASK))
    return found


def spans(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `range(count)`."""
    return [slice(start, start + size) for start in range(0, count, size)]


def _thread_count() -> int:
    return numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]


@cache
def _threads() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_thread_count(), thread_name_prefix="optrule")


# A forked process has none of the threads, and would wait for them for ever.
os.register_at_fork(after_in_child=_threads.cache_clear)
