"""Compiled vector operations, and the one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

NO_INDICES = np.empty(0, np.int64)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk.

    Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
    """
    flags = {"reassoc", "contract", "nsz"}
    return numba.njit(cache=True, nogil=True, error_model="numpy", fastmath=flags)(function)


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
def add_multiple(v: Array, factor: Any, u: Array) -> None:
    """v += factor u."""
    for i in range(len(v)):
        v[i] += factor * u[i]


@kernel
def correlate_rows(rows: Array, weights: Array, indices: Array, r: Array, out: Array) -> Array:
    for position, j in enumerate(indices):
        out[position] = weights[j] * inner(rows[j], r)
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
    return np.sqrt(squares)
