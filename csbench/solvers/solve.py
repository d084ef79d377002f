"""The public `solve`: checks its arguments once, then calls the driver."""

import math
from numbers import Real
from typing import Any, Literal

from csbench.errors import InputError
from csbench.linalg.operators.inputs import vector, wrap
from csbench.solvers.catalog import SOLVERS, Result
from csbench.solvers.cross_validation import solve_for_unknown_k
from csbench.solvers.driver import Callback, drive


def solve(
    A: Any,
    b: Any,
    k: float | Literal["auto"] | None = None,
    method: str = "omp",
    *,
    callback: Callback | None = None,
    **options: Any,
) -> Result:
    """Find a sparse x with Ax close to b.

    A: an array, a SciPy sparse matrix, a LinearOperator or the result of `as_operator`.
    k: the number of nonzeros; "auto" chooses it on held-out measurements. It may be None for
        bp, bpdn, stomp, ist, amp and min_norm.
    method, options: see `csbench list`.
    callback: gets a Result after each iteration, and ends the solve by returning True.

    Bad input raises ValueError. A and b are never changed.
    """
    solver = SOLVERS[method]
    checked = solver.check(options) if options else {}
    operator = wrap(A)
    b = vector(b, "b", operator.shape[0], f"A has shape {operator.shape}")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}")
    if isinstance(k, str) and k == "auto":
        if solver.traits.needs_k:
            return solve_for_unknown_k(solver, operator, b, checked, callback)
        k = None
    if k is None and solver.traits.needs_k:
        raise InputError(f"{solver.name} needs the sparsity k: give a number, or 'auto'")
    sparsity = None if k is None else _sparsity(k, operator.shape)
    return drive(solver, operator, b, sparsity, checked, callback)


def _sparsity(k: Any, shape: tuple[int, int]) -> int:
    real = isinstance(k, Real) and not isinstance(k, bool)
    if not (real and abs(k) < math.inf and k % 1 == 0):
        raise InputError(f"k must be a whole number or 'auto', not {k!r}")
    if not 0 <= k <= min(shape):
        raise InputError(
            f"k must be from 0 to min(m, n) = {min(shape)} for A of shape {shape}, not {k}"
        )
    return int(k)
