"""Compiled operations on vectors, and on the rows of an array."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from csbench.linalg.compiling import kernel

Array = NDArray[Any]

NO_INDICES = np.empty(0, np.int64)
# Norms of b and of A's columns stay within this factor of 1, so |A A* b|^2 cannot overflow.
RANGE = 1e50


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An empty array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, np.uint8)
    return np.ndarray(shape, dtype, memory, -_address(memory) % 64)


@kernel
def _address(array: Array) -> int:
    return array.ctypes.data  # several times quicker here than in NumPy


@kernel
def inner(u: Array, v: Array) -> Any:
    """u* v, summed in double precision."""
    total = 0.0
    for i in range(len(u)):
        total += u[i].conjugate() * v[i]
    return total


@kernel
def norm(v: Array) -> float:
    total = 0.0
    for i in range(len(v)):
        total += np.float64(v[i].real) ** 2 + np.float64(v[i].imag) ** 2
    return np.sqrt(total)


@kernel
def copy_into(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def conjugated(v: Array) -> Array:
    out = np.empty(len(v), v.dtype)
    for i in range(len(v)):
        out[i] = v[i].conjugate()
    return out


@kernel
def add_multiple(v: Array, factor: Any, u: Array) -> None:
    """v += factor u."""
    for i in range(len(v)):
        v[i] += factor * u[i]


@kernel
def inner_four(a: Array, b: Array, c: Array, d: Array, v: Array) -> tuple[Any, Any, Any, Any]:
    """Four inner products in one pass, which loads v once and keeps four streams in flight."""
    p = q = r = s = 0.0
    for i in range(len(v)):
        p += a[i].conjugate() * v[i]
        q += b[i].conjugate() * v[i]
        r += c[i].conjugate() * v[i]
        s += d[i].conjugate() * v[i]
    return p, q, r, s


@kernel
def add_four(v: Array, factors: tuple[Any, ...], a: Array, b: Array, c: Array, d: Array) -> None:
    """Four `add_multiple`s in one pass."""
    p, q, r, s = factors
    for i in range(len(v)):
        v[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i]


@kernel
def correlate_rows(rows: Array, weights: Array, indices: Array, r: Array, out: Array) -> Array:
    """A short last group repeats its last row: equal rows must get equal sums, to tie exactly."""
    last = len(indices) - 1
    for i in range(0, len(indices), 4):
        b, c, d = indices[min(i + 1, last)], indices[min(i + 2, last)], indices[min(i + 3, last)]
        parts = inner_four(rows[indices[i]], rows[b], rows[c], rows[d], r)
        for position in range(i, min(i + 4, len(indices))):
            out[position] = weights[indices[position]] * parts[position - i]
    return out


@kernel
def combine_rows(rows: Array, weights: Array, indices: Array, values: Array, out: Array) -> Array:
    for position, j in enumerate(indices):
        add_multiple(out, weights[j] * values[position], rows[j])
    return out


@kernel
def gather_rows(rows: Array, weights: Array, indices: Array, out: Array) -> Array:
    for position, j in enumerate(indices):
        weight, row, target = weights[j], rows[j], out[position]
        for i in range(len(row)):
            target[i] = weight * row[i]
    return out


@kernel
def take_entries(rows: Array, positions: Array) -> Array:
    """rows[:, positions], in C order."""
    out = np.empty((len(rows), len(positions)), rows.dtype)
    for j in range(len(rows)):
        row, target = rows[j], out[j]
        for i in range(len(positions)):
            target[i] = row[np.uint64(positions[i])]  # unsigned: no test for a negative index
    return out


@kernel
def row_norms(rows: Array) -> Array:
    """The norm of each row, reading memory in order whatever the layout."""
    n, m = rows.shape
    squares = np.zeros(n)
    if rows.strides[1] <= rows.strides[0]:
        for j in range(n):
            squares[j] = norm(rows[j]) ** 2
    else:
        for i in range(m):
            line = rows.T[i]
            for j in range(n):
                squares[j] += np.float64(line[j].real) ** 2 + np.float64(line[j].imag) ** 2
    for j in range(n):
        squares[j] = np.sqrt(squares[j])
    return squares
