"""Recovering signals from a user's own files, and judging how far to trust the answer."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from csbench.errors import InputError
from csbench.files import SizeError, read_image, read_matrix, read_vectors
from csbench.files.variables import shape_text
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.inputs import wrap
from csbench.problems.bases import Basis
from csbench.solvers import Result, solve

PICTURES = (".png", ".jpg", ".jpeg")
POOR_FIT = 0.1  # of |b|: noise alone leaves this much only below 20 dB
POOR_PREDICTION = 0.5  # of the held-out measurements; x = 0 scores 1


@dataclass(frozen=True)
class Problem:
    """Each column of `b` is A times a signal, which is the same column of `truth`."""

    A: Operator
    b: Array
    truth: Array | None = None
    shape: tuple[int, ...] = ()  # of a signal


@dataclass(frozen=True)
class Recovery:
    """One signal. With a basis, `result` is about the coefficients and `x` is their synthesis."""

    x: Array
    result: Result
    residual: float  # |Ax - b|/|b|
    error: float | None  # |x - truth|/|truth|, or |x| if the truth is zero

    @property
    def prediction(self) -> float | None:
        """The least relative error on held-out measurements, if k was chosen on them."""
        errors = self.result.info.get("held_out_errors")
        return min(errors.values()) if errors else None


def load_problem(
    matrix: str,
    measurements: str,
    truth: str | None = None,
    shape: tuple[int, ...] | None = None,
    transpose: bool = False,
) -> Problem:
    """Read the files, and check that they belong together."""
    A = read_matrix(matrix)
    A = A.T if transpose else A
    m, n = A.shape
    try:
        b = read_vectors(measurements, m)
    except SizeError as error:
        remedy = "check that the files belong together"
        if n in error.shape:
            remedy = f"the transpose fits: {'leave out' if transpose else 'add'} --transpose"
        raise InputError(
            f"{matrix} is {m} x {n} and so gives {m} measurements, but {measurements} holds "
            f"{shape_text(error.shape)} numbers; {remedy}"
        ) from None
    shape = shape or (n,)
    if math.prod(shape) != n:
        raise InputError(
            f"--shape {shape_text(shape)} has {math.prod(shape)} entries, but {matrix} has {n} "
            "columns; give a shape with one entry for each"
        )
    signals = None if truth is None else _read_truth(truth, shape, b.shape[1])
    return Problem(wrap(A, reorder=True), b, signals, shape)


def _read_truth(spec: str, shape: tuple[int, ...], count: int) -> Array:
    """Vectors, or one signal laid out in its own shape."""
    n = math.prod(shape)
    if Path(spec).suffix.lower() in PICTURES:
        signals = read_image(spec)
        if signals.shape != shape:
            raise InputError(
                f"{spec} is {shape_text(signals.shape)} pixels, but a signal's shape is "
                f"{shape_text(shape)}; give --shape ROWSxCOLUMNS and a picture of that size"
            )
    else:
        try:
            signals = read_vectors(spec, n)
        except SizeError as error:
            if error.shape != shape:
                raise
            signals = read_vectors(spec)
    signals = signals.reshape(n, -1)
    if signals.shape[1] != count:
        raise InputError(
            f"{spec} holds {signals.shape[1]} signal(s), but there are {count} vector(s) of "
            "measurements; give one signal for each"
        )
    return signals


def recover_signals(
    problem: Problem, k: int | None, method: str, options: Mapping[str, Any], basis: Basis | None
) -> Iterator[Recovery]:
    """Solve for each vector of measurements, with one prepared operator. No k means choose it."""
    A = (basis.compose(problem.A) if basis else problem.A).prepare()
    for i, b in enumerate(problem.b.T):
        result = solve(A, b, "auto" if k is None else k, method, **options)
        x = basis.synthesise(result.x).astype(result.x.dtype) if basis else result.x
        error = None
        if problem.truth is not None:
            truth = problem.truth[:, i]
            error = _norm(x - truth) / (_norm(truth) or 1.0)
        yield Recovery(x, result, result.residual_norm / (_norm(b) or 1.0), error)


def _norm(v: Array) -> float:
    """In double precision: the squares of small single-precision entries underflow."""
    return float(np.linalg.norm(v.astype(np.result_type(v, np.float64))))


def doubts(recovery: Recovery, shape: tuple[int, int]) -> Iterator[str]:
    """Reasons not to trust a recovery with a matrix of this shape."""
    m, n = shape
    result, prediction = recovery.result, recovery.prediction
    if recovery.residual > POOR_FIT:
        yield (
            f"poor fit: the residual is {recovery.residual:.0%} of the measurements. Unless that "
            "is their noise, try a larger -k, another --solver or a --basis"
        )
    elif prediction is not None and prediction > POOR_PREDICTION and result.stop != "converged":
        yield (
            f"poor fit: held-out measurements are missed by {prediction:.0%}. "
            "The signal may not be sparse enough for so few measurements"
        )
    if m < n and 2 * len(result.support) > m:
        yield (
            f"{len(result.support)} nonzeros is more than half of the {m} measurements, "
            "so a small residual does not show that this is the signal"
        )
    if result.stop in ("diverged", "infeasible", "max_iter"):
        yield f"the solver did not finish ({result.stop}); try another --solver or --option"
