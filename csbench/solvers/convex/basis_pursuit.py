"""Basis pursuit: the least 1-norm subject to |Ax - b| <= sigma."""

from typing import Annotated

from pydantic import Field

from csbench.linalg.fits.least_squares import MOST_HELD
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator
from csbench.solvers.catalog import SOLVERS, Iterates, SolverTraits
from csbench.solvers.convex.active_set import active_set
from csbench.solvers.convex.primal_dual import primal_dual

Gap = Annotated[
    float, Field(gt=0, description="the relative duality gap that ends the first-order method")
]


@SOLVERS.add(SolverTraits(max_iter=20_000, needs_k=False, keeps_column_scale=True))
def bp(A: Operator, b: Array, k: int | None, *, gap: Gap = 1e-8) -> Iterates:
    """Basis pursuit: the least 1-norm with Ax = b."""
    return bpdn(A, b, k, sigma=0.0, gap=gap)


@SOLVERS.add(SolverTraits(max_iter=20_000, needs_k=False, keeps_column_scale=True, told=("sigma",)))
def bpdn(
    A: Operator,
    b: Array,
    k: int | None,
    *,
    sigma: Annotated[
        float | None, Field(ge=0, description="the residual allowed: 0, or in experiments |e|")
    ] = None,
    gap: Gap = 1e-8,
) -> Iterates:
    """Basis pursuit denoising: the least 1-norm with |Ax - b| at most sigma."""
    sigma = sigma or 0.0
    if norm(b) <= sigma:
        return "optimal"
    if is_exact(A, b):
        return (yield from active_set(A, b, sigma))
    return (yield from primal_dual(A, b, sigma, gap))


def is_exact(A: Operator, b: Array) -> bool:
    """Whether the problem goes to the active-set method."""
    return A.explicit and b.dtype.kind == "f" and A.shape[0] * min(A.shape) <= MOST_HELD
