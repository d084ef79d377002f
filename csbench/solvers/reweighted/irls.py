"""Iteratively reweighted least squares (Chartrand and Yin 2008)."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.linalg import cho_factor, cho_solve, get_blas_funcs

from csbench.linalg.fits.base import Iterate
from csbench.linalg.fits.least_squares import least_squares
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator, is_single
from csbench.linalg.selection import top
from csbench.linalg.spectrum import dense_bytes, dense_entries, spectrum
from csbench.solvers.catalog import SOLVERS, Iterates, SolverTraits

SMOOTHINGS = 10.0 ** -np.arange(9)  # e, in units of the first iterate's largest squared entry


@SOLVERS.add(
    SolverTraits(
        max_iter=1000, needs_k=False, ends_by_own_test=True, setup=spectrum, memory=dense_bytes
    )
)
def irls(
    A: Operator,
    b: Array,
    k: int | None,
    *,
    p: Annotated[float, Field(ge=0, le=1, description="seek the least sum of |x|^p")] = 0.0,
) -> Iterates:
    """Iteratively reweighted least squares: a local minimum of the p-norm with Ax = b.

    x = Q A* (A Q A*)^-1 b with Q = diag(|x|^2 + e)^(1 - p/2), and e is divided by 10 whenever x
    settles. With p < 1 it ends as soon as its m/2 largest entries, or all that stand out from e,
    fit b exactly: fewer than m columns do that only if they hold the sparsest x.
    """
    U, s = spectrum(A)
    # V x = c is A x = b with orthonormal rows, so V Q V* is no worse conditioned than Q.
    whiten = (U / s).conj().T
    V, c = whiten @ dense_entries(A), whiten @ b
    x = c @ V.conj()
    if not x.any():
        return "unchanged"
    scale, everything = np.abs(x).max(), np.arange(len(x))
    for e in SMOOTHINGS:
        settled = False
        while not settled:
            previous, x = x, _least_weighted_norm(V, c, (np.abs(x / scale) ** 2 + e) ** (1 - p / 2))
            yield Iterate(everything, x, norm(b - A.matvec(x)))
            settled = norm(x - previous) <= e**0.5 / 100 * norm(x)
            large = max(len(s) // 2, int(np.count_nonzero(np.abs(x / scale) ** 2 > e)))
            if p < 1 and large < len(s) and (exact := _exact_fit(A, b, top(x, large))):
                yield exact
                return "unchanged"
    return "unchanged"


def _least_weighted_norm(V: Array, c: Array, q: Array) -> Array:
    """The x with V x = c that has the least sum of |x|^2 / q."""
    scaled = (V * q**0.5).T
    update = get_blas_funcs("herk" if V.dtype.kind == "c" else "syrk", (V,))
    gram = update(1.0, scaled, trans=2).conj()  # the upper triangle of V Q V*
    y = cho_solve(cho_factor(gram, overwrite_a=True, check_finite=False), c, check_finite=False)
    return q * (y.conj() @ V).conj()


def _exact_fit(A: Operator, b: Array, support: Array) -> Iterate | None:
    """Least squares on those of these columns that it needs, if only rounding error is left."""
    rounding = (1e-6 if is_single(A.dtype) else 1e-12) * norm(b)
    fit = least_squares(A, b, capacity=len(support), change=len(support))
    fit.select(support)
    if norm(fit.residual) > rounding:
        return None
    lengths = (A.norms * A.weights)[fit.support]
    fit.select(fit.support[np.abs(fit.values) * lengths > rounding])
    return fit.iterate()
