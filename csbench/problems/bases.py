"""Orthonormal bases in which a signal is sparse: cosines and wavelets, in one or two dimensions.

A signal is a flat vector, a picture being read row by row. So are its coefficients.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np
import scipy.fft
import scipy.sparse

from csbench.errors import InputError, import_extra, unknown
from csbench.linalg.dense import Dense
from csbench.linalg.kernels import Array
from csbench.linalg.matrix_free import MatrixFree
from csbench.linalg.operator import Operator

Step = tuple[scipy.sparse.csr_array, ...]  # one level of a wavelet transform: a matrix per axis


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

        return MatrixFree(
            A.shape,
            A.dtype,
            lambda c: A.matvec(self.synthesise(c)),
            lambda r: self.analyse(A.rmatvec(r)),
            norms if isinstance(A, Dense) else None,
        )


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

    Each level multiplies the remaining approximation by a banded orthogonal matrix along each
    axis. On pictures that is quicker than PyWavelets, which filters one line at a time.
    """

    levels: int
    filters: tuple[tuple[float, ...], tuple[float, ...]]  # low pass, high pass

    def analyse(self, x: Array) -> Array:
        return self._apply(self._analysis, x)

    def synthesise(self, c: Array) -> Array:
        return self._apply(self._synthesis, c)

    @cached_property
    def _analysis(self) -> list[Step]:
        return [
            tuple(self._filter_bank(side >> level) for side in self.shape)
            for level in range(self.levels)
        ]

    @cached_property
    def _synthesis(self) -> list[Step]:
        return [tuple(W.T.tocsr() for W in step) for step in reversed(self._analysis)]

    def _filter_bank(self, n: int) -> scipy.sparse.csr_array:
        """Row i of each half is a filter, reversed, centred on 2i and wrapped around."""
        taps = len(self.filters[0])
        rows = np.repeat(np.arange(n), taps)
        columns = (2 * rows + taps // 2 - np.tile(np.arange(taps), n)) % n
        values = np.repeat(self.filters, n // 2, axis=0).ravel()
        return scipy.sparse.csr_array((values, (rows, columns)), shape=(n, n))

    def _apply(self, steps: list[Step], v: Array) -> Array:
        out = v.astype(np.result_type(v, np.float64)).reshape(self.shape)
        for step in steps:
            corner = tuple(slice(W.shape[0]) for W in step)
            part = out[corner]
            for W in step:
                part = (W @ part).T
            out[corner] = part
        return out.ravel()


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
    return Wavelets(name, shape, levels, (tuple(wavelet.dec_lo), tuple(wavelet.dec_hi)))
