"""Exact basis pursuit for real matrices, by an active-set method.

The dual problem is to maximise b.y - sigma |y| subject to |A* y| <= 1. Throughout, y is
feasible, the support lies on constraints that y meets, and x has their signs. Each step moves y
uphill along those constraints until it meets another, adds that column, and refits x, dropping
columns whose sign would flip as Lawson and Hanson do for nonnegative least squares.

A new column correlates with a direction that is orthogonal to the support, so it is independent
of the support, and it strictly lowers the residual, or the 1-norm once the residual is sigma.
So ties and repeated columns cannot make the method cycle, as they can a homotopy.
"""

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.fits.base import Iterate
from csbench.linalg.fits.qr import UpdatingQR
from csbench.linalg.kernels import NO_INDICES, Array, add_multiple, inner, norm
from csbench.linalg.operators.base import Operator
from csbench.linalg.selection import joined
from csbench.solvers.catalog import Iterates

WATCHED = 16
FEASIBLE = 1 + 1e-10
ROUNDING = 1e-14  # a relative residual that has no direction worth following


def active_set(A: Operator, b: Array, sigma: float) -> Iterates:
    fit = UpdatingQR(A, b, min(A.shape))
    constraints = Constraints(A, fit.dependence)
    y, x, signs = np.zeros(len(b)), np.empty(0), np.empty(0)
    direction, reach, length = b, np.inf, norm(b)
    while True:
        column, sign, step = constraints.first_met(y, direction, reach, fit.support)
        fit.add(column)
        if len(fit.support) == len(x):
            return "infeasible" if reach == np.inf else "optimal"
        add_multiple(y, step, direction)
        x, signs = np.concatenate((x, [0.0])), np.concatenate((signs, [sign]))
        while True:
            target, r, best_y = _optimum_on_support(fit, signs, sigma)
            blocking, x = _advance(x, target, signs)
            if blocking < 0:
                break
            fit.remove(np.array([blocking]))
            signs = np.concatenate((signs[:blocking], signs[blocking + 1 :]))
        residual = norm(r)
        yield Iterate(fit.support, x, residual)
        if residual <= ROUNDING * length:
            return "optimal"
        direction, reach = (r, np.inf) if best_y is None else (best_y - y, 1.0)


def _optimum_on_support(
    fit: UpdatingQR, signs: Array, sigma: float
) -> tuple[Array, Array, Array | None]:
    """x, its residual and y, were the support and signs final.

    While least squares leaves more than sigma, the dual rises without bound along the residual.
    """
    least = norm(fit.residual)
    if least < 1e-3 * norm(fit.b):
        fit.clean_residual()
    if least >= sigma:
        return fit.values, fit.residual.copy(), None
    u, d = fit.dual(signs)
    penalty = np.sqrt(sigma**2 - least**2) / norm(u)
    r = fit.residual + penalty * u
    return fit.values - penalty * d, r, r / penalty


@kernel
def _advance(x: Array, target: Array, signs: Array) -> tuple[int, Array]:
    """Move x toward the target. If an entry reaches zero first, give its place and omit it."""
    blocking, share = -1, np.inf
    for i in range(len(x)):
        if target[i] * signs[i] < 0 and x[i] / (x[i] - target[i]) < share:
            blocking, share = i, x[i] / (x[i] - target[i])
    if blocking < 0:
        return -1, target
    moved = x.copy()
    for i in range(len(x)):
        moved[i] = signs[i] * max(signs[i] * (x[i] + share * (target[i] - x[i])), 0.0)
    return blocking, joined(moved[:blocking], moved[blocking + 1 :])


class Constraints:
    """Finds the first constraint |a.y| <= 1 that a ray meets, mostly with one column search.

    The watched columns, the tightest of the last search, bound the step. Constraints are linear
    along the ray, so any that is met sooner is violated at that bound, where a search finds it.
    """

    def __init__(self, A: Operator, dependence: float) -> None:
        self.A = A
        self.dependence = dependence
        self.watched = NO_INDICES
        self.columns = np.empty((0, A.shape[0]))  # the watched ones, as rows

    def first_met(
        self, y: Array, direction: Array, reach: float, support: Array
    ) -> tuple[Array, float, float]:
        """The column (or none, within `reach`) in an array, its sign, and the step to it."""
        column, sign, step = NO_INDICES, 0.0, reach
        searched = complete = False
        while True:
            first, side, sooner = _earliest(self.columns, y, direction, self.dependence, reach)
            if sooner < step:
                column, sign, step = self.watched[first : first + 1], side, sooner
            elif searched:
                break
            if complete:
                break
            probe = direction if step == np.inf else y + step * direction
            self.watched, z = self.A.largest(probe, WATCHED, support)
            self.columns = self.A.columns(self.watched, np.empty((len(z), len(y))))
            searched = True
            if step < np.inf:
                if len(z) == 0 or abs(z[0]) <= FEASIBLE:
                    break
                complete = abs(z[-1]) <= FEASIBLE  # every violated constraint is now watched
        return column, sign, step


@kernel
def _earliest(
    columns: Array, y: Array, direction: Array, dependence: float, reach: float
) -> tuple[int, float, float]:
    """Which |a.(y + step direction)| first reaches 1, with its sign and that step."""
    first, sign, step = -1, 0.0, np.inf
    noise = dependence * norm(direction)  # a slower rate is only rounding error
    for i in range(len(columns)):
        z, rate = inner(columns[i], y), inner(columns[i], direction)
        side = 1.0 if rate > 0 else -1.0
        needed = max(0.0, 1 - side * z) / abs(rate)
        met = needed < step and abs(z + reach * rate) > FEASIBLE
        if met and abs(rate) > noise * norm(columns[i]):
            first, sign, step = i, side, needed
    return first, sign, step
