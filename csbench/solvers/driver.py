"""Running a solver: scaling, the shared stopping rules, the best iterate and the callback."""

from collections.abc import Callable
from typing import Any

import numpy as np

from csbench.errors import InputError
from csbench.linalg.compiling import kernel
from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import NO_INDICES, RANGE, Array, norm
from csbench.linalg.operators.base import Operator, double, is_single
from csbench.registry import Entry
from csbench.solvers.catalog import SOLVERS, Common, Iterates, Result, SolverTraits

Callback = Callable[[Result], object]

DIVERGED = 1e4  # times |b|. Iterations that recover can first overshoot |b| by a good deal.
SAME_RESIDUAL = 1e-9
DEFAULTS = Common()


def split_options(options: dict[str, Any]) -> tuple[Common, dict[str, Any]]:
    """The options that the driver takes, and those of the solver itself."""
    if not options:
        return DEFAULTS, {}
    own = {name: value for name, value in options.items() if name not in SOLVERS.common}
    return Common(**{name: options[name] for name in options.keys() - own.keys()}), own


def default_tolerance(A: Operator, b: Array) -> float:
    return 1e-5 if is_single(A.dtype) or is_single(b.dtype) else 1e-10


def drive(
    solver: Entry[SolverTraits],
    A: Operator,
    b: Array,
    k: int | None,
    options: dict[str, Any],
    callback: Callback | None = None,
) -> Result:
    """Solve a problem whose arguments have been checked."""
    traits = solver.traits
    common, own = split_options(options)
    tol = default_tolerance(A, b) if common.tol is None else common.tol
    limit = common.max_iter
    if limit is None:
        limit = traits.max_iter + traits.max_iter_per_k * (k or 0)
    dtype = np.result_type(A.dtype, b.dtype)
    b = b.astype(double(dtype))
    length = norm(b)
    if not 1 / RANGE < length < RANGE and b.any():
        raise InputError(f"rescale b: its norm must be 0, or {1 / RANGE:g} to {RANGE:g}")
    view = A.view(common.normalize and not traits.keeps_column_scale, common.screen)
    info: dict[str, Any] = {}

    def result(iterate: Iterate, iterations: int, stop: str) -> Result:
        x = np.zeros(A.shape[1], dtype)
        x[iterate.support] = iterate.values * view.weights[iterate.support]
        support = np.sort(iterate.support)
        return Result(x, support[x[support] != 0], iterate.residual_norm, iterations, stop, info)

    def interrupts(iterate: Iterate, iterations: int) -> bool:
        answer = callback and callback(result(iterate.settled(), iterations, "running"))
        return answer is True or answer is np.True_  # not a count that `write` happened to return

    zero = Iterate(NO_INDICES, np.empty(0, b.dtype), length)
    iterates = solver.function(view, b, k, *([info] if traits.setup else []), **own)
    if length == 0:
        return result(zero, 0, "converged")
    if k == 0:
        return result(zero, 0, "k_reached")
    with np.errstate(over="ignore", invalid="ignore"):  # either ends in "diverged"
        best, iterations, stop = _follow(
            iterates, zero, tol, limit, traits.residual_may_rise, interrupts
        )
    best = best.settled()
    if stop == "converged":
        best = _drop_negligible(view, b, best, tol * length)
    return result(best, iterations, stop)


def _follow(
    iterates: Iterates,
    zero: Iterate,
    tol: float,
    limit: int,
    residual_may_rise: bool,
    interrupts: Callable[[Iterate, int], bool],
) -> tuple[Iterate, int, str]:
    """The iterate to return, the number of iterations and the reason for stopping."""
    best = least = zero
    low, high = tol * zero.residual_norm, DIVERGED * zero.residual_norm
    visits: dict[int, tuple[int, float]] = {}
    for count in range(1, limit + 1):
        try:
            iterate = next(iterates)
        except StopIteration as end:
            return best, count - 1, end.value
        residual = iterate.residual_norm
        if not residual < high:
            return least, count, "diverged"
        if residual < least.residual_norm:
            least = iterate
        best = least if residual_may_rise else iterate
        if interrupts(iterate, count):
            return best, count, "callback"
        if residual <= low:
            return best, count, "converged"
        if residual_may_rise:
            key = hash(np.sort(iterate.support).tobytes())
            then, before = visits.get(key, (0, np.inf))
            if abs(residual - before) <= SAME_RESIDUAL * residual:
                return best, count, "unchanged" if then == count - 1 else "cycle"
            visits[key] = count, residual
    return best, limit, "max_iter"


def _drop_negligible(A: Operator, b: Array, iterate: Iterate, allowed: float) -> Iterate:
    """Drop the entries that only fit rounding error, as when k is above the true sparsity."""
    support, values, _ = iterate
    matters = _above(allowed / 10, support, values, A.norms, A.weights)
    if len(matters) == len(support):
        return iterate
    support, values = support[matters], values[matters]
    cleaned = Iterate(support, values, norm(b - A.combine(support, values)))
    return cleaned if cleaned.residual_norm <= allowed else iterate


@kernel
def _above(least: float, support: Array, values: Array, norms: Array, weights: Array) -> Array:
    """The positions of the entries that add more than `least` to A x."""
    positions, count = np.empty(len(support), np.int64), 0
    for i, j in enumerate(support):
        positions[count] = i
        count += abs(values[i]) * norms[j] * weights[j] > least
    return positions[:count]
