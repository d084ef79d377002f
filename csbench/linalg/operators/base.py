"""What a solver may ask of a matrix."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, Self, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import NO_INDICES, Array, norm
from csbench.linalg.selection import top

T = TypeVar("T")


def double(dtype: np.dtype) -> np.dtype:
    """float64 or complex128: vectors are worked on in double precision, whatever A's."""
    return np.dtype(np.complex128 if dtype.kind == "c" else np.float64)


def is_single(dtype: np.dtype) -> bool:
    return dtype.char in "fF"


@kernel
def _reciprocals(norms: Array) -> Array:
    weights = np.empty(len(norms))
    for j in range(len(norms)):
        weights[j] = 1 / norms[j] if norms[j] > 0 else 0.0
    return weights


class Operator(ABC):
    """A matrix times diag(weights). The weights give unit columns without a copy."""

    explicit = True  # whether a column is much cheaper than a product
    screened = True

    def __init__(self, shape: tuple[int, int], dtype: np.dtype) -> None:
        self.shape = shape
        self.dtype = dtype
        self.weights = np.ones(shape[1])
        self._shared: dict[Hashable, Any] = {}
        self._local: dict[str, Any] = {}  # like `shared`, for what depends on a view's weights
        self._views: dict[tuple[bool, bool], Self] = {}

    @abstractmethod
    def _forward(self, x: Array) -> Array: ...

    @abstractmethod
    def _adjoint(self, r: Array) -> Array: ...

    @abstractmethod
    def _norms(self) -> Array: ...

    @abstractmethod
    def take_rows(self, rows: Array) -> "Operator":
        """The unweighted matrix with only these rows."""

    def prepare(self) -> Self:
        """Do now what a first solve would otherwise have to."""
        self.view(unit=True)
        return self

    def shared(self, key: Hashable, build: Callable[[], T]) -> T:
        """Something built once per matrix and shared by all its views and solves."""
        if key not in self._shared:
            self._shared[key] = build()
        return self._shared[key]

    @property
    def norms(self) -> Array:
        """The norms of the unweighted columns."""
        return self.shared("norms", self._norms)

    def view(self, unit: bool, screened: bool = True) -> Self:
        """The same data, with unit columns or not, searched through the screen or not."""
        if screened and not unit:
            return self
        if (unit, screened) not in self._views:
            view = self._views[unit, screened] = object.__new__(type(self))
            vars(view).update(vars(self), _views={}, _local={}, screened=screened)
            if unit:
                view.weights = _reciprocals(self.norms)
        return self._views[unit, screened]

    def expect(self, searches: int) -> None:  # noqa: B027
        """A hint that about this many searches for the largest correlations will follow."""

    def _product(self, multiply: Callable[[Array], Array], v: Array) -> Array:
        """Multiply in A's own type: a wider vector would make NumPy convert the whole matrix."""
        if v.dtype.kind == "c" and self.dtype.kind != "c":
            return self._product(multiply, v.real) + 1j * self._product(multiply, v.imag)
        if is_single(self.dtype) and (length := norm(v)) > 0:  # its range is easily left
            unit = np.ascontiguousarray(v / length, self.dtype)
            return np.multiply(multiply(unit), length, dtype=double(self.dtype))
        return np.asarray(multiply(np.ascontiguousarray(v, self.dtype)), double(self.dtype))

    def matvec(self, x: Array) -> Array:
        """A x."""
        return self._product(self._forward, x * self.weights)

    def rmatvec(self, r: Array) -> Array:
        """A* r."""
        return self._product(self._adjoint, r) * self.weights

    def combine(self, support: Array, values: Array) -> Array:
        """A x for a sparse x."""
        x = np.zeros(self.shape[1], values.dtype)
        x[support] = values * self.weights[support]
        return self._product(self._forward, x)

    def correlate(self, indices: Array, r: Array) -> Array:
        """Some entries of A* r."""
        return self._product(self._adjoint, r)[indices] * self.weights[indices]

    def columns(self, indices: Array, out: Array) -> Array:
        """Write some columns into the rows of `out`."""
        for position in range(len(indices)):
            out[position] = self.combine(indices[position : position + 1], np.ones(1))
        return out

    def largest(self, r: Array, count: int, exclude: Array = NO_INDICES) -> tuple[Array, Array]:
        """The `count` largest nonzero entries of A* r outside `exclude`: indices and values."""
        correlations = self.rmatvec(r)
        best = top(correlations, count, exclude)
        return best, correlations[best]

    def gradient(self, r: Array, support: Array, count: int) -> tuple[Array, Array, Array]:
        """A* r on the support, followed by `largest(r, count, support)`."""
        correlations = self.rmatvec(r)
        best = top(correlations, count, support)
        return correlations[support], best, correlations[best]

    def to_array(self) -> Array:
        m, n = self.shape
        return self.columns(np.arange(n), np.empty((n, m), self.dtype)).T

    def to_scipy(self) -> LinearOperator:
        return LinearOperator(
            self.shape,
            matvec=lambda x: self.matvec(x.ravel()),
            rmatvec=lambda r: self.rmatvec(r.ravel()),
            dtype=self.dtype,
        )
