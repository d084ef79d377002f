"""The solvers as their papers state them, in plain NumPy and SciPy.

The tests compare csbench with these, and the benchmark times them where no package has the
solver. They share no code with csbench. Each is a generator of iterates (x, r) for an array with
unit columns. They are written as a careful researcher would: partial sorts, products on the
support alone, and a new Cholesky factorisation at each step.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse.linalg
import scipy.special
from numpy.typing import NDArray

Array = NDArray[Any]
Iterates = Iterator[tuple[Array, Array]]


def finish(iterates: Iterates, b: Array, max_iter: int, tol: float = 1e-10) -> Array:
    """The x of least residual, stopping at a small residual, a huge one or a repeated iterate."""
    length = np.linalg.norm(b)
    best, least = None, np.inf
    seen: dict[bytes, float] = {}
    for x, r in islice(iterates, max_iter):
        residual, key = float(np.linalg.norm(r)), (x != 0).nonzero()[0].tobytes()
        if residual < least:
            best, least = x, residual
        repeated = abs(seen.get(key, np.inf) - residual) <= 1e-9 * residual
        if repeated or not tol * length < residual < 1e4 * length:
            break
        seen[key] = residual
    assert best is not None
    return best


def until_rise(iterates: Iterates, max_iter: int) -> tuple[Array, bool]:
    """The first x whose residual is above the one before, or else the last x; and which it is."""
    previous = np.inf
    for x, r in islice(iterates, max_iter):
        residual = float(np.linalg.norm(r))
        if residual > previous * (1 + 1e-9):
            return x, True
        previous = residual
    return x, False


def adjoint(A: Array, r: Array) -> Array:
    return (r.conj() @ A).conj()


def largest(v: Array, count: int) -> Array:
    """The indices of the entries of largest magnitude."""
    if count == 1:
        return np.abs(v).argmax(axis=0, keepdims=True)
    return np.argpartition(np.abs(v), -count)[-count:] if count < len(v) else np.arange(len(v))


def sparse(A: Array, b: Array, support: Array, values: Array) -> tuple[Array, Array]:
    x = np.zeros(A.shape[1], values.dtype)
    x[support] = values
    return x, b - A[:, support] @ values


def fit(A: Array, b: Array, support: Array) -> tuple[Array, Array]:
    """Least squares on some columns, of least norm if they outnumber the rows."""
    C = A[:, support]
    if len(support) >= len(b):
        values = np.linalg.lstsq(C, b)[0]
    else:
        factor = scipy.linalg.cho_factor(C.conj().T @ C, check_finite=False)
        values = scipy.linalg.cho_solve(factor, adjoint(C, b), check_finite=False)
    x = np.zeros(A.shape[1], values.dtype)
    x[support] = values
    return x, b - C @ values


def omp(A: Array, b: Array, k: int) -> Iterates:
    support, r = np.empty(0, int), b
    for _ in range(k):
        support = np.append(support, largest(adjoint(A, r), 1))
        x, r = fit(A, b, support)
        yield x, r


def ompr(A: Array, b: Array, k: int, replace: int = 1, step: float = 1.0) -> Iterates:
    support = largest(adjoint(A, b), k)
    while True:
        x, r = fit(A, b, support)
        yield x, r
        z = x + step * adjoint(A, r)
        outside = z.copy()
        outside[support] = 0
        union = np.concatenate((support, largest(outside, replace)))
        support = union[largest(z[union], k)]


def htp(A: Array, b: Array, k: int, step: float = 1.0) -> Iterates:
    z = adjoint(A, b)
    while True:
        x, r = fit(A, b, largest(z, k))
        yield x, r
        z = x + step * adjoint(A, r)


def iht(A: Array, b: Array, k: int, step: float = 1.0) -> Iterates:
    x, r = np.zeros(A.shape[1], b.dtype), b
    while True:
        z = x + step * adjoint(A, r)
        support = largest(z, k)
        x, r = sparse(A, b, support, z[support])
        yield x, r


def niht(A: Array, b: Array, k: int) -> Iterates:
    x, r, support = np.zeros(A.shape[1], b.dtype), b, largest(adjoint(A, b), k)
    while True:
        g = adjoint(A, r)
        best = (np.linalg.norm(g[support]) / np.linalg.norm(A[:, support] @ g[support])) ** 2
        for step in best / 2.0 ** np.arange(30):
            z = x + step * g
            support = largest(z, k)
            trial = sparse(A, b, support, z[support])
            if np.linalg.norm(trial[1]) < np.linalg.norm(r):
                break
        else:
            return
        x, r = trial
        yield x, r


def cosamp(A: Array, b: Array, k: int, add_fraction: float = 2) -> Iterates:
    support, r = np.empty(0, int), b
    while True:
        union = np.union1d(support, largest(adjoint(A, r), int(add_fraction * k)))
        wide = fit(A, b, union)[0][union]
        keep = largest(wide, k)
        support = union[keep]
        x, r = sparse(A, b, support, wide[keep])
        yield x, r


def cosamp_by_conjugate_gradients(A: Array, b: Array, k: int, fit_steps: int) -> Iterates:
    """CoSaMP whose fit is a few steps on the normal equations, from the previous estimate."""
    x, r = np.zeros(A.shape[1], b.dtype), b
    while True:
        union = np.union1d(x.nonzero()[0], largest(adjoint(A, r), 2 * k))
        C = A[:, union]
        gram, rhs = C.conj().T @ C, adjoint(C, b)
        wide = scipy.sparse.linalg.cg(gram, rhs, x[union], rtol=0, maxiter=fit_steps)[0]
        keep = largest(wide, k)
        x, r = sparse(A, b, union[keep], wide[keep])
        yield x, r


def two_stage(A: Array, b: Array, k: int, add: int) -> Iterates:
    support, r = np.empty(0, int), b
    while True:
        union = np.union1d(support, largest(adjoint(A, r), add))
        support = union[largest(fit(A, b, union)[0][union], k)]
        x, r = fit(A, b, support)
        yield x, r


def sp(A: Array, b: Array, k: int) -> Iterates:
    return two_stage(A, b, k, k)


def romp(A: Array, b: Array, k: int) -> Iterates:
    support, r = np.empty(0, int), b
    for _ in range(k):
        u = np.abs(adjoint(A, r))
        J = largest(u, k)
        groups = [J[(u[J] <= u[j]) & (u[j] <= 2 * u[J])] for j in J]
        support = np.union1d(support, max(groups, key=lambda group: np.sum(u[group] ** 2)))
        x, r = fit(A, b, support)
        yield x, r
        if len(support) >= 2 * k:
            return


def stomp(A: Array, b: Array, threshold: float = 2.5) -> Iterates:
    support, r = np.empty(0, int), b
    while True:
        spread = np.linalg.norm(r) / np.sqrt(len(b))
        new = np.flatnonzero(np.abs(adjoint(A, r)) > threshold * spread)
        if len(new) == 0:
            return
        support = np.union1d(support, new)
        x, r = fit(A, b, support)
        yield x, r


def largest_blocks(V: Array, count: int, block: int) -> Array:
    """The rows, `count` in all, of the blocks of rows of V that have the largest norms."""
    blocks = largest(np.linalg.norm(V.reshape(len(V) // block, -1), axis=1), count // block)
    return (block * blocks[:, None] + np.arange(block)).ravel()


def fit_rows(A: Array, B: Array, rows: Array) -> tuple[Array, Array]:
    X = np.zeros((A.shape[1], B.shape[1]), B.dtype)
    X[rows] = np.linalg.lstsq(A[:, rows], B)[0]
    return X, B - A[:, rows] @ X[rows]


def group_omp(A: Array, B: Array, k: int, block: int) -> Iterates:
    """Block OMP (Eldar, Kuppinger and Bolcskei). Here and below, B has a column per snapshot."""
    rows, R = np.empty(0, int), B
    while len(rows) < k:
        rows = np.append(rows, largest_blocks(A.conj().T @ R, block, block))
        X, R = fit_rows(A, B, rows)
        yield X, R


def group_htp(A: Array, B: Array, k: int, block: int) -> Iterates:
    X, R = np.zeros((A.shape[1], 1)), B
    while True:
        X, R = fit_rows(A, B, largest_blocks(X + A.conj().T @ R, k, block))
        yield X, R


def group_cosamp(A: Array, B: Array, k: int, block: int) -> Iterates:
    """Model-based CoSaMP (Baraniuk, Cevher, Duarte and Hegde)."""
    rows, R = np.empty(0, int), B
    while True:
        wide = fit_rows(A, B, np.union1d(rows, largest_blocks(A.conj().T @ R, 2 * k, block)))[0]
        rows, X = largest_blocks(wide, k, block), np.zeros_like(wide)
        X[rows] = wide[rows]
        R = B - A @ X
        yield X, R


def soft(u: Array, threshold: float) -> Array:
    return np.sign(u) * np.maximum(np.abs(u) - threshold, 0)


def ist(A: Array, b: Array, step: float, false_alarm: float) -> Iterates:
    """For real data."""
    x, r = np.zeros(A.shape[1]), b
    while True:
        interference = step * adjoint(A, r)
        spread = np.median(np.abs(interference)) / scipy.special.ndtri(0.75)
        x = soft(x + interference, spread * scipy.special.ndtri(1 - false_alarm / 2))
        r = b - A @ x
        yield x, r


def amp(A: Array, b: Array, threshold: float) -> Iterates:
    """For real data."""
    x, z = np.zeros(A.shape[1]), b
    while True:
        x = soft(x + adjoint(A, z), threshold * np.sqrt(np.mean(z**2)))
        r = b - A @ x
        z = r + z * np.count_nonzero(x) / len(b)
        yield x, r


def basis_pursuit(A: Array, b: Array, **options: Any) -> Array | None:
    """The linear program in x = u - v, by HiGHS. None if it finds no solution."""
    n = A.shape[1]
    answer = scipy.optimize.linprog(
        np.ones(2 * n), A_eq=np.hstack((A, -A)), b_eq=b, options=options
    )
    return answer.x[:n] - answer.x[n:] if answer.success else None
