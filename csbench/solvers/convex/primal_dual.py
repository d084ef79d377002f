"""Basis pursuit from products alone, for complex and matrix-free problems.

The primal-dual hybrid gradient step of Chambolle and Pock, inside a reflected Halpern iteration
with restarts (Lu and Yang), which converges linearly when the solution is sparse. It runs on
unit columns with a weighted 1-norm: the same problem, better conditioned.
"""

import itertools
from typing import NamedTuple

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.fits.base import Iterate
from csbench.linalg.fits.iterative import least_norm
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator, is_single
from csbench.solvers.catalog import Iterates
from csbench.solvers.thresholding.soft import soft_threshold


class PrimalDual(NamedTuple):
    """The primal and dual variables, with their products, which follow them by linearity."""

    u: Array
    y: Array
    Bu: Array
    By: Array


def primal_dual(A: Operator, b: Array, sigma: float, gap: float) -> Iterates:
    B = A.view(unit=True)
    precision = 1e-5 if is_single(A.dtype) else 1e-10
    gap, length = max(gap, precision), norm(b)
    # The dual would grow without end on an infeasible problem, so least squares looks first.
    closest = least_norm(B, b, max(sigma, precision * length / 10))
    r = b - B.matvec(closest)
    settled = norm(B.rmatvec(r)) < 100 * precision * norm(r)  # and not merely slow
    if settled and norm(r) > sigma + 1e-5 * length:
        yield Iterate(np.arange(len(closest)), closest * B.weights, norm(r))
        return "infeasible"

    costs = np.where(B.weights > 0, B.weights, B.weights.max())
    step = 1 / _spectral_bound(B)
    balance = float(np.median(costs)) * np.sqrt(len(b)) / length  # a guess at |y|/|u|
    m, n = B.shape
    anchor = point = PrimalDual(*(np.zeros(size, b.dtype) for size in (n, m, m, n)))
    age, first, last = 0, 0.0, np.inf
    for count in itertools.count(1):
        new = _step(B, b, sigma, costs, point, step / balance, step * balance)
        support, residual = np.flatnonzero(new.u != 0), norm(b - new.Bu)
        yield Iterate(support, new.u[support] * B.weights[support], residual)
        if residual <= sigma + gap * length and _relative_gap(b, sigma, costs, new) <= gap:
            return "optimal"

        movement = np.hypot(balance * norm(new.u - point.u), norm(new.y - point.y))
        first = first if age else movement
        age += 1
        stale = age >= 0.36 * count or last < movement <= 0.8 * first
        if age > 1 and (movement <= 0.2 * first or stale):
            primal, dual = norm(new.u - anchor.u), norm(new.y - anchor.y)
            if primal > precision * norm(new.u) and dual > precision * norm(new.y):
                balance = np.sqrt(balance * dual / primal)
            anchor = point = new
            age, last = 0, np.inf
        else:
            pull, last = 1 / (age + 1), movement
            parts = zip(new, point, anchor, strict=True)
            point = PrimalDual(*(_halpern(*part, pull) for part in parts))
    raise AssertionError("the count has no end")


def _step(
    B: Operator, b: Array, sigma: float, costs: Array, point: PrimalDual, primal: float, dual: float
) -> PrimalDual:
    u = soft_threshold(point.u + primal * point.By, primal * costs)
    Bu = B.matvec(u)
    y = point.y + dual * (b - 2 * Bu + point.Bu)
    y *= max(0.0, 1 - dual * sigma / (norm(y) or 1.0))
    return PrimalDual(u, y, Bu, B.rmatvec(y))


@kernel
def _halpern(new: Array, old: Array, anchor: Array, pull: float) -> Array:
    """The reflection of `old` in `new`, pulled toward the anchor."""
    mixed = np.empty(len(new), new.dtype)
    for i in range(len(new)):
        mixed[i] = (1 - pull) * (2 * new[i] - old[i]) + pull * anchor[i]
    return mixed


def _relative_gap(b: Array, sigma: float, costs: Array, point: PrimalDual) -> float:
    """Against the lower bound that y gives once it is scaled to be feasible."""
    objective = costs @ np.abs(point.u)
    excess = max(1.0, np.max(np.abs(point.By) / costs))
    bound = (np.vdot(b, point.y).real - sigma * norm(point.y)) / excess
    return abs(objective - bound) / objective if objective else np.inf


def _spectral_bound(B: Operator) -> float:
    """A little above the largest singular value, by power iteration."""
    v = np.random.default_rng(0).standard_normal(B.shape[0])
    for _ in range(30):
        v = B.matvec(B.rmatvec(v / norm(v)))
    return 1.05 * np.sqrt(norm(v))
