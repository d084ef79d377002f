"""Matrix ensembles. Each is a function `(rng, m, n, *, options)` that gives an operator.

An ensemble that stores its entries also has a formula for its memory in `sizes.py`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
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
from csbench.problems import imaging
from csbench.problems.sizes import PER_COLUMN
from csbench.registry import Registry

Precision = Annotated[Literal["float64", "float32"], Field(description="the entries' precision")]
CHUNK_ENTRIES = 2**16  # drawn and scaled at a time, while they are in the cache


def _any_shape(m: int, n: int) -> None:
    pass


def _no_more_rows_than_columns(m: int, n: int) -> None:
    if m > n:
        raise InputError(f"a transform of size n = {n} has fewer than m = {m} rows")


def _power_of_two(m: int, n: int) -> None:
    _no_more_rows_than_columns(m, n)
    if n & (n - 1):
        raise InputError(f"a Hadamard matrix needs n to be a power of 2, not {n}")


@dataclass(frozen=True)
class MatrixTraits:
    check: Callable[[int, int], None] = _any_shape  # raises InputError if m and n do not fit
    from_file: bool = False  # the function then takes the file's contents after n


MATRICES: Registry[MatrixTraits] = Registry("matrix")


def _in_chunks(m: int, n: int, dtype: str, fill: Callable[[Array], None]) -> Dense:
    """A dense matrix that is never held twice: `fill` writes a few columns at a time, as rows."""
    columns = np.empty((n, m), dtype)
    size = max(1, CHUNK_ENTRIES // m)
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

    def fill(chunk: Array) -> None:
        rng.standard_normal(dtype=chunk.dtype, out=chunk)
        chunk *= np.vecdot(chunk, chunk)[:, None] ** -0.5 if normalize else m**-0.5

    return _in_chunks(m, n, dtype, fill)


@MATRICES.add(MatrixTraits(), aliases=["bernoulli", "rademacher"])
def sign(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Independent entries of +1/sqrt(m) or -1/sqrt(m)."""

    def fill(chunk: Array) -> None:
        chunk[:] = (rng.integers(2, size=chunk.shape, dtype=bool) - 0.5) * (2 * m**-0.5)

    return _in_chunks(m, n, dtype, fill)


@MATRICES.add(MatrixTraits())
def binary(
    rng: Generator,
    m: int,
    n: int,
    *,
    density: Annotated[float, Field(gt=0, lt=1, description="the chance of a 1")] = 0.5,
    dtype: Precision = "float64",
) -> Operator:
    """Independent entries of 0 or 1, as in a single-pixel camera or pooled tests."""

    def fill(chunk: Array) -> None:
        chunk[:] = rng.random(chunk.shape) < density

    return _in_chunks(m, n, dtype, fill)


@MATRICES.add(MatrixTraits())
def correlated(
    rng: Generator,
    m: int,
    n: int,
    *,
    coefficient: Annotated[
        float, Field(gt=-1, lt=1, description="the correlation of neighbouring columns")
    ] = 0.9,
    dtype: Precision = "float64",
) -> Operator:
    """Gaussian unit columns, of which columns i and j have the correlation coefficient^|i - j|."""
    columns = rng.standard_normal((n, m), np.dtype(dtype))
    for before, column in pairwise(columns):
        column *= math.sqrt(1 - coefficient**2)
        column += coefficient * before
    columns *= np.vecdot(columns, columns)[:, None] ** -0.5
    return Dense(columns.T)


@MATRICES.add(MatrixTraits())
def conditioned(
    rng: Generator,
    m: int,
    n: int,
    *,
    condition: Annotated[
        float, Field(ge=1, description="the largest singular value over the smallest")
    ] = 100.0,
    dtype: Precision = "float64",
) -> Operator:
    """Random singular vectors, and singular values that fall geometrically by a given factor.

    The columns have unit norm in the mean square. Scaling each would change the condition number.
    """
    rank = min(m, n)
    values = np.geomspace(1, 1 / condition, rank)
    left = _orthonormal(rng, m, rank) * (values * math.sqrt(n) / np.linalg.norm(values))
    return Dense((_orthonormal(rng, n, rank) @ left.T).astype(dtype, copy=False).T)


def _orthonormal(rng: Generator, size: int, count: int) -> Array:
    """`count` orthonormal columns of length `size`, uniformly distributed."""
    q, r = np.linalg.qr(rng.standard_normal((size, count)))
    q *= np.sign(r.diagonal())
    return q


@MATRICES.add(MatrixTraits())
def steering(
    rng: Generator,
    m: int,
    n: int,
    *,
    aperture: Annotated[
        float,
        Field(ge=1, le=1e6, description="above 1, keep m random sensors of aperture times m"),
    ] = 1.0,
    dtype: Precision = "float64",
) -> Operator:
    """A line of m sensors and n directions of arrival: complex, with unit columns.

    The sensors stand at whole multiples of half a wavelength. Column j is their response to a
    wave from the angle whose sine is 2j/n - 1, so the last column is a neighbour of the first.
    """
    places = _random_rows(rng, m, round(aperture * m))
    columns = np.exp(np.outer(1j * np.pi * (2 * np.arange(n) / n - 1), places))
    columns /= math.sqrt(m)
    return Dense(columns.astype(np.result_type(dtype, np.complex64), copy=False).T)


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


def _random_rows(rng: Generator, m: int, total: int) -> Array:
    return np.sort(rng.choice(total, m, replace=False))


@MATRICES.add(MatrixTraits(_no_more_rows_than_columns))
def fourier(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of the discrete Fourier transform: complex and matrix-free."""
    return partial_fourier(_random_rows(rng, m, n), n, np.dtype(dtype))


@MATRICES.add(MatrixTraits(_no_more_rows_than_columns))
def dct(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of the discrete cosine transform: matrix-free."""
    return partial_cosine(_random_rows(rng, m, n), n, np.dtype(dtype))


@MATRICES.add(MatrixTraits(_power_of_two))
def hadamard(rng: Generator, m: int, n: int, *, dtype: Precision = "float64") -> Operator:
    """Random rows of a Hadamard matrix with shuffled columns: matrix-free, n a power of 2.

    The row of ones is always among them, since no other row sees a signal's mean.
    """
    rows = np.concatenate(([0], 1 + _random_rows(rng, m - 1, n - 1)))
    return partial_hadamard(rows, rng.permutation(n), np.dtype(dtype))


MATRICES.add(MatrixTraits(_no_more_rows_than_columns))(imaging.fourier2)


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
    return whole if m == whole.shape[0] else whole.take_rows(_random_rows(rng, m, whole.shape[0]))
