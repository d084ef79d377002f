"""Proof that basis pursuit recovers a known x, cheaper than solving for it.

x is the only vector of least 1-norm with its measurements if its columns are independent and
some y has A* y = sign(x) on the support and |A* y| < 1 elsewhere.
"""

import numpy as np

from csbench.linalg.kernels import Array, add_multiple, inner, kernel
from csbench.linalg.operator import Operator

ROUNDS, SWEEPS = 12, 200
NEAR = 0.75  # a constraint this tight is watched from then on
AIM, OVERSHOOT = 0.99, 1.9  # any overshoot below 2 converges, and one near 2 does so soonest
LIMIT = 1 - 1e-6


def certifies(A: Operator, x: Array) -> bool:
    """True if a certificate was found, for a real A and x. False settles nothing.

    Starts from the shortest y that fits the signs, and moves it orthogonally to the support by
    the relaxation method of Agmon and Motzkin: each violated constraint pushes y back inside.
    """
    m, n = A.shape
    support = np.flatnonzero(x)
    if len(support) > m:
        return False
    signs = np.sign(x[support])
    Q, R = np.linalg.qr(A.columns(support, np.empty((len(support), m))).T)
    if (np.abs(R.diagonal()) <= 1e-8 * np.linalg.norm(R, axis=0)).any():
        return False
    y, watched = Q @ np.linalg.solve(R.T, signs), np.zeros(n, bool)
    for _ in range(ROUNDS):
        z = A.rmatvec(y)
        if np.abs(z[support] - signs).max(initial=0) > 1e-8:
            break
        z[support] = 0
        if np.abs(z).max() < LIMIT:
            return True
        watched |= np.abs(z) > NEAR
        normals = A.columns(np.flatnonzero(watched), np.empty((watched.sum(), m)))
        normals -= normals @ Q @ Q.T
        if not _relax(normals, z[watched], y):
            break
    return False


@kernel
def _relax(normals: Array, z: Array, y: Array) -> bool:
    """Move y until every |z + normal . move| is under the limit, if the sweeps suffice."""
    move = np.zeros_like(y)
    for _ in range(SWEEPS):
        inside = True
        for j, normal in enumerate(normals):
            level = z[j] + inner(normal, move)
            if not abs(level) < LIMIT:
                inside = False
                excess = level - np.sign(level) * AIM
                add_multiple(move, -OVERSHOOT * excess / inner(normal, normal), normal)
        if inside:
            y += move
            return True
    return False
