"""Refusing a job that memory cannot hold. Imports nothing slow, so that the refusal is quick."""

import math

from csbench.config.document import Document
from csbench.config.model import Config, Grid
from csbench.engine.machine import free_memory
from csbench.errors import InputError, size_text
from csbench.registry import canonical

DENSE_ENSEMBLES = {"gaussian", "sign", "bernoulli", "rademacher"}
LEAST_COLUMN_BYTES = 320  # of the vectors that any solve holds, for each column of A


def too_large(m: int, n: int, needed: str, free: int) -> InputError:
    return InputError(
        f"one job at m = {m:,}, n = {n:,} needs {needed} of memory, and the limit is the "
        f"{size_text(free)} available; try smaller sizes, the matrix option `dtype: float32` "
        "or a matrix-free ensemble",
        ("grid",),
    )


def refuse_oversize(document: Document, config: Config) -> None:
    """By a lower bound from the config alone. `worker_bytes` later gives the whole estimate."""
    free = free_memory()
    for grid in config.grid:
        m, n = _largest_shape(grid)
        for matrix in grid.matrix or config.matrix:
            entry = 5 if matrix.options.get("dtype") == "float32" else 9  # with the int8 screen
            dense = canonical(matrix.name) in DENSE_ENSEMBLES
            if (least := n * (LEAST_COLUMN_BYTES + dense * m * entry)) > free:
                with document.blamed():
                    raise too_large(m, n, f"at least {size_text(least)}", free)


def _largest_shape(grid: Grid) -> tuple[int, int]:
    """0 where the grid leaves a size to a file or a search, or to a refusal of its own."""
    m, n = max(grid.m or [0]), max(grid.n or [0])
    if grid.delta:
        sizes = (m, m / min(grid.delta)) if m else (n * max(grid.delta), n)
        m, n = (math.floor(size) if size <= 2**62 else 0 for size in sizes)
    return m, n
