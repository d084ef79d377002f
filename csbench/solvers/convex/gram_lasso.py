"""The real lasso, solved exactly on a working set that takes in many columns at each search."""

import numpy as np

from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import Array, norm
from csbench.linalg.selection import top
from csbench.solvers.convex.gram_active_set import MARGIN, GramLasso, Support, descend
from csbench.solvers.convex.program import Attempt, Program
from csbench.solvers.convex.working_set import WorkingSet

MOST_COLUMNS = 4096
FEWEST_NEW, GROWTH = 32, 0.25  # a search admits this many columns, or this share of the support


def gram_lasso(program: Program, x0: Array | None) -> Attempt:
    """Gives up if the set outgrows its room, or if the Gram matrix has cost too much accuracy."""
    A, b, N, _, penalty, gap = program
    m = len(b)
    held = WorkingSet(A, b.dtype, min(MOST_COLUMNS, m + max(FEWEST_NEW, int(GROWTH * m))))
    support, size = Support.empty(min(m, held.capacity), held.capacity), 0
    x, signs, c = support.x, support.signs, np.empty(held.capacity)
    if x0 is None:
        new = program.tightest(b, FEWEST_NEW)[0]
    else:
        new = top(x0, min(m, held.capacity))
        x[: len(new)] = x0[new]
    for _ in range(100 + 10 * m):
        slots = held.admit(new, np.flatnonzero(signs[: held.size] == 0))
        if len(slots) == 0 < len(new):
            return None
        C, part = held.rows[: held.size], N.on(held.groups)
        c[slots] = C[slots] @ b
        problem = GramLasso(held.gram, c[: len(C)], penalty * part.weights, N.nonnegative)
        size, steps = descend(problem, support, size)
        if steps < 0:
            return None
        places = support.columns[:size]
        r = b - x[: len(C)] @ C
        yield Iterate(held.groups[places], x[places], norm(r))
        new, tightness = program.tightest(
            r / penalty, max(FEWEST_NEW, int(GROWTH * size)), held.groups
        )
        new = new[tightness > 1 + MARGIN]
        if len(new) == 0 or (steps == 0 and len(slots) and x0 is None):
            break
        x0 = None
    else:
        return None
    # The optimality conditions, from the columns themselves and not from their Gram matrix.
    z = C @ r / penalty
    errors = np.abs(z - signs[: len(C)] * part.weights)[places] / part.scales[places]
    worst = np.concatenate((errors, part.tightness(z) - 1, tightness - 1)).max(initial=0)
    return "optimal" if worst <= max(gap, MARGIN) else None
