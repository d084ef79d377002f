"""Choosing k on held-out measurements.

Under noise the residual always falls as k grows, so it cannot choose k. The error in predicting
measurements that the solver did not see is least near the true k.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from csbench.errors import NotApplicableError
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator
from csbench.registry import Entry
from csbench.solvers.catalog import Result, SolverTraits
from csbench.solvers.driver import Callback, default_tolerance, drive

FOLDS = 10
ENOUGH_HELD_OUT = 200  # a large problem needs only some of the folds
REFINEMENTS = 4
NEAR_ENOUGH = 1.02  # a smaller k wins if its error is within this factor of the least


def solve_for_unknown_k(
    solver: Entry[SolverTraits],
    A: Operator,
    b: Array,
    options: dict[str, Any],
    callback: Callback | None,
) -> Result:
    """Try k = 1, 2, 4, ..., refine around the best, then solve on all the measurements."""
    m, n = A.shape
    if m < 4:
        raise NotApplicableError(f"k='auto' holds measurements out and needs at least 4, not {m}")
    folds = np.array_split(np.random.default_rng(0).permutation(m), min(FOLDS, m))
    folds = folds[: -(-ENOUGH_HELD_OUT // len(folds[0]))]
    highest = min(n, m // 2)
    floor = 100 * default_tolerance(A, b)  # below this, errors differ only by rounding
    errors: dict[int, float] = {}
    ladder = {min(2**power, highest) for power in range(highest.bit_length() + 1)}
    for _ in range(1 + REFINEMENTS):
        errors |= _held_out_errors(solver, A, b, options, folds, sorted(ladder), floor)
        bar = max(floor, NEAR_ENOUGH * min(errors.values()))
        k = min(k for k, error in errors.items() if error <= bar)
        below = max((tried for tried in errors if tried < k), default=k)
        above = min((tried for tried in errors if tried > k), default=k)
        between = np.concatenate((np.linspace(below, k, 4), np.linspace(k, above, 4)))
        ladder = set(np.rint(between).astype(int).tolist()) - errors.keys()
        if not ladder:
            break
    result = drive(solver, A, b, k, options, callback)
    if result.stop == "converged":  # an exact fit shows how many columns it takes
        k = len(result.support)
    chosen = {"k": k, "held_out": sum(map(len, folds)), "held_out_errors": errors}
    return replace(result, info=result.info | chosen)


def _held_out_errors(
    solver: Entry[SolverTraits],
    A: Operator,
    b: Array,
    options: dict[str, Any],
    folds: list[Array],
    ladder: list[int],
    floor: float,
) -> dict[int, float]:
    """For each k, the error on the held-out rows relative to their norm."""
    squares = dict.fromkeys(ladder, 0.0)
    scale = norm(b[np.concatenate(folds)]) or 1.0
    for held in folds:
        seen = np.setdiff1d(np.arange(len(b)), held)
        training = A.take_rows(seen).prepare()
        error, best, best_k = np.inf, np.inf, 0
        for k in ladder:
            # Large k is the dearest to try, and cannot win once the prediction is exact, or
            # once the error has stayed above its least through two doublings from k >= 16.
            if error > floor and not (k > 4 * max(best_k, 16) and best < 0.5):
                fit = drive(solver, training, b[seen], k, options)
                predicted = A.combine(fit.support, fit.x[fit.support])
                miss = norm((b - predicted)[held])
                error = miss / (norm(b[held]) or 1.0)
                best, best_k = min((best, best_k), (error, k))
            squares[k] += (miss / scale) ** 2
    return {k: float(np.sqrt(total)) for k, total in squares.items()}
