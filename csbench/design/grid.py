"""Expanding a config's grids into cells."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from csbench.config.model import Config, Grid
from csbench.errors import InputError
from csbench.problems.cell import Cell, Component
from csbench.problems.matrices import MATRICES


@dataclass(frozen=True)
class GridPoint:
    """A cell, the solvers that run in it, and the ratios that it was asked for by.

    In a boundary search, the size named by `searched` is the largest that may be tried.
    """

    cell: Cell
    solvers: tuple[Component, ...]
    asked: dict[str, float]
    searched: str | None = None


def expand(
    config: Config, grid: Grid, matrix: Component, signal: Component, solvers: tuple[Component, ...]
) -> Iterator[GridPoint]:
    for values in itertools.product(*grid.axes.values()):
        at = dict(zip(grid.axes, values, strict=True))
        m, n, k, searched = _sizes(config.kind, at, matrix, signal)
        told = at.get("solver_k") or _times(at.get("solver_rho"), m)
        cell = Cell(config.seed, config.trials_per_matrix, matrix, signal, m, n, k)
        cell = replace(cell, solver_k=None if told == k else told, **_disturbances(config, at, m))
        asked: dict[str, float] = {
            name: at[name] for name in ("delta", "rho", "solver_rho") if name in at
        }
        yield GridPoint(cell, solvers, asked, searched)


def fits(cell: Cell) -> bool:
    """Whether there are enough measurements and columns for the sparsity."""
    return max(cell.k, cell.solver_k or 0) <= min(cell.m, cell.n)


def _nearest(value: Decimal) -> int:
    if value > 2**62:
        raise InputError(f"a size of {value:.3g} is over the limit of 2^62")
    return max(1, int(value.to_integral_value(ROUND_HALF_UP)))


def _times(ratio: float | None, size: int) -> int | None:
    return None if ratio is None else _nearest(Decimal(repr(ratio)) * size)


def _sizes(
    kind: str, at: dict[str, Any], matrix: Component, signal: Component
) -> tuple[int, int, int, str | None]:
    """m, n and k, and which of them a boundary search varies."""
    m, n, delta = at.get("m"), at.get("n"), at.get("delta")
    rows, columns = matrix.facts.get("shape", (None, None))
    shape = signal.facts.get("shape")
    length = shape and (math.prod(shape) if signal.name == "image" else shape[0])
    if m and delta:
        n = _nearest(m / Decimal(repr(delta)))
    for size, owner in ((columns, "the matrix has"), (length, "the signal has")):
        if size and n and size != n:
            unit = "columns" if size is columns else "entries"
            raise InputError(f"{owner} {size} {unit}, but n is {n}", ("n",))
        n = n or size
    if not n:
        raise InputError("needs two of m, n and delta")
    m = m or _times(delta, n)
    k, searched = at.get("k"), None
    if kind == "boundary":
        searched = "k" if m else "m"
        if "rho" in at or bool(m) == bool(k):
            raise InputError(
                "a boundary search takes two of m, n and delta, to search over k; "
                "or n and k, to search over m"
            )
        if k:  # several times the measurements that any working solver needs
            m = rows or min(n, max(200, math.ceil(8 * k * (1 + math.log(max(1, n / k))))))
        k = k or min(m or n, n)
    m = m or rows
    if not m:
        raise InputError("needs two of m, n and delta")
    if rows and m > rows:
        raise InputError(f"m is {m}, but the matrix has only {rows} rows", ("m",))
    MATRICES[matrix.name].traits.check(m, n)
    k = k or _times(at.get("rho"), m) or signal.facts.get("nonzeros")
    if not k:
        raise InputError("needs the sparsity: k, or rho = k/m")
    return m, n, k, searched


def _disturbances(config: Config, at: dict[str, Any], m: int) -> dict[str, Any]:
    """Noise and faults. Those that have no effect are left out, and so of the cell's identity."""
    found: dict[str, Any] = {}
    if (level := at.get("noise")) is not None:
        lowest = -300 if config.noise == "snr_db" else 0
        if not lowest <= level <= 1e100:
            raise InputError(f"must be from {lowest} to 1e100, not {level:g}", ("noise",))
        if level or config.noise == "snr_db":
            found |= {"noise_model": config.noise, "noise": level}
    if "drop" in at:
        if at["drop"] >= m:
            cause = f"dropping {at['drop']} of m = {m} measurements leaves none"
            raise InputError(cause, ("drop",))
        if at["drop"]:
            found |= {"drop": at["drop"], "drop_mode": at.get("drop_mode", "random")}
    if level := at.get("saturation"):
        found |= {"saturation": level, "saturation_mode": at.get("saturation_mode", "keep")}
    return found
