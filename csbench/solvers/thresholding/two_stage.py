"""Pursuits that enlarge the support, fit, and prune it back to k."""

from typing import Annotated

import numpy as np
from pydantic import Field

from csbench.linalg.fits.base import Iterate
from csbench.linalg.fits.least_squares import least_squares
from csbench.linalg.kernels import NO_INDICES, Array, norm
from csbench.linalg.operators.base import Operator
from csbench.linalg.selection import contains, hard_threshold
from csbench.solvers.catalog import SOLVERS, Iterates, SolverTraits


@SOLVERS.add(SolverTraits(max_iter=100, residual_may_rise=True))
def cosamp(A: Operator, b: Array, k: int) -> Iterates:
    """CoSaMP (Needell and Tropp): merge the 2k largest correlations, fit, prune; no second fit.

    The residual is not orthogonal to the support, so the 2k largest may include part of it.
    """
    fit = least_squares(A, b, capacity=3 * k, change=2 * k + 1)
    support, r = NO_INDICES, b
    while True:
        best, _ = A.largest(r, 2 * k)
        fit.select(np.concatenate((support, best[~contains(support, best)])))
        support, values = hard_threshold(fit.support, fit.values, k)
        r = b - A.combine(support, values)
        yield Iterate(support, values, norm(r))


@SOLVERS.add(SolverTraits(max_iter=100, residual_may_rise=True))
def sp(A: Operator, b: Array, k: int) -> Iterates:
    """Subspace pursuit (Dai and Milenkovic): two-stage thresholding with l = k."""
    return _two_stage(A, b, k, k)


@SOLVERS.add(
    SolverTraits(max_iter=100, max_iter_per_k=2, residual_may_rise=True),
    either=("add", "add_fraction"),
)
def two_stage(
    A: Operator,
    b: Array,
    k: int,
    *,
    add: Annotated[int | None, Field(ge=1, description="l, the columns added a step: k")] = None,
    add_fraction: Annotated[
        float | None, Field(gt=0, description="l as a multiple of k, instead of `add`")
    ] = None,
) -> Iterates:
    """Two-stage thresholding: add the l largest correlations, fit, keep k, fit again."""
    return _two_stage(A, b, k, add or max(1, int((add_fraction or 1) * k + 1e-9)))


def _two_stage(A: Operator, b: Array, k: int, add: int) -> Iterates:
    fit = least_squares(A, b, capacity=k + add, change=add)
    while True:
        best, _ = A.largest(fit.residual, add, fit.support)
        fit.add(best)
        fit.select(hard_threshold(fit.support, fit.values, k)[0])
        yield fit.iterate()
