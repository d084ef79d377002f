"""Least squares by warm-started LSQR, in O(n) memory."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from csbench.linalg.fit import Fit
from csbench.linalg.kernels import Array, norm
from csbench.linalg.matrix_free import scatter
from csbench.linalg.operator import is_single

# Inconsistent systems stop at this relative gradient. Their error is then a millionth of the
# residual, which the solver is about to act on anyway.
GRADIENT_TOLERANCE = 1e-6


class IterativeFit(Fit):
    def select(self, support: Array) -> None:
        A, b = self.A, self.b
        m, n = A.shape
        if np.array_equal(np.sort(support), np.sort(self.support)):
            return
        start = scatter(self.values, self.support, n)[support]
        if len(support) > m:  # only a start from zero ends at the solution of least norm
            start[:] = 0
        residual = b - A.combine(support, start)
        target = (1e-6 if is_single(A.dtype) else 1e-13) * norm(b)
        if len(support) and norm(residual) > target:
            restricted = LinearOperator(
                (m, len(support)),
                matvec=lambda values: A.combine(support, values),
                rmatvec=lambda r: A.correlate(support, r),
                dtype=b.dtype,
            )
            start = start + solve_iteratively(restricted, residual, target)
            residual = b - A.combine(support, start)
        self.support, self.values, self.residual = support, start, residual


def solve_iteratively(A: LinearOperator, b: Array, target: float) -> Array:
    """The least-squares solution of least norm, or any iterate with a residual under `target`."""
    x, r = np.zeros(A.shape[1], b.dtype), b
    # LSQR uses one tolerance for the gradient and for the residual. A consistent system
    # therefore stops early, with reason 1, and is solved again for what is left.
    for _ in range(4):
        length = norm(r)
        step, reason, _, left = lsqr(
            A,
            r / length,
            atol=GRADIENT_TOLERANCE / np.sqrt(min(A.shape)),
            btol=target / length,
            conlim=1e12,
            iter_lim=min(2000, 4 * min(A.shape) + 10),
        )[:4]
        x = x + length * step
        if reason != 1 or left * length <= target:
            break
        r = b - A.matvec(x)
        if norm(r) <= target:
            break
    return x
