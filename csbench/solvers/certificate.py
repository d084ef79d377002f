"""Proof that basis pursuit recovers a known x, cheaper than solving for it.

x is the only vector of least 1-norm with its measurements if its columns are independent and
some y has A* y = sign(x) on the support and |A* y| < 1 elsewhere.
"""

import numpy as np

from csbench.linalg.kernels import Array
from csbench.linalg.operator import Operator
from csbench.linalg.qr import UpdatingQR

ROUNDS = 12
PINNED_AT = 0.8  # well inside the limit, so that the next round disturbs less
LIMIT = 1 - 1e-6


def certifies(A: Operator, x: Array) -> bool:
    """True if a certificate was found, for a real A and x. False settles nothing.

    Starts from the shortest y that fits the signs. Each round pins the violated constraints
    inside their limit and takes the shortest y again.
    """
    m = A.shape[0]
    columns = np.flatnonzero(x)
    targets = np.sign(x[columns]).astype(np.float64)
    fit = UpdatingQR(A, np.zeros(m), m)
    for _ in range(ROUNDS):
        if len(targets) > m:
            break
        fit.add(columns)
        if len(fit.support) < len(targets):
            break
        z = A.rmatvec(fit.dual(targets)[0])
        if np.abs(z[fit.support] - targets).max(initial=0) > 1e-8:
            break
        z[fit.support] = 0
        columns = np.flatnonzero(np.abs(z) >= LIMIT)
        if len(columns) == 0:
            return True
        targets = np.concatenate((targets, PINNED_AT * np.sign(z[columns])))
    return False
