"""Least squares by Cholesky, for supports that change by many columns at a step."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from csbench.linalg.fit import Fit
from csbench.linalg.kernels import Array, kernel, norm
from csbench.linalg.operator import Operator
from csbench.linalg.selection import contains


class GramFit(Fit):
    """Keeps the support's columns and their Gram matrix, and computes only the new entries.

    Dependent columns, or more columns than rows, get the solution of least norm.
    """

    def __init__(self, A: Operator, b: Array, capacity: int) -> None:
        super().__init__(A, b)
        self._columns = np.empty((capacity, len(b)), b.dtype)
        room = min(capacity, len(b))
        self._gram = np.empty((room, room), b.dtype)  # its lower triangle
        self._known = 0  # the leading columns whose Gram entries are up to date
        self._potrf, self._potrs = scipy.linalg.get_lapack_funcs(("potrf", "potrs"), (b,))

    def select(self, support: Array) -> None:
        kept, known, ordered = _keep(self._columns, self._gram, self._known, self.support, support)
        if kept == len(self.support) == len(support):
            return
        self.support, self._known = ordered, known
        C = self._columns[: len(ordered)]
        self.A.columns(ordered[kept:], C[kept:])
        values = self._tall(C) if len(C) <= len(self.b) else self._wide(C)
        if values is None:
            cutoff = np.finfo(self.A.dtype).eps * max(C.shape) ** 0.5 * 10
            values = scipy.linalg.lstsq(C.T, self.b, cutoff, lapack_driver="gelsy")[0]
        self.values, self.residual = values, self.b - values @ C

    def _tall(self, C: Array) -> Array | None:
        size, known = len(C), self._known
        if size == 0:
            return np.empty(0, C.dtype)
        gram, conjugate = self._gram[:size, :size], C.conj()
        if known < size:
            gram[known:, :known] = conjugate[known:] @ C[:known].T
            gram[known:, known:] = conjugate[known:] @ C[known:].T
        self._known = size
        return self._solve(gram, conjugate @ self.b, lambda x: conjugate @ (self.b - x @ C))

    def _wide(self, C: Array) -> Array | None:
        conjugate = C.conj()
        y = self._solve(C.T @ conjugate, self.b, lambda y: self.b - (conjugate @ y) @ C)
        return None if y is None else conjugate @ y

    def _solve(self, gram: Array, rhs: Array, defect: Callable[[Array], Array]) -> Array | None:
        """gram^-1 rhs, or None if `gram` is too near singular for Cholesky to be trusted."""
        factor, failed = self._potrf(gram, lower=True, clean=False)
        if failed:
            return None
        pivot = _least_pivot(factor, gram)
        if pivot < 1e-9:
            return None
        x = self._potrs(factor, rhs, lower=True)[0]
        if pivot > 0.3:
            return x
        # The normal equations square the condition number. One step of refinement wins the
        # accuracy back, unless the step is large.
        correction = self._potrs(factor, defect(x), lower=True)[0]
        return x + correction if norm(correction) <= 1e-6 * norm(x) else None


@kernel
def _least_pivot(factor: Array, gram: Array) -> float:
    """The least squared sine between a column and the span of those before it."""
    least = 1.0
    for j in range(len(gram)):
        least = min(least, factor[j, j].real ** 2 / gram[j, j].real)
    return least


@kernel
def _keep(
    columns: Array, gram: Array, known: int, old: Array, new: Array
) -> tuple[int, int, Array]:
    """Move the columns that stay to the front, in order. The new support follows that order."""
    staying = np.flatnonzero(contains(new, old))
    for target, source in enumerate(staying):
        if target != source:
            for i in range(columns.shape[1]):
                columns[target, i] = columns[source, i]
            if source < known:
                for i in range(target + 1):
                    gram[target, i] = gram[source, staying[i]]
    ordered = np.concatenate((old[staying], new[~contains(old, new)]))
    return len(staying), int((staying < known).sum()), ordered
