"""Iterative hard thresholding.

H_k(x + step A* r) can hold only the present support and the k largest correlations outside it,
so the rest of A* r is never computed in full precision.
"""

from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.structured import restrict_sign
from csbench.solvers.catalog import (
    SOLVERS,
    Iterates,
    Nonnegative,
    SolverTraits,
    Start,
    Step,
    StopOnRise,
)
from csbench.solvers.thresholding.steps import starting_point, threshold_union

HALVINGS = 30


@SOLVERS.add(SolverTraits(max_iter=1000, residual_may_rise=True))
def iht(
    A: Operator,
    b: Array,
    k: int,
    *,
    step: Step = 1.0,
    stop_on_rise: StopOnRise = False,
    nonnegative: Nonnegative = False,
    x0: Start = None,
) -> Iterates:
    """Iterative hard thresholding (Blumensath and Davies): x = H_k(x + step A* r)."""
    A = restrict_sign(A, nonnegative)
    support, x, r = yield from starting_point(A, b, k, x0)
    while True:
        g, new, g_new = A.gradient(r, support, k)
        support, x = threshold_union(A, support, x + step * g, new, g_new, step, k)
        r = b - A.combine(support, x)
        yield Iterate(support, x, norm(r))


@SOLVERS.add(SolverTraits(max_iter=1000, residual_may_rise=True))
def niht(
    A: Operator, b: Array, k: int, *, nonnegative: Nonnegative = False, x0: Start = None
) -> Iterates:
    """Normalised IHT: the best step on the present support, halved until the residual falls."""
    A = restrict_sign(A, nonnegative)
    support, x, r = yield from starting_point(A, b, k, x0)
    while True:
        g, new, g_new = A.gradient(r, support, k)
        # At the start, and where g vanishes on the support, the new columns set the step.
        along = (support, g) if norm(g) > 1e-12 * norm(g_new) else (new, g_new)
        if len(along[0]) == 0:
            return "unchanged"
        step = (norm(along[1]) / norm(A.combine(*along))) ** 2
        for _ in range(HALVINGS):
            trial = threshold_union(A, support, x + step * g, new, g_new, step, k)
            r_trial = b - A.combine(*trial)
            if norm(r_trial) < norm(r):
                break
            step /= 2
        else:
            return "unchanged"
        (support, x), r = trial, r_trial
        yield Iterate(support, x, norm(r))
