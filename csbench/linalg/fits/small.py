"""A whole small fit in one compiled call, where calling BLAS step by step would take longer."""

import numpy as np

from csbench.linalg.compiling import borrowing_kernel
from csbench.linalg.kernels import Array, inner_four


@borrowing_kernel
def fit_small(columns: Array, r: Array, probe: Array, T: Array) -> float:
    """Fit r on the rows of `columns` by Cholesky, and leave the residual in r.

    T is square, with two rows more than `columns`. The first of those two gets the values. The
    result is the `amplification` of `Cholesky`. If it is infinite, neither r nor T is valid.
    """
    size = len(columns)
    last = size - 1
    for i in range(size + 1):  # the lower triangle of the Gram matrix, with A* r below it
        v = columns[i] if i < size else r
        for a in range(0, i + 1 if i < size else size, 4):  # a short last group repeats a column
            b, c, d = a + (a + 1 <= last), a + 2 * (a + 2 <= last), a + 3 * (a + 3 <= last)
            found = inner_four(columns[a], columns[b], columns[c], columns[d], v)
            T[i, a], T[i, b], T[i, c], T[i, d] = found
    for j in range(size):
        T[j, size] = np.sqrt(T[j, j].real)  # the column's length, kept in a spare place
        T[size + 1, j] = T[j, size] * probe[j]
    for j in range(size):  # factoring the two extra rows is forward substitution
        for i in range(j, size + 2):
            rest = T[i, j]
            for earlier in range(j):
                rest -= T[j, earlier].conjugate() * T[i, earlier]
            if i == j and not rest.real > 0:
                return np.inf
            T[i, j] = 1 / np.sqrt(rest.real) if i == j else rest * T[j, j].real
    growth = 0.0
    for j in range(last, -1, -1):  # the diagonal holds the reciprocals of the pivots
        x, y = T[size, j] * T[j, j].real, T[size + 1, j] * T[j, j].real
        T[size, j], scaled = x, y * T[j, size]
        growth += (scaled * scaled.conjugate()).real
        for earlier in range(j):
            T[size, earlier] -= x * T[j, earlier]
            T[size + 1, earlier] -= y * T[j, earlier]
        for i in range(len(r)):
            r[i] -= x * columns[j, i]
    return np.sqrt(growth)
