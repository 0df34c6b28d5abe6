"""The memory and the cores that this process may use: the machine's, or its container's."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_ROOT = Path("/")


def memory_bytes(root: Path = _ROOT) -> int:
    limits = [
        *_numbers(root, "", "memory.max"),
        *_numbers(root, "memory", "memory.limit_in_bytes"),
    ]
    return min([psutil.virtual_memory().total, *(limit for (limit,) in limits)])


def core_count(root: Path = _ROOT) -> int:
    quotas = _numbers(root, "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    shares = [quota / period for quota, period in [*_numbers(root, "", "cpu.max"), *quotas]]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *(math.ceil(share) for share in shares if share > 0)])


def _numbers(root: Path, controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in some files, for our control group and each above it that sets a limit.

    Version 2 of control groups has one tree, whose controller is "". Version 1 has one for each.
    """
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                ours = Path(path.lstrip("/"))
                for group in (ours, *ours.parents):
                    folder = root / "sys/fs/cgroup" / controller / group
                    with suppress(OSError, ValueError):  # "max" stands for no limit
                        yield [
                            int(n) for name in names for n in (folder / name).read_text().split()
                        ]
