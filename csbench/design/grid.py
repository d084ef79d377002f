"""Expanding a config's grids into cells."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from csbench.config.model import Config, Grid
from csbench.design.components import is_picture
from csbench.errors import InputError
from csbench.problems.cell import Cell, Component
from csbench.problems.matrices import MATRICES
from csbench.problems.seeds import to_json
from csbench.problems.signals import SIGNALS
from csbench.solvers import SOLVERS


@dataclass(frozen=True)
class GridPoint:
    """A cell, the solvers that run in it, and its place on axes that rounding would blur.

    In a boundary search, the size named by `searched` is the largest that may be tried.
    """

    cell: Cell
    solvers: tuple[Component, ...]
    asked: dict[str, float]
    searched: str | None = None


def expand(
    config: Config, grid: Grid, matrix: Component, signal: Component, solvers: tuple[Component, ...]
) -> Iterator[GridPoint]:
    _check_sides(matrix, signal)
    for values in itertools.product(*grid.axes.values()):
        at = dict(zip(grid.axes, values, strict=True))
        m, n, k, searched = _sizes(config.kind, at, matrix, signal)
        k = k or _sparsity_by_default(signal, solvers, min(m, n))
        snapshots = at.get("snapshots", 1)
        _check_signal(signal, n, k, snapshots, searched)
        told = at.get("solver_k") or _times(at.get("solver_rho"), m)
        cell = Cell(config.seed, config.trials_per_matrix, matrix, signal, m, n, k)
        cell = replace(cell, solver_k=None if told == k else told, **_disturbances(config, at, m))
        cell = replace(cell, snapshots=snapshots) if snapshots > 1 else cell
        asked: dict[str, float] = {
            name: at[name] for name in ("delta", "rho", "solver_rho") if name in at
        }
        if config.noise == "snr_db" and "noise" not in at:
            asked["noise"] = math.inf
        yield GridPoint(cell, solvers, asked, searched)


def fits(cell: Cell) -> bool:
    """Whether there are enough measurements and columns for the sparsity."""
    return max(cell.k, cell.solver_k or 0) <= min(cell.m, cell.n)


def with_picture_shape(cell: Cell) -> Cell:
    """The cell, with the signal's shape given to a matrix that takes one and has none."""
    matrix, shape = cell.matrix, cell.signal_shape
    if matrix.is_plugin or "shape" not in MATRICES[matrix.name].parameters:
        return cell
    if not shape or len(shape) != 2 or "shape" in matrix.options:
        return cell
    options = to_json(matrix.options | {"shape": shape})
    return replace(cell, matrix=replace(matrix, options_json=options))


def _check_sides(matrix: Component, signal: Component) -> None:
    """A mask, or a matrix that was given a shape, must be as tall and as wide as the picture."""
    own = None if matrix.is_plugin else matrix.facts.get("sides", matrix.options.get("shape"))
    if own and is_picture(signal) and own != signal.facts["shape"]:
        sides = [" x ".join(map(str, sides)) for sides in (own, signal.facts["shape"])]
        what = f"the mask {matrix.path}" if matrix.path else f"the shape of {matrix.label}"
        raise InputError(f"{what} is {sides[0]}, but the picture is {sides[1]}")


def _sparsity_by_default(signal: Component, solvers: tuple[Component, ...], most: int) -> int:
    """A file's signals have their own sparsity. A picture needs none if no solver does."""
    if nonzeros := signal.facts.get("nonzeros"):
        return nonzeros
    needed = any(one.is_plugin or SOLVERS[one.name].traits.needs_k for one in solvers)
    if needed or not is_picture(signal):
        raise InputError("needs the sparsity: k, or rho = k/m")
    return most


def _check_signal(signal: Component, n: int, k: int, snapshots: int, searched: str | None) -> None:
    if signal.is_plugin:
        return
    if searched == "k" and (signal.name == "block" or "separation" in signal.options):
        raise InputError(f"{signal.label} does not take every k: give n and k, to search over m")
    if k <= n:
        SIGNALS[signal.name].traits.check(n, k, **signal.options)
    if snapshots > 1 and (is_picture(signal) or signal.name == "compressible"):
        cause = f"snapshots share a support, but the signal {signal.name} is not sparse"
        raise InputError(cause, ("snapshots",))
    if signal.name == "file" and snapshots > (stored := signal.facts["shape"][1]):
        cause = f"{snapshots} snapshots need as many signals, but the file has {stored}"
        raise InputError(cause, ("snapshots",))


def _nearest(value: Decimal) -> int:
    if value > 2**62:
        raise InputError(f"a size of {value:.3g} is over the limit of 2^62")
    return max(1, int(value.to_integral_value(ROUND_HALF_UP)))


def _times(ratio: float | None, size: int) -> int | None:
    return None if ratio is None else _nearest(Decimal(repr(ratio)) * size)


def _sizes(
    kind: str, at: dict[str, Any], matrix: Component, signal: Component
) -> tuple[int, int, int | None, str | None]:
    """m, n, k if it is given, and which of them a boundary search varies."""
    m, n, delta = at.get("m"), at.get("n"), at.get("delta")
    rows, columns = matrix.facts.get("shape", (None, None))
    shape = signal.facts.get("shape")
    length = shape and (math.prod(shape) if is_picture(signal) else shape[0])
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
    if not matrix.is_plugin:
        MATRICES[matrix.name].traits.check(m, n)
    return m, n, k or _times(at.get("rho"), m), searched


def _disturbances(config: Config, at: dict[str, Any], m: int) -> dict[str, Any]:
    """Noise and losses. Those that have no effect are left out, and so of the cell's identity."""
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
