"""The upper triangle R that QR and Cholesky have in common: solving with it, and shrinking it.

R stands in the leading rows and columns of a larger array, whose other entries mean nothing.
"""

import numpy as np

from csbench.linalg.kernels import Array, add_multiple, kernel
from csbench.linalg.selection import without


@kernel
def back_substitute(R: Array, z: Array, size: int) -> Array:
    """The x with R x = z."""
    x = z[:size].copy()
    for j in range(size - 1, -1, -1):
        row, known, rest = R[j, j + 1 : size], x[j + 1 :], x[j]
        for i in range(len(row)):
            rest -= row[i] * known[i]
        x[j] = rest / R[j, j]
    return x


@kernel
def forward_substitute(R: Array, z: Array) -> Array:
    """The w with R' w = z, where ' transposes and does not conjugate."""
    w = z.copy()
    for j in range(len(w)):
        w[j] /= R[j, j]
        add_multiple(w[j + 1 :], -w[j], R[j, j + 1 :])
    return w


@kernel
def drop_columns(R: Array, size: int, gaps: Array) -> tuple[Array, Array]:
    """Close these ascending gaps, then restore the triangle with Givens rotations.

    Gives the rotations in order: the upper of each one's two rows, and its cosine and sine.
    """
    left, count = size - len(gaps), 0
    for passed in range(1, len(gaps) + 1):  # the columns between two gaps move together
        start, end = gaps[passed - 1] + 1, gaps[passed] if passed < len(gaps) else size
        count += passed * (end - start)
        for i in range(end):
            first = max(start, i)
            source, target = R[i, first:end], R[i, first - passed :]
            for j in range(len(source)):
                target[j] = source[j]
    sources = without(np.arange(size), gaps)
    rows, turns, count = np.empty(count, np.int64), np.empty((count, 2), R.dtype), 0
    for j in range(left):
        for i in range(sources[j] - 1, j - 1, -1):
            length = np.sqrt(abs(R[i, j]) ** 2 + abs(R[i + 1, j]) ** 2)
            c, s = R[i, j] / length, R[i + 1, j] / length
            rotate(R[i, j:left], R[i + 1, j:left], c.conjugate(), s.conjugate())
            rows[count], turns[count, 0], turns[count, 1] = i, c, s
            count += 1
    return rows, turns


@kernel
def rotate(u: Array, v: Array, c: complex, s: complex) -> None:
    for i in range(len(u)):
        u[i], v[i] = c * u[i] + s * v[i], c.conjugate() * v[i] - s.conjugate() * u[i]
