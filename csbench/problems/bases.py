"""Orthonormal bases in which a signal is sparse: cosines and wavelets, in one or two dimensions.

A signal is a flat vector, a picture being read row by row. So are its coefficients.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Integral

import numpy as np
import scipy.fft

from csbench.errors import InputError, import_extra, unknown
from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator, is_single
from csbench.linalg.operators.dense import Dense
from csbench.linalg.operators.matrix_free import MatrixFree

# A basis vector that the matrix does not see at all still gives a column of rounding errors, up to
# this share of the longest column. Some wavelets' filters are tabulated to only eleven digits.
UNSEEN_DOUBLE, UNSEEN_SINGLE = 1e-9, 3e-6


@dataclass(frozen=True)
class Basis(ABC):
    name: str
    shape: tuple[int, ...]

    @abstractmethod
    def analyse(self, x: Array) -> Array:
        """The coefficients of a signal."""

    @abstractmethod
    def synthesise(self, c: Array) -> Array:
        """The signal with these coefficients."""

    def compose(self, A: Operator) -> Operator:
        """A times the synthesis: the matrix that measures the coefficients."""
        if A.shape[1] != math.prod(self.shape):
            raise InputError(
                f"a basis of shape {list(self.shape)} has {math.prod(self.shape)} entries, but the "
                f"matrix has {A.shape[1]} columns; give a shape with that many"
            )

        def norms(rows: Array) -> Array:
            # The basis is real, so a row of the product is the analysis of that row of A.
            array = A.to_array()
            return np.sqrt(sum(np.abs(self.analyse(array[i])) ** 2 for i in rows))

        composed = MatrixFree(
            A.shape,
            A.dtype,
            lambda c: A.matvec(self.synthesise(c)),
            lambda r: self.analyse(A.rmatvec(r)),
            norms if isinstance(A, Dense) else None,
        )
        composed.zero_below = UNSEEN_SINGLE if is_single(A.dtype) else UNSEEN_DOUBLE
        composed.real_domain = A.real_domain
        return composed


@dataclass(frozen=True)
class Cosines(Basis):
    """The DCT of type II along each axis."""

    def analyse(self, x: Array) -> Array:
        return scipy.fft.dctn(x.reshape(self.shape), norm="ortho").ravel()

    def synthesise(self, c: Array) -> Array:
        return scipy.fft.idctn(c.reshape(self.shape), norm="ortho").ravel()


@dataclass(frozen=True)
class Wavelets(Basis):
    """A periodic wavelet transform, laid out as `pywt.coeffs_to_array` does: coarsest first.

    It is the transform of PyWavelets' "periodization" mode, by kernels that work in place and
    whose inner loops are contiguous along either axis.
    """

    levels: int
    low: tuple[float, ...]
    high: tuple[float, ...]

    def analyse(self, x: Array) -> Array:
        return self._transform(x, inverse=False)

    def synthesise(self, c: Array) -> Array:
        return self._transform(c, inverse=True)

    def _transform(self, v: Array, inverse: bool) -> Array:
        if v.dtype.kind == "c":
            return self._transform(v.real, inverse) + 1j * self._transform(v.imag, inverse)
        out = np.array(v, np.float64).reshape(self.shape)
        low, high = np.array(self.low), np.array(self.high)
        scratch = np.empty_like(out) if out.ndim == 2 else out
        along = _merge_rows if inverse else _split_rows
        for level in sorted(range(self.levels), reverse=inverse):
            height, width = max(1, len(np.atleast_2d(out)) >> level), self.shape[-1] >> level
            if out.ndim == 2:
                _filter_columns(out, scratch, height, width, low, high, inverse)
            along(np.atleast_2d(scratch), np.atleast_2d(out), height, width, low, high)
        return out.ravel()


# In all three kernels, tap j of output i meets entry 2i + j + 1 - taps/2 of the signal, wrapped
# around. They work on the top left `height` x `width` corner of their arrays.


@kernel
def _filter_columns(
    source: Array, out: Array, height: int, width: int, low: Array, high: Array, inverse: bool
) -> None:
    half, taps = height // 2, len(low)
    out[:height, :width] = 0
    for i in range(half):
        for j in range(taps):
            row, p, q = (2 * i + j + 1 - taps // 2) % height, low[j], high[j]
            if inverse:
                signal, smooth, detail = out[row], source[i], source[half + i]
                for t in range(width):
                    signal[t] += p * smooth[t] + q * detail[t]
            else:
                signal, smooth, detail = source[row], out[i], out[half + i]
                for t in range(width):
                    smooth[t] += p * signal[t]
                    detail[t] += q * signal[t]


@kernel
def _split_rows(
    source: Array, out: Array, height: int, width: int, low: Array, high: Array
) -> None:
    """Even and odd entries are gathered apart, so that each tap reads a contiguous run."""
    half, taps = width // 2, len(low)
    where = _wrapped(width, taps)
    phases = np.empty(where.shape)
    for row in range(height):
        for t in range(where.shape[1]):
            phases[0, t], phases[1, t] = source[row, where[0, t]], source[row, where[1, t]]
        out[row, :width] = 0
        smooth, detail = out[row, :half], out[row, half:]
        for j in range(taps):
            signal, p, q = phases[j % 2, j // 2 :], low[j], high[j]
            for t in range(half):
                smooth[t] += p * signal[t]
                detail[t] += q * signal[t]


@kernel
def _merge_rows(
    source: Array, out: Array, height: int, width: int, low: Array, high: Array
) -> None:
    """The transpose of `_split_rows`, step by step."""
    half, taps = width // 2, len(low)
    where = _wrapped(width, taps)
    phases = np.empty(where.shape)
    for row in range(height):
        phases[:] = 0
        smooth, detail = source[row, :half], source[row, half:]
        for j in range(taps):
            signal, p, q = phases[j % 2, j // 2 :], low[j], high[j]
            for t in range(half):
                signal[t] += p * smooth[t] + q * detail[t]
        out[row, :width] = 0
        for t in range(where.shape[1]):
            out[row, where[0, t]] += phases[0, t]
            out[row, where[1, t]] += phases[1, t]


@kernel
def _wrapped(width: int, taps: int) -> Array:
    """The entries of a row that the even taps meet, and those that the odd taps meet."""
    where = np.empty((2, (width + taps) // 2 - 1), np.uint64)
    for t in range(where.size):
        where[t % 2, t // 2] = (t + 1 - taps // 2) % width
    return where


def make_basis(name: str, shape: tuple[int, ...], levels: int | None = None) -> Basis:
    """`dct`, or an orthogonal wavelet by its name in PyWavelets, such as `haar` or `db4`."""
    if len(shape) not in (1, 2) or not all(isinstance(s, Integral) and s > 0 for s in shape):
        raise InputError(f"a basis's shape is one or two positive whole numbers, not {list(shape)}")
    name, shape = name.strip().lower(), tuple(map(int, shape))
    if name != "dct":
        return _wavelets(name, shape, levels)
    if levels is not None:
        raise InputError("dct has no levels; leave them out, or choose a wavelet")
    return Cosines(name, shape)


def _wavelets(name: str, shape: tuple[int, ...], levels: int | None) -> Wavelets:
    pywt = import_extra("pywt", "wavelets", f"the basis {name!r}, like any but dct,")
    families = ("haar", "db", "sym", "coif")  # dmey is called orthogonal, but is 0.2% off
    orthogonal = [member for family in families for member in pywt.wavelist(family)]
    if name not in orthogonal:
        if name in pywt.wavelist():
            raise InputError(
                f"the wavelet {name!r} gives no orthonormal basis; choose haar, or one of the "
                "families db, sym and coif, such as db4"
            )
        raise InputError(unknown("basis", name, ["dct", *orthogonal]))
    wavelet = pywt.Wavelet(name)
    halvings = min((side & -side).bit_length() - 1 for side in shape)
    if halvings == 0:
        raise InputError(
            f"a wavelet basis needs even sides, not {list(shape)}; dct takes any shape"
        )
    if levels is None:
        levels = max(1, min(halvings, pywt.dwt_max_level(min(shape), wavelet)))
    if not 1 <= levels <= halvings:
        raise InputError(
            f"levels must be from 1 to {halvings} for the shape {list(shape)}, not {levels}: "
            "each level halves every side"
        )
    return Wavelets(name, shape, levels, tuple(wavelet.rec_lo), tuple(wavelet.rec_hi))
