"""The two steps that the hard-thresholding solvers share: the start, and the threshold."""

from collections.abc import Generator

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import NO_INDICES, Array, norm
from csbench.linalg.operators.base import Operator
from csbench.linalg.selection import hard_threshold, joined


def largest_entries(A: Operator, x: Array, k: int) -> tuple[Array, Array]:
    """H_k(x), as a support and its values."""
    return A.keep_largest(np.arange(len(x)), x, k)


def starting_point(
    A: Operator, b: Array, k: int, x0: Array | None
) -> Generator[Iterate, None, tuple[Array, Array, Array]]:
    """Returns the support, the values and the residual of H_k(x0), or of zero if there is no x0.

    It yields H_k(x0) as the first iterate, so that the answer is never worse than the start.
    """
    if x0 is None:
        return NO_INDICES, b[:0], b
    support, values = largest_entries(A, x0, k)
    r = b - A.combine(support, values)
    yield Iterate(support, values, norm(r))
    return support, values, r


def threshold_union(
    A: Operator, support: Array, values: Array, new: Array, correlations: Array, step: float, k: int
) -> tuple[Array, Array]:
    """H_k of the vector that is `values` on the support and step A* r on the new columns."""
    if A.ungrouped is A:  # one call into compiled code is quicker than two
        return _threshold_union(support, values, new, correlations, step, k)
    return A.keep_largest(*_union(support, values, new, correlations, step), k)


@kernel
def _threshold_union(
    support: Array, values: Array, new: Array, correlations: Array, step: float, k: int
) -> tuple[Array, Array]:
    indices, z = _union(support, values, new, correlations, step)
    return hard_threshold(indices, z, k)


@kernel
def _union(
    support: Array, values: Array, new: Array, correlations: Array, step: float
) -> tuple[Array, Array]:
    z = joined(values, correlations)
    for i in range(len(values), len(z)):
        z[i] *= step
    return joined(support, new), z
