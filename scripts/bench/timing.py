"""Instances, and timing several contenders on them in turns."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from textbook import Array

from bench.tables import Ratio

Contenders = Mapping[str, Callable[[Any], Any]]

AGREEMENT = 1e-6  # the relative difference within which two answers count as the same


def gaussian(rng: np.random.Generator, m: int, n: int, dtype: Any = np.float64) -> Array:
    """Unit columns, in Fortran order."""
    columns = rng.standard_normal((n, m), dtype)
    columns /= np.sqrt(np.einsum("ij,ij->i", columns, columns))[:, None]
    return columns.T


def signs(rng: np.random.Generator, n: int, k: int) -> Array:
    """A signal with k entries of +1 or -1."""
    x = np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.choice([-1.0, 1.0], k)
    return x


def measure(A: Array, x: Array) -> Array:
    """A x, reading only the columns that it needs."""
    support = np.flatnonzero(x)
    return A[:, support] @ x[support].astype(A.dtype)


def relative_error(estimate: Array, x: Array) -> float:
    return float(np.linalg.norm(estimate - x) / np.linalg.norm(x))


@dataclass(frozen=True)
class Race:
    """Each contender's seconds and answers, for as many of the instances as it got to."""

    seconds: dict[str, list[float]]
    answers: dict[str, list[Any]]

    def milliseconds(self, name: str) -> float:
        return 1e3 * float(np.median(self.seconds[name]))

    def ratio(self, peer: str, ours: str) -> Ratio:
        """The median ratio of the times on one instance."""
        pairs = zip(self.seconds[peer], self.seconds[ours], strict=False)
        return Ratio(np.median([theirs / own for theirs, own in pairs]))

    def differences(self, peer: str, ours: str) -> list[float]:
        """The relative difference between the answers to each instance."""
        return list(map(relative_error, self.answers[peer], self.answers[ours]))


def race(
    contenders: Contenders, instances: Sequence[Any], turn: int = 1, budget: float = np.inf
) -> Race:
    """Contenders take `turn` instances each in rotation, and leave after `budget` seconds."""
    result = Race({name: [] for name in contenders}, {name: [] for name in contenders})
    for first in range(0, len(instances), turn):
        for name, contender in contenders.items():
            for instance in instances[first : first + turn]:
                if sum(result.seconds[name]) < budget:
                    start = time.perf_counter()
                    answer = contender(instance)
                    result.seconds[name].append(time.perf_counter() - start)
                    result.answers[name].append(answer)
    return result


def peak_megabytes(process: psutil.Process) -> float:
    """The peak resident memory so far on Linux; elsewhere, the present."""
    status = Path(f"/proc/{process.pid}/status")
    for line in status.read_text().splitlines() if status.exists() else []:
        if line.startswith("VmHWM"):
            return int(line.split()[1]) * 1024 / 1e6
    return process.memory_info().rss / 1e6
