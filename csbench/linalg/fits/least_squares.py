"""Least squares on a support that changes: the choice among three methods."""

from csbench.linalg.fits.base import Fit
from csbench.linalg.fits.iterative import IterativeFit
from csbench.linalg.fits.normal_equations import GramFit
from csbench.linalg.fits.qr import UpdatingQR
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator

# The most entries of A that a fit may hold as dense columns.
MOST_HELD = 2**25
# Conjugate gradients take tens of products, as many as fetching this many columns does.
FEW_COLUMNS = 64


def least_squares(A: Operator, b: Array, capacity: int, change: int) -> Fit:
    """An empty fit for supports of up to `capacity` columns, about `change` of them new a step."""
    capacity = min(capacity, A.shape[1])
    # Nearly as many columns as rows are ill-conditioned, and would take hundreds of products.
    quick = not A.explicit and change > FEW_COLUMNS and 2 * capacity <= A.shape[0]
    if quick or A.shape[0] * capacity > MOST_HELD:
        return IterativeFit(A, b)
    if change <= 2 and capacity <= A.shape[0]:
        return UpdatingQR(A, b, capacity)
    return GramFit(A, b, capacity)
