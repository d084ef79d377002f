"""A matrix held as an array."""

from typing import Self

import numpy as np

from csbench.linalg import kernels
from csbench.linalg.kernels import NO_INDICES, Array
from csbench.linalg.operators.base import Operator, double
from csbench.linalg.screen.exact import Screen

# Building the screen costs from four to eight plain scans. A solve that ends within this many
# never pays for it, and a longer one has lost little by waiting.
SCANS_BEFORE_SCREEN = 4
# Below this many entries a plain scan is over before a screened one has started.
SMALLEST_SCREENED = 4096


class Dense(Operator):
    """Takes C or Fortran order as it comes. Fortran order is faster: columns are contiguous."""

    def __init__(self, array: Array) -> None:
        super().__init__((array.shape[0], array.shape[1]), array.dtype)
        self.rows = array.T  # the columns of A
        self.rows.flags.writeable = False
        self._screenable = array.dtype.kind == "f" and array.size >= SMALLEST_SCREENED

    def _forward(self, x: Array) -> Array:
        return x @ self.rows

    def _adjoint(self, r: Array) -> Array:
        return (self.rows @ r.conj()).conj()

    def _norms(self) -> Array:
        return kernels.row_norms(self.rows)

    def take_rows(self, rows: Array) -> "Dense":
        if self.rows.flags.c_contiguous:
            return Dense(kernels.take_entries(self.rows, np.arange(self.shape[0])[rows]).T)
        return Dense(self.rows.T[rows])

    def prepare(self) -> Self:
        self._build_screen()
        return super().prepare()

    def expect(self, searches: int) -> None:
        if searches > 2 * SCANS_BEFORE_SCREEN and self.screened:
            self._build_screen()

    def _build_screen(self) -> None:
        if self._screenable:
            self.shared("screen", lambda: Screen.of(self.rows))

    def _result(self, size: int, v: Array) -> Array:
        return np.zeros(size, v.dtype if v.dtype.kind == "c" else double(self.dtype))

    def combine(self, support: Array, values: Array) -> Array:
        if not self.rows.flags.c_contiguous and 16 * len(support) > self.shape[1]:
            return super().combine(support, values)  # so many strided columns cost more than all
        out = self._result(self.shape[0], values)
        return kernels.combine_rows(self.rows, self.weights, support, values, out)

    def correlate(self, indices: Array, r: Array) -> Array:
        out = self._result(len(indices), r)
        return kernels.correlate_rows(self.rows, self.weights, indices, r, out)

    def columns(self, indices: Array, out: Array) -> Array:
        return kernels.gather_rows(self.rows, self.weights, indices, out)

    def screen(self) -> Screen | None:
        """That of this view, if it has been built and may be used."""
        if "screen" not in self._local and self.screened and "screen" in self._shared:
            self._local["screen"] = self._shared["screen"].weighted(self.weights)
        return self._local.get("screen")

    def largest(self, r: Array, count: int, exclude: Array = NO_INDICES) -> tuple[Array, Array]:
        if 4 * count < self.shape[1] and r.dtype.kind == "f" and self.screened:
            scans = self._shared["scans"] = self._shared.get("scans", 0) + 1
            if scans > SCANS_BEFORE_SCREEN and "screen" not in self._shared:
                self._build_screen()
            if screen := self.screen():
                return screen.largest(self.rows, self.weights, r, count, exclude)
        return super().largest(r, count, exclude)

    def gradient(self, r: Array, support: Array, count: int) -> tuple[Array, Array, Array]:
        return self.correlate(support, r), *self.largest(r, count, support)

    def to_array(self) -> Array:
        return self.rows.T if (self.weights == 1).all() else super().to_array()
