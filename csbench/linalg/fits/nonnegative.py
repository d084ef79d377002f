"""Least squares on a support, with no negative value."""

import numpy as np

from csbench.linalg.fits.base import Fit
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.structured import entries_of


class NonnegativeFit(Fit):
    """Fits each snapshot by SciPy's NNLS. A group whose values are all zero leaves the support."""

    def __init__(self, A: Operator, b: Array) -> None:
        super().__init__(A, b)
        self._columns: dict[int, Array] = {}  # those of the latest fit, which the next one reuses

    def select(self, support: Array) -> None:
        from scipy.optimize import nnls  # slow to import, and seldom needed

        L, matrix = self.A.snapshots, self.A.ungrouped
        B, rows = self.b.reshape(-1, L), support[::L] // L
        new = np.array([j for j in rows if j not in self._columns], np.int64)
        fetched = matrix.columns(new, np.empty((len(new), len(B))))
        known = self._columns | dict(zip(new, fetched, strict=True))
        self._columns = {j: known[j].copy() for j in rows}
        C = np.array([known[j] for j in rows]).reshape(len(rows), len(B)).T
        X = np.zeros((len(rows), L))
        for snapshot in range(L if len(rows) else 0):
            X[:, snapshot] = nnls(C, B[:, snapshot], maxiter=30 * len(rows))[0]
        groups = rows * L // self.A.group
        kept = np.isin(groups, groups[X.any(axis=1)])
        self.support, self.values = entries_of(rows[kept], L), X[kept].ravel()
        self.residual = (B - C @ X).ravel()
