"""Complex and grouped programs, by Newton's method on a working set.

This is the proximal method of multipliers (Rockafellar 1976) with semismooth Newton steps, as Li,
Sun and Toh (2018) use for the lasso. At the optimum b = Ax + e + penalty y, with |e| <= sigma. Each
round solves the optimality conditions with a pull toward its start, and then searches A for the
groups whose constraints y breaks.

The step of a round is balance x stiffness, and its damping is balance / stiffness. The balance
follows how far x moves over how far y moves, so it suits entries of any size, even those that only
fit faint noise. A greater stiffness takes fewer rounds, but each of them takes more Newton steps.
"""

import numpy as np

from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import NO_INDICES, Array, norm
from csbench.linalg.operators.structured import entries_of
from csbench.linalg.selection import top
from csbench.solvers.convex.newton_round import Round
from csbench.solvers.convex.program import Attempt, Program
from csbench.solvers.convex.working_set import WorkingSet

MOST_COLUMNS = 1536  # beyond this, the cube of the support costs more than first-order steps
FEWEST_NEW = 32  # a search admits this many groups, or half as many as the support has
SLACK = 0.3  # an unused group this far inside its constraint gives up its slot
FIRST_BALANCE = 0.6  # times |b| / |y|
MOST_REBALANCED = 1000  # the factor by which one round may change the balance
FIRST_STIFFNESS, MOST_STIFFNESS = 3.0, 1e5
EASY = 5  # the Newton steps of a round after which the stiffness may double
MOST_ROUNDS = 200


def newton(program: Program, x0: Array | None) -> Attempt:
    """Gives up if the working set outgrows its room."""
    A, b, N, sigma, penalty, gap = program
    gap, length = max(gap, program.precision), norm(b)
    held = WorkingSet(A, b.dtype, MOST_COLUMNS)
    new = program.tightest(b, FEWEST_NEW)[0]
    rate = N.on(new).sizes(A.correlate(entries_of(new, N.group), b)) / N.scales[new]
    if not rate.any():
        return "optimal" if penalty else "infeasible"
    shortest = length / rate.max()  # the |y| at which a multiple of b first meets a constraint
    x, e, y = np.zeros((0, N.group), b.dtype), np.zeros_like(b), np.zeros_like(b)
    if x0 is not None and x0.any():
        new = top(N.sizes(x0), held.capacity // 2 + 1)
        x = x0.reshape(-1, N.group)[new]
        y = (b - A.combine(entries_of(new, N.group), x.ravel())) / penalty
        y /= program.tightest(y, 1)[1].max(initial=1)
    free, balance, stiffness = NO_INDICES, FIRST_BALANCE * length / shortest, FIRST_STIFFNESS
    for _ in range(MOST_ROUNDS):
        if len(held.admit(new, free)) < len(new):
            return None
        x = np.concatenate((x, np.zeros((len(held.groups) - len(x), N.group), b.dtype)))
        equation = Round(program, held, x, e, y, balance * stiffness, balance / stiffness)
        point, steps = equation.solve()
        if point is None:
            new, stiffness = NO_INDICES, stiffness / 4
            continue
        before = y
        x, e, y = point.x.reshape(-1, N.group), point.e.ravel(), point.y.ravel()
        sizes = np.zeros(len(N.weights))
        sizes[held.groups] = equation.one_norm.sizes(x)
        active = np.flatnonzero(sizes[held.groups])
        r = b - (equation.C.T @ point.x).ravel()
        yield Iterate(entries_of(held.groups[active], N.group), x[active].ravel(), norm(r))

        count = max(FEWEST_NEW, len(active) // 2)
        new, outside = program.tightest(y, count, held.groups)
        inside = equation.one_norm.tightness(point.z)
        worst, new = max(inside.max(), outside.max(initial=0)), new[outside > 1 + gap / 10]
        free = np.flatnonzero((inside < 1 - SLACK) & (sizes[held.groups] == 0))
        allowed = max(gap * (sigma + penalty * norm(y)) / 10, program.precision / 10 * length)
        met = norm(r - e - penalty * y) <= allowed and worst <= 1 + gap / 2
        if met and program.relative_gap(sizes, norm(r), y, worst) <= gap:
            return "optimal"
        if len(new) == 0 and program.proves_infeasible(y - before):
            return "infeasible"
        primal, dual = equation.distances(point)
        if primal and dual:
            balance = np.clip(primal / dual, balance / MOST_REBALANCED, balance * MOST_REBALANCED)
        if steps <= EASY and len(new) < count:
            stiffness = min(2 * stiffness, MOST_STIFFNESS)
    return "unchanged"
