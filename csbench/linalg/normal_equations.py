"""Least squares by Cholesky, for supports that change by many columns at a step."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from csbench.linalg.cholesky import Cholesky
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

    def select(self, support: Array) -> None:
        stays = contains(support, self.support)
        kept, entering = self.support[stays], support[~contains(self.support, support)]
        if len(kept) == len(self.support) == len(support):
            return
        self._known = _keep(self._columns, self._gram, self._known, stays)
        self.support = np.concatenate((kept, entering))
        C = self._columns[: len(support)]
        self.A.columns(entering, C[len(kept) :])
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
        return _solve(gram, conjugate @ self.b, lambda x: conjugate @ (self.b - x @ C))

    def _wide(self, C: Array) -> Array | None:
        conjugate = C.conj()
        y = _solve(C.T @ conjugate, self.b, lambda y: self.b - (conjugate @ y) @ C)
        return None if y is None else conjugate @ y


def _solve(gram: Array, rhs: Array, defect: Callable[[Array], Array]) -> Array | None:
    """gram^-1 rhs, or None if `gram` is too near singular for Cholesky to be trusted."""
    factor = Cholesky(gram)
    if not factor.amplification < 1e9:
        return None
    x = factor.solve(rhs)
    if factor.amplification < 1e3:
        return x
    # The normal equations square the condition number. One step of refinement wins the
    # accuracy back, unless the step is large.
    correction = factor.solve(defect(x))
    return x + correction if norm(correction) <= 1e-6 * norm(x) else None


@kernel
def _keep(columns: Array, gram: Array, known: int, stays: Array) -> int:
    """Move the columns that stay to the front, in order. Gives how many of them are known."""
    sources, size, still_known = np.empty(len(stays), np.int64), 0, 0
    for source in range(len(stays)):
        if not stays[source]:
            continue
        sources[size] = source
        if size < source:
            target, column = columns[size], columns[source]
            for i in range(len(column)):
                target[i] = column[i]
            if source < known:
                for i in range(size + 1):
                    gram[size, i] = gram[source, sources[i]]
        size, still_known = size + 1, still_known + (source < known)
    return still_known
