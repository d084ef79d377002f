"""Drawing the problem of one trial."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from csbench.errors import InputError
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator, double
from csbench.linalg.operators.inputs import wrap
from csbench.problems.bases import Basis, make_basis
from csbench.problems.cell import Cell, Component
from csbench.problems.data_files import content_digest, read_contents
from csbench.problems.losses import dropped, saturate
from csbench.problems.matrices import MATRICES
from csbench.problems.noise import NOISE_MODELS, white
from csbench.problems.seeds import stream
from csbench.problems.signals import SIGNALS


@dataclass(frozen=True)
class Instance:
    """b = A x + e. With a basis, x holds the coefficients and A is `sensing` times the basis."""

    A: Operator
    b: Array
    x: Array
    k: int
    noise_norm: float
    sensing: Operator
    basis: Basis | None

    @cached_property
    def by_size(self) -> Array:
        """The positions of the nonzeros of x, largest first."""
        nonzero = self.x.nonzero()[0]
        if len(nonzero) <= self.k:
            return nonzero
        return nonzero[np.argsort(-np.abs(self.x[nonzero]), kind="stable")]

    @property
    def support(self) -> Array:
        return self.by_size[: self.k]

    def synthesise(self, coefficients: Array) -> Array:
        return self.basis.synthesise(coefficients) if self.basis else coefficients


class Instances:
    """Draws instances, and keeps the latest matrix and instance for the trials that follow.

    `files` maps the digest of each data file to where it is on this machine.
    """

    def __init__(self, files: Mapping[str, str]) -> None:
        self._files = files
        self._contents: dict[tuple[str, Component], Any] = {}
        self._latest: dict[str, tuple[Any, Any]] = {}

    def _keep(self, slot: str, key: Any, make: Callable[[], Any]) -> Any:
        if slot not in self._latest or self._latest[slot][0] != key:
            if slot == "matrix":  # free the old matrix, and all that holds it, before the new
                self._latest.clear()
            self._latest[slot] = key, make()
        return self._latest[slot][1]

    def forget(self) -> None:
        """Draw and read everything anew."""
        self._latest.clear()
        self._contents.clear()

    def matrix(self, cell: Cell, trial: int) -> Operator:
        draw = cell.draw(trial)
        return self._keep("matrix", (cell.matrix_key, draw), lambda: self._matrix(cell, draw))

    def composed(self, cell: Cell, trial: int) -> Operator:
        """The matrix times the basis, if there is one."""
        return self._with_basis(cell, self.matrix(cell, trial))[1]

    def _with_basis(self, cell: Cell, sensing: Operator) -> tuple[Basis | None, Operator]:
        if part := cell.basis:
            return self._keep("basis", part, lambda: _composed(part, sensing))
        return None, sensing

    def instance(self, cell: Cell, trial: int) -> Instance:
        A = self.matrix(cell, trial)
        return self._keep("instance", (cell, trial), lambda: self._measure(cell, trial, A))

    def _read(self, role: str, part: Component, n: int) -> Any:
        if (role, part) not in self._contents:
            path = self._files[part.content] if part.content else None
            if path and content_digest(path) != part.content:
                raise InputError(f"{path} has changed since the run began")
            contents = read_contents(role, part.name, path, part.options.get("size"), n)
            self._contents[role, part] = wrap(contents, True) if role == "matrix" else contents
        return self._contents[role, part]

    def _matrix(self, cell: Cell, draw: int) -> Operator:
        part, rng = cell.matrix, stream(cell.matrix_key, draw)
        entry = MATRICES[part.name]
        if entry.traits.from_file:
            whole = self._read("matrix", part, cell.n)
            return entry.function(rng, cell.m, cell.n, whole, path=part.path)
        return entry.function(rng, cell.m, cell.n, **part.options)

    def _signal(self, cell: Cell, trial: int, basis: Basis | None) -> Array:
        entry, options = SIGNALS[cell.signal.name], dict(cell.signal.options)
        length = options.pop("norm", None)
        if entry.traits.from_file:
            contents = self._read("signal", cell.signal, cell.n)
            x = entry.function(contents, trial, path=cell.signal.path, **options)
            x = x.astype(double(x.dtype))
            x = basis.analyse(x) if basis else x
        else:
            x = entry.function(stream(cell.signal_key, trial), cell.n, cell.k, **options)
        return x * (length / norm(x)) if length else x

    def _measure(self, cell: Cell, trial: int, sensing: Operator) -> Instance:
        basis, A = self._with_basis(cell, sensing)
        x = self._signal(cell, trial, basis)
        support = x.nonzero()[0]
        b = clean = A.combine(support, x[support])
        if cell.noise_model:
            e = white(stream(cell.key("noise"), trial), clean)
            b = clean + NOISE_MODELS[cell.noise_model].function(e, clean, cell.noise)
        if cell.drop or cell.saturation:
            b, rows = _with_losses(cell, trial, b)
            if len(rows) < len(b):
                sensing, b, clean = sensing.take_rows(rows), b[rows], clean[rows]
                A = basis.compose(sensing) if basis else sensing
        return Instance(A, b, x, cell.k, 0.0 if b is clean else norm(b - clean), sensing, basis)


def _composed(part: Component, sensing: Operator) -> tuple[Basis, Operator]:
    basis = make_basis(part.name, tuple(part.options["shape"]), part.options.get("levels"))
    return basis, basis.compose(sensing)


def _with_losses(cell: Cell, trial: int, b: Array) -> tuple[Array, Array]:
    """The measurements as the instrument gives them, and the rows that the solver gets."""
    kept = np.ones(len(b), bool)
    if cell.drop and cell.drop_mode:
        kept[dropped(stream(cell.key("drop"), trial), b, cell.drop, cell.drop_mode)] = False
    if cell.saturation:
        b, clipped = saturate(b, cell.saturation)
        if cell.saturation_mode == "reject":
            kept &= ~clipped
    return b, np.flatnonzero(kept)
