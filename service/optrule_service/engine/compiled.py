"""Compiled loops, and threads to run them on."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")


def compiled(function: F) -> F:
    """Compile a loop that releases the GIL, cached on disk wherever a cache can be written."""
    try:
        return cast(F, numba.njit(function, nogil=True, cache=True))
    except RuntimeError:  # numba's word for "no writable cache folder"
        return cast(F, numba.njit(function, nogil=True))


def in_parallel(function: Callable[[T], R], parts: Iterable[T]) -> list[R]:
    """Map over the parts on NUMBA_NUM_THREADS threads, by default one a core."""
    parts = list(parts)
    return list(map(function, parts) if len(parts) < 2 else _threads().map(function, parts))


def spans(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `range(count)`."""
    return [slice(start, start + size) for start in range(0, count, size)]


@cache
def _threads() -> ThreadPoolExecutor:
    count = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    return ThreadPoolExecutor(count, thread_name_prefix="optrule")
