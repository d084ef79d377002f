"""Proof that basis pursuit recovers a known x, cheaper than solving for it.

x is the only vector of least 1-norm with its measurements if its columns are independent and
some y has A* y = sign(x) on the support and |A* y| < 1 elsewhere.
"""

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array, add_multiple
from csbench.linalg.operators.base import Operator
from csbench.linalg.selection import contains

ROUNDS, SWEEPS = 12, 200
MORE_WATCHED = 48  # the m tightest constraints are watched at first, and this many more a round
AIM, OVERSHOOT = 0.99, 1.9  # any overshoot below 2 converges, and one near 2 does so soonest
LIMIT = 1 - 1e-6


def certifies(A: Operator, x: Array) -> bool:
    """True if a certificate was found, for a real A and x. False settles nothing.

    Starts from the shortest y that fits the signs, and moves it orthogonally to the support by
    the relaxation method of Agmon and Motzkin: each violated constraint pushes y back inside.
    """
    m = A.shape[0]
    support = np.flatnonzero(x)
    if len(support) > m:
        return False
    signs = np.sign(x[support])
    Q, R = np.linalg.qr(A.columns(support, np.empty((len(support), m))).T)
    if (np.abs(R.diagonal()) <= 1e-8 * np.linalg.norm(R, axis=0)).any():
        return False
    y = Q @ np.linalg.solve(R.T, signs)
    watched, columns, normals = support[:0], np.empty((0, m)), np.empty((0, m))
    for count in (m, *[MORE_WATCHED] * ROUNDS):
        tightest, z = A.largest(y, count, support)
        if len(z) == 0 or abs(z[0]) < LIMIT:
            return bool(np.abs(A.correlate(support, y) - signs).max(initial=0) < 1e-8)
        new = tightest[~contains(watched, tightest)]
        added = A.columns(new, np.empty((len(new), m)))
        watched, columns = np.concatenate((watched, new)), np.concatenate((columns, added))
        normals = np.concatenate((normals, added - added @ Q @ Q.T))
        moves = np.zeros(len(watched))
        if not _relax(normals @ normals.T, columns @ y, moves):
            break
        y += moves @ normals
    return False


@kernel
def _relax(gram: Array, z: Array, moves: Array) -> bool:
    """Move along the normals until every |z| is under the limit, if the sweeps suffice."""
    for _ in range(SWEEPS):
        inside = True
        for j in range(len(z)):
            if not abs(z[j]) < LIMIT:
                inside = False
                move = -OVERSHOOT * (z[j] - np.sign(z[j]) * AIM) / gram[j, j]
                moves[j] += move
                add_multiple(z, move, gram[j])
        if inside:
            return True
    return False
