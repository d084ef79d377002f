"""A matrix held in compressed sparse columns."""

import numpy as np
import scipy.sparse

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator, double


class Sparse(Operator):
    """Products are SciPy's. A column is copied out as a dense vector."""

    def __init__(self, matrix: scipy.sparse.csc_array) -> None:
        super().__init__(matrix.shape, matrix.dtype)
        self.matrix = matrix
        self._transpose = matrix.T

    def _forward(self, x: Array) -> Array:
        return self.matrix @ x

    def _adjoint(self, r: Array) -> Array:
        return (self._transpose @ r.conj()).conj()

    def _norms(self) -> Array:
        return np.sqrt(abs(self.matrix.astype(double(self.dtype))).power(2).sum(axis=0))

    def take_rows(self, rows: Array) -> "Sparse":
        return Sparse(self.matrix[rows].tocsc())

    def columns(self, indices: Array, out: Array) -> Array:
        matrix = self.matrix
        return _gather(matrix.data, matrix.indices, matrix.indptr, self.weights, indices, out)


@kernel
def _gather(
    data: Array, rows: Array, starts: Array, weights: Array, indices: Array, out: Array
) -> Array:
    for position, j in enumerate(indices):
        out[position] = 0
        for entry in range(starts[j], starts[j + 1]):
            out[position, rows[entry]] += weights[j] * data[entry]
    return out
