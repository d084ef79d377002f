"""Matrix ensembles. Each is a function `(rng, m, n, *, options)` that gives an operator.

An ensemble that stores its entries also names its size in `sizes.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import scipy.sparse
from numpy.random import Generator
from pydantic import Field

from csbench.errors import InputError
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.dense import Dense
from csbench.linalg.operators.sparse import Sparse
from csbench.linalg.operators.transforms import partial_cosine, partial_fourier, partial_hadamard
from csbench.problems.sizes import PER_COLUMN
from csbench.registry import Registry

Precision = Annotated[Literal["float64", "float32"], Field(description="the entries' precision")]
BLOCK_ENTRIES = 2**16  # drawn and scaled at a time, while they are in the cache


def _any_shape(m: int, n: int) -> None:
    pass


def _some_rows(m: int, n: int) -> None:
    if m > n:
        raise InputError(f"a transform of size n = {n} has fewer than m = {m} rows")


def _power_of_two(m: int, n: int) -> None:
    _some_rows(m, n)
    if n & (n - 1):
        raise InputError(f"a Hadamard matrix needs n to be a power of 2, not {n}")


@dataclass(frozen=True)
class MatrixTraits:
    check: Callable[[int, int], None] = _any_shape
    from_file: bool = False  # the function then takes the file's contents after n


MATRICES: Registry[MatrixTraits] = Registry("matrix")


def _in_blocks(m: int, n: int, dtype: str, fill: Callable[[Array], None]) -> Dense:
    """`fill` gets some columns at a time, as rows, so the matrix is never held twice."""
    columns = np.empty((n, m), dtype)
    size = max(1, BLOCK_ENTRIES // m)
    for start in range(0, n, size):
        fill(columns[start : start + size])
    return Dense(columns.T)


@MATRICES.add(MatrixTraits())
def gaussian(
    rng: Generator,
    m: int,
    n: int,
    *,
    normalize: Annotated[bool, Field(description="false leaves the entries N(0, 1/m)")] = True,
    dtype: Precision = "float64",
) -> Operator:
    """Independent Gaussian entries, with columns scaled to unit norm."""

    def fill(block: Array) -> None:
        rng.standard_normal(dtype=block.dtype, out=block)
        block *= np.vecdot(block, block)[:, None] ** -0.5 if normalize else m**-0.5

    return _in_blocks(m, n, dtype, fill)


@MATRICES.add(MatrixTraits(), aliases=["bernoulli", "rademacher"])
def sign(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Independent entries of +1/sqrt(m) or -1/sqrt(m)."""

    def fill(block: Array) -> None:
        block[:] = (rng.integers(2, size=block.shape, dtype=bool) - 0.5) * (2 * m**-0.5)

    return _in_blocks(m, n, dtype, fill)


@MATRICES.add(MatrixTraits())
def sparse(
    rng: Generator,
    m: int,
    n: int,
    *,
    per_column: Annotated[int, Field(ge=1, description="nonzeros, at most m")] = PER_COLUMN,
    dtype: Precision = "float64",
) -> Operator:
    """Unit columns with a few entries of random sign in random rows."""
    d = min(per_column, m)
    rows = np.empty((n, d), np.int64)
    for i, last in enumerate(range(m - d, m)):  # Floyd's sampling, for all columns at once
        pick = rng.integers(last + 1, size=n)
        rows[:, i] = np.where((rows[:, :i] == pick[:, None]).any(axis=1), last, pick)
    rows.sort(axis=1)
    entries = rng.choice([-(d**-0.5), d**-0.5], n * d).astype(dtype)
    return Sparse(scipy.sparse.csc_array((entries, rows.ravel(), d * np.arange(n + 1)), (m, n)))


def _rows(rng: Generator, m: int, total: int) -> Array:
    return np.sort(rng.choice(total, m, replace=False))


@MATRICES.add(MatrixTraits(_some_rows))
def fourier(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of the discrete Fourier transform: complex and matrix-free."""
    return partial_fourier(_rows(rng, m, n), n, np.dtype(dtype))


@MATRICES.add(MatrixTraits(_some_rows))
def dct(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of the discrete cosine transform: matrix-free."""
    return partial_cosine(_rows(rng, m, n), n, np.dtype(dtype))


@MATRICES.add(MatrixTraits(_power_of_two))
def hadamard(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of a Hadamard matrix with shuffled columns: matrix-free, n a power of 2.

    The row of ones is always among them, since no other row sees a signal's mean.
    """
    rows = np.concatenate(([0], 1 + _rows(rng, m - 1, n - 1)))
    return partial_hadamard(rows, rng.permutation(n), np.dtype(dtype))


@MATRICES.add(MatrixTraits(from_file=True))
def file(
    rng: Generator,
    m: int,
    n: int,
    whole: Operator,
    *,
    path: Annotated[
        str, Field(min_length=1, description="the file, or file.mat:name for one of its arrays")
    ],
) -> Operator:
    """Your own matrix. A smaller m takes a random subset of its rows."""
    return whole if m == whole.shape[0] else whole.take_rows(_rows(rng, m, whole.shape[0]))
