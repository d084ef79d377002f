"""A Cholesky factorisation that follows a changing matrix, and knows how far to trust itself."""

from functools import lru_cache

import numpy as np
from scipy.linalg import blas, lapack

from csbench.linalg.compiling import kernel
from csbench.linalg.fits.triangle import drop_columns, forward_substitute
from csbench.linalg.kernels import Array, conjugated, norm


class Cholesky:
    """gram = L L*, from the lower triangle of `gram`. Only the lower triangle of L has a meaning.

    `amplification` estimates the norm of the inverse, were the diagonal scaled to 1, by one step of
    inverse iteration. Rounding errors grow by that factor. It is infinite if there is no L.
    """

    def __init__(self, gram: Array) -> None:
        real = gram.dtype.kind == "f"
        self._trsv = blas.dtrsv if real else blas.ztrsv
        self.L, failed = (lapack.dpotrf if real else lapack.zpotrf)(gram, lower=True, clean=False)
        self.amplification = np.inf if failed else self._amplification(gram)

    def update(self, gaps: Array, gram: Array) -> None:
        """Lose the rows and columns at `gaps`, and gain those at the end of the new `gram`.

        Each costs O(k^2). The new matrix must be no larger than the old.
        """
        R, size = self.L.T, len(gram)  # the kernels take the transpose, whose rows are contiguous
        drop_columns(R, len(R), gaps)
        definite = _extend(R, np.ascontiguousarray(gram[len(R) - len(gaps) :]))
        self.L = np.asfortranarray(self.L[:size, :size])
        self.amplification = self._amplification(gram) if definite else np.inf

    def solve(self, rhs: Array) -> Array:
        """gram^-1 rhs."""
        if len(rhs) == 0:  # which BLAS refuses
            return rhs
        return self._trsv(self.L, self._trsv(self.L, rhs, lower=1), lower=1, trans=2)

    def _amplification(self, gram: Array) -> float:
        lengths = np.sqrt(gram.diagonal().real)
        return norm(lengths * self.solve(lengths * probe(len(gram))))


@lru_cache(maxsize=256)
def probe(size: int) -> Array:
    """Numbers from -1.2 to 1.2, in no pattern that a matrix would follow."""
    return np.arange(size) ** 2 * 40503 % 1009 / 420 - 1.2


@kernel
def _extend(R: Array, rows: Array) -> bool:
    """Add the Gram matrix's last rows. False if it is no longer positive definite."""
    count, size = rows.shape
    for j in range(size - count, size):
        column = conjugated(rows[j + count - size, : j + 1])
        w = forward_substitute(R, column[:j])
        square = column[j].real - norm(w) ** 2
        if not square > 0:
            return False
        for i in range(j):
            R[i, j] = w[i].conjugate()
        R[j, j] = np.sqrt(square)
    return True
