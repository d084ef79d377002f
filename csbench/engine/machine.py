"""The cores and memory that this process may use, inside a container too."""

import math
import os
from pathlib import Path

import psutil


def _cgroup(name: str) -> list[int]:
    """The numbers in a control group's file; none if it is absent or sets no limit."""
    try:
        return [int(word) for word in (Path("/sys/fs/cgroup") / name).read_text().split()]
    except (OSError, ValueError):
        return []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _cgroup("cpu.max")
    return min(cores or 1, math.ceil(quota[0] / quota[1])) if quota else cores or 1


def free_memory() -> int:
    limits = _cgroup("memory.max") + _cgroup("memory/memory.limit_in_bytes")
    return min([psutil.virtual_memory().available, *limits])
