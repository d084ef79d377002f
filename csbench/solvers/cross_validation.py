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
from csbench.linalg.operators.derived import column_means
from csbench.registry import Entry
from csbench.solvers.catalog import Result, SolverTraits
from csbench.solvers.driver import Callback, drive
from csbench.solvers.problem import default_tolerance

FOLDS = 10
ENOUGH_HELD_OUT = 200  # a large problem needs only some of the folds
REFINEMENTS = 4
PROBES = 6
NEAR_ENOUGH = 1.02  # a smaller k wins if its error is within this factor of the least


def solve_for_unknown_k(
    solver: Entry[SolverTraits],
    A: Operator,
    b: Array,
    options: dict[str, Any],
    callback: Callback | None,
) -> Result:
    """Try k = 1, 2, 4, ..., refine around the best, then solve on all the measurements."""
    folds, distinct = held_out_folds(A, "k='auto'")
    block = options.get("block", 1)
    most_blocks = max(1, min(A.shape[1], distinct // 2) // block)
    floor = 100 * default_tolerance(A, b)  # below this, errors differ only by rounding
    errors: dict[int, float] = {}
    candidates = {
        block * min(2**power, most_blocks) for power in range(most_blocks.bit_length() + 1)
    }
    for _ in range(1 + REFINEMENTS):
        errors |= _held_out_errors(solver, A, b, options, folds, sorted(candidates), floor)
        bar = max(floor, NEAR_ENOUGH * min(errors.values()))
        k = min(k for k, error in errors.items() if error <= bar)
        below = max((tried for tried in errors if tried < k), default=k)
        above = min((tried for tried in errors if tried > k), default=k)
        between = np.concatenate((np.linspace(below, k, 4), np.linspace(k, above, 4)))
        candidates = {block * round(size / block) for size in between.tolist()} - errors.keys()
        if not candidates:
            break
    result = drive(solver, A, b, k, options, callback)
    if result.stop == "converged":  # an exact fit shows how many columns it takes
        k = len(result.support)
    errors = {tried: error for tried, error in errors.items() if error < np.inf}
    chosen = {"k": k, "held_out": sum(map(len, folds)), "held_out_errors": errors}
    return replace(result, info=result.info | chosen)


def row_labels(A: Operator) -> Array:
    """Number the rows from 0, in order of first appearance. Multiples of a row share its number.

    Rows are compared by their products with a few random vectors. Those are orthogonal to the mean
    row, so that rows with a large part in common are still told apart.
    """
    m, n = A.shape
    probes = np.random.default_rng(0).standard_normal((PROBES, n))
    mean_row = column_means(A)
    if n > 2 and norm(mean_row) > 0:
        unit = mean_row / norm(mean_row)
        probes = probes - np.outer(probes @ unit, unit.conj())
    sketch = np.column_stack([A.matvec(v) for v in probes])
    largest = sketch[np.arange(m), np.abs(sketch).argmax(axis=1), None]
    directions = np.round(sketch / np.where(largest == 0, 1, largest), 3) + 0.0  # no -0.0
    empty = np.flatnonzero(largest == 0)  # such rows reveal nothing of each other
    directions[empty, 0] = 2 + empty
    _, first, labels = np.unique(directions, axis=0, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[labels.ravel()]


def held_out_folds(A: Operator, what: str) -> tuple[list[Array], int]:
    """The sets of rows to hold out in turn, and the number of distinct rows.

    All copies of a row are in one fold: a row that the solver has seen is no test of its answer.
    `what` names the caller's option, for the error if the rows are too few.
    """
    labels = A.shared("row labels", lambda: row_labels(A))
    distinct = int(labels.max()) + 1
    if distinct < 4:
        raise NotApplicableError(
            f"{what} holds measurements out and needs at least 4 distinct rows, not {distinct}; "
            "multiples of a row count as one"
        )
    parts = np.array_split(np.random.default_rng(0).permutation(distinct), min(FOLDS, distinct))
    parts = parts[: -(-ENOUGH_HELD_OUT // len(parts[0]))]
    return [np.flatnonzero(np.isin(labels, part)) for part in parts], distinct


def _held_out_errors(
    solver: Entry[SolverTraits],
    A: Operator,
    b: Array,
    options: dict[str, Any],
    folds: list[Array],
    candidates: list[int],
    floor: float,
) -> dict[int, float]:
    """For each k, the relative error on the held-out rows, or infinity if the solver refuses it."""
    squares = dict.fromkeys(candidates, 0.0)
    center = options.get("center", False)
    B = b.reshape(len(b), -1)
    informative = B - B.mean(axis=0) if center else B
    scale = norm(informative[np.concatenate(folds)].ravel()) or 1.0
    for held in folds:
        seen = np.setdiff1d(np.arange(len(b)), held)
        training = A.take_rows(seen).prepare()
        error, best, best_k = np.inf, np.inf, 0
        for k in candidates:
            # Large k is the dearest to try, and cannot win once the prediction is exact, or
            # once the error has stayed above its least through two doublings from k >= 16.
            if error > floor and not (k > 4 * max(best_k, 16) and best < 0.5):
                try:
                    fit = drive(solver, training, b[seen], k, options)
                except NotApplicableError:  # such as music, for a k above the number of snapshots
                    if k == options.get("block", 1):
                        raise
                    squares[k] = np.inf
                    continue
                X = fit.x.reshape(A.shape[1], -1)[fit.support]
                R = B - np.column_stack([A.combine(fit.support, x.copy()) for x in X.T])
                miss = norm((R[held] - (R[seen].mean(axis=0) if center else 0)).ravel())
                error = miss / (norm(informative[held].ravel()) or 1.0)
                best, best_k = min((best, best_k), (error, k))
            squares[k] += (miss / scale) ** 2
    return {k: float(np.sqrt(total)) for k, total in squares.items()}
