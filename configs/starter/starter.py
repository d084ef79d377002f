"""A matrix, a signal, a solver and a metric of your own. starter.yaml names them."""

import numpy as np
import scipy.linalg


def toeplitz(rng, m, n):
    """A random filter's m outputs, with unit columns. Draw all that is random from `rng`."""
    taps = rng.standard_normal(m + n - 1)
    A = scipy.linalg.toeplitz(taps[n - 1 :], taps[n - 1 :: -1])
    return A / np.linalg.norm(A, axis=0)


def decaying(rng, n, k, ratio=0.9):
    """k nonzeros of random sign, each `ratio` times the size of the one before."""
    x = np.zeros(n)
    x[rng.choice(n, k, replace=False)] = rng.choice([-1, 1], k) * ratio ** np.arange(k)
    return x


def greedy(A, b, k, sigma, width=1):
    """Add the `width` best columns at a time, until the residual is down to the noise, `sigma`."""
    support, residual, steps = [], b, 0
    while np.linalg.norm(residual) > sigma + 1e-9 and len(support) < 2 * k:
        support += np.argsort(-np.abs(A.T @ residual))[:width].tolist()
        values = np.linalg.lstsq(A[:, support], b)[0]
        residual, steps = b - A[:, support] @ values, steps + 1
    x = np.zeros(A.shape[1])
    if support:
        x[support] = values
    return x, {"iterations": steps, "columns_chosen": len(support)}  # or just x


def worst_entry(x, x_hat, A, b):
    """The largest error in any one entry."""
    return np.abs(x_hat - x).max()
