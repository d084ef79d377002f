"""A Cholesky factorisation that knows how far to trust itself."""

import numpy as np
from scipy.linalg import blas, lapack

from csbench.linalg.kernels import Array, norm


class Cholesky:
    """gram = L L*, from the lower triangle of `gram`.

    `amplification` estimates the norm of the inverse, were the diagonal scaled to 1, by one step of
    inverse iteration. Rounding errors grow by that factor. It is infinite if there is no L.
    """

    def __init__(self, gram: Array) -> None:
        real = gram.dtype.kind == "f"
        self._trsv = blas.dtrsv if real else blas.ztrsv
        self.L, failed = (lapack.dpotrf if real else lapack.zpotrf)(gram, lower=True, clean=False)
        self.amplification = np.inf
        if not failed:
            lengths = np.sqrt(gram.diagonal().real)
            probe = np.cos(np.arange(len(gram)) ** 2)  # follows no pattern that a matrix would
            self.amplification = norm(lengths * self.solve(lengths * probe))

    def solve(self, rhs: Array) -> Array:
        """gram^-1 rhs."""
        return self._trsv(self.L, self._trsv(self.L, rhs, lower=True), lower=True, trans=2)
