"""A user's own solver in the form of a built-in one, so that batches and k="auto" serve it too."""

from pathlib import Path
from typing import Any

import numpy as np

from csbench.design import plugins
from csbench.errors import InputError
from csbench.kinds.harness import ReadOnlyMatrix
from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator
from csbench.registry import Entry
from csbench.solvers.catalog import Iterates, SolverTraits

# Its one iterate is its answer, so the driver's second step only collects the reason.
TRAITS = SolverTraits(max_iter=2, keeps_column_scale=True, joint=True)


def plugin_solver(name: str, options: dict[str, Any]) -> Entry[SolverTraits]:
    """The function that "file.py:function" or "module:function" names, with its options bound."""
    function = plugins.load_solver(name, options, Path.cwd())

    def solver(A: Operator, b: Array, k: int) -> Iterates:
        matrix, L = A.ungrouped, A.snapshots
        given = matrix.shared("plug-in", lambda: ReadOnlyMatrix(matrix))
        shape = (matrix.shape[1], L) if L > 1 else (matrix.shape[1],)
        try:
            returned = function(given.matrix, b.reshape(-1, *shape[1:]).copy(), k // L)
            x, info = plugins.checked_answer(returned, shape)
        except (Exception, SystemExit) as error:
            raise InputError(f"{name} failed: {type(error).__name__}: {error}") from None
        if not given.intact():
            raise InputError(f"{name} wrote into A")
        if b.dtype.kind != "c" and x.imag.any():
            raise InputError(f"{name} returned a complex x, but A and b are real")
        x = (x if b.dtype.kind == "c" else x.real).astype(b.dtype).ravel()
        A.info["reported"] = info
        support = np.flatnonzero(x)
        yield Iterate(support, x[support], norm(b - A.matvec(x)))
        return "returned"

    return Entry(name, solver, TRAITS, (), {})
