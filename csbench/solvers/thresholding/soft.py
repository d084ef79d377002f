"""Iterative soft thresholding, with the threshold set from the present interference."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import ndtri

from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator
from csbench.solvers.catalog import SOLVERS, Iterates, SolverTraits, Step
from csbench.stats.theory import donoho_tanner

SETTLED = 1e-6  # a step this much smaller than the residual no longer changes the answer


def soft_threshold(u: Array, threshold: float | Array) -> Array:
    """Shrink each magnitude by the threshold, down to zero, and keep the sign or phase."""
    if u.dtype.kind == "f":
        return u - np.clip(u, -threshold, threshold)
    return np.sign(u) * np.maximum(np.abs(u) - threshold, 0)


@SOLVERS.add(SolverTraits(max_iter=3000, needs_k=False))
def ist(
    A: Operator,
    b: Array,
    k: int | None,
    *,
    step: Step = 0.6,
    false_alarm: Annotated[
        float | None,
        Field(gt=0, lt=1, description="the share of zero entries let through: 0.4 m/n"),
    ] = None,
) -> Iterates:
    """Iterative soft thresholding with a constant false-alarm rate (Maleki and Donoho).

    The interference is step A* r. Its median magnitude gives its spread, and the threshold is
    the Gaussian quantile for the false-alarm rate.
    """
    m, n = A.shape
    rate = false_alarm or 0.4 * min(1, m / n)
    real = _is_real(A, b)
    medians = ndtri(rate / 2) / ndtri(0.25) if real else np.sqrt(np.log(rate) / np.log(0.5))
    x, r = np.zeros(n, b.dtype), b
    while True:
        interference = step * A.rmatvec(r)
        middle = np.partition(np.abs(interference), (n - 1) // 2)[(n - 1) // 2]
        x, previous = soft_threshold(x + interference, medians * middle), x
        support = np.flatnonzero(x != 0)
        r = b - A.combine(support, x[support])
        yield Iterate(support, x[support], norm(r))
        if norm(x - previous) <= SETTLED * norm(r):
            return "unchanged"


@SOLVERS.add(SolverTraits(max_iter=3000, needs_k=False))
def amp(
    A: Operator,
    b: Array,
    k: int | None,
    *,
    threshold: Annotated[
        float | None, Field(gt=0, description="in units of |z|/sqrt(m): the minimax value for m/n")
    ] = None,
) -> Iterates:
    """Approximate message passing (Donoho, Maleki and Montanari).

    z = b - Ax + z (the summed derivative of the thresholding)/m. That last term keeps the
    interference Gaussian, with spread |z|/sqrt(m), if the entries of A are independent.
    """
    m, n = A.shape
    real = _is_real(A, b)
    alpha = threshold or donoho_tanner(min(m / n, 0.95), "signed" if real else "complex").threshold
    x, z = np.zeros(n, b.dtype), b
    while True:
        u, cut = x + A.rmatvec(z), alpha * norm(z) / np.sqrt(m)
        x, previous = soft_threshold(u, cut), x
        support = np.flatnonzero(x != 0)
        r = b - A.combine(support, x[support])
        z = r + (z * len(support) if real else _complex_reaction(A, z, u[support], cut)) / m
        yield Iterate(support, x[support], norm(r))
        if norm(x - previous) <= SETTLED * norm(r):
            return "unchanged"


def _complex_reaction(A: Operator, z: Array, u: Array, cut: float) -> Array:
    """The derivatives in u and in its conjugate. Only complex entries average the second away."""
    shrinkage = cut / (2 * np.abs(u))
    conjugate_part = np.sum(shrinkage * np.sign(u) ** 2) if A.dtype.kind == "f" else 0
    return z * np.sum(1 - shrinkage) + z.conj() * conjugate_part


def _is_real(A: Operator, b: Array) -> bool:
    """Whether the interference is real, whatever the type that holds it."""
    return b.dtype.kind == "f" or not (b.imag.any() or A.rmatvec(b).imag.any())
