"""A QR factorisation that gains or loses a column in O(mk)."""

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from csbench.linalg.fit import Fit
from csbench.linalg.kernels import Array, add_multiple, inner, kernel, norm
from csbench.linalg.operator import Operator, is_single
from csbench.linalg.selection import contains

BLOCK = 48  # from this many columns on, level-3 BLAS starts a factorisation faster


class UpdatingQR(Fit):
    """A_I = Q R by modified Gram-Schmidt, which is backward stable for least squares.

    The columns of Q and R are stored as rows, and z = Q* b. A column that depends on those
    already there cannot lower the residual and is left out of the support.
    """

    def __init__(self, A: Operator, b: Array, capacity: int) -> None:
        super().__init__(A, b)
        self.dependence = 1e-6 if is_single(A.dtype) else 1e-10
        self._Q = np.empty((capacity + 1, len(b)), b.dtype)
        self._R = np.empty((capacity + 1, capacity + 1), b.dtype)
        self._z = np.empty(capacity + 1, b.dtype)

    def add(self, indices: Array) -> None:
        size = len(self.support)
        self.A.columns(indices, self._Q[size : size + len(indices)])
        self.support, self.values = _append(
            self._Q, self._R, self._z, self.residual, self.support, indices, self.dependence
        )

    def remove(self, positions: Array) -> None:
        """Drop the columns at these ascending positions of the support."""
        self.support, self.values = _delete(
            self._Q, self._R, self._z, self.residual, self.support, positions
        )

    def select(self, support: Array) -> None:
        if len(self.support) == 0 and len(support) >= BLOCK and self._start(support):
            return
        leaving, entering = _changes(self.support, support)
        if len(leaving):
            self.remove(leaving)
        if len(entering):
            self.add(entering)

    def _start(self, support: Array) -> bool:
        """Factor many columns at once by Cholesky QR, if they are well enough conditioned."""
        size = len(support)
        Q = self.A.columns(support, self._Q[:size])
        potrf, trtri = get_lapack_funcs(("potrf", "trtri"), (Q,))
        R, failed = potrf(Q.conj() @ Q.T)
        if failed:
            return False
        inverse, _ = trtri(R)
        # Q loses orthogonality like the squared condition number, which this product bounds.
        if np.linalg.norm(inverse) * np.abs(R.diagonal()).max() > 300:
            return False
        Q[:] = get_blas_funcs("trmm", (Q,))(1.0, inverse, Q.T, side=1, overwrite_b=True).T
        self._R[:size, :size] = R.T
        self._z[:size] = 0
        _project_out(Q, self.residual, self._z)
        self.support, self.values = support, _back_substitute(self._R, self._z, size)
        return True

    def clean_residual(self) -> None:
        """Make a small residual orthogonal to the support relative to its own norm, not b's."""
        _project_out(self._Q[: len(self.support)], self.residual, self._z)

    def dual(self, signs: Array) -> tuple[Array, Array]:
        """The shortest u with A_I* u = signs, and the d with u = A_I d."""
        return _dual(self._Q, self._R, signs)


@kernel
def _changes(old: Array, new: Array) -> tuple[Array, Array]:
    return np.flatnonzero(~contains(new, old)), new[~contains(old, new)]


@kernel
def _project_out(Q: Array, v: Array, coefficients: Array) -> None:
    """Take from v its part along each row of Q, and add those parts to `coefficients`."""
    for i in range(len(Q)):
        part = inner(Q[i], v)
        add_multiple(v, -part, Q[i])
        coefficients[i] += part


@kernel
def _back_substitute(R: Array, z: Array, size: int) -> Array:
    x = z[:size].copy()
    for j in range(size - 1, -1, -1):
        x[j] /= R[j, j]
        add_multiple(x[:j], -x[j], R[j])
    return x


@kernel
def _append(
    Q: Array, R: Array, z: Array, r: Array, old: Array, new: Array, dependence: float
) -> tuple[Array, Array]:
    """Orthogonalise the new columns, which wait in the rows of Q after the old ones."""
    support = np.concatenate((old, new))
    size = len(old)
    for row in range(len(old), len(support)):
        q = Q[row]
        R[size, :size] = 0
        length = norm(q)
        _project_out(Q[:size], q, R[size])
        pivot = norm(q)
        if pivot < 0.05 * length:  # cancellation has cost accuracy; a second pass restores it
            _project_out(Q[:size], q, R[size])
            pivot = norm(q)
        if pivot <= dependence * length:
            continue
        target, factor = Q[size], 1 / pivot
        for i in range(len(q)):
            target[i] = q[i] * factor
        R[size, size], z[size], support[size] = pivot, inner(target, r), support[row]
        add_multiple(r, -z[size], target)
        size += 1
    return support[:size], _back_substitute(R, z, size)


@kernel
def _delete(
    Q: Array, R: Array, z: Array, r: Array, support: Array, positions: Array
) -> tuple[Array, Array]:
    """Close each gap, then restore the triangle with Givens rotations."""
    support = support.copy()
    size = len(support)
    for gap in positions[::-1]:
        size -= 1
        for j in range(gap, size):
            support[j] = support[j + 1]
            for i in range(j + 2):
                R[j, i] = R[j + 1, i]
        for j in range(gap, size):
            length = np.hypot(abs(R[j, j]), abs(R[j, j + 1]))
            c, s = R[j, j] / length, R[j, j + 1] / length
            _rotate(R[j:size, j], R[j:size, j + 1], c.conjugate(), s.conjugate())
            _rotate(z[j : j + 1], z[j + 1 : j + 2], c.conjugate(), s.conjugate())
            _rotate(Q[j], Q[j + 1], c, s)
        add_multiple(r, z[size], Q[size])
    return support[:size], _back_substitute(R, z, size)


@kernel
def _rotate(u: Array, v: Array, c: complex, s: complex) -> None:
    for i in range(len(u)):
        u[i], v[i] = c * u[i] + s * v[i], c.conjugate() * v[i] - s.conjugate() * u[i]


@kernel
def _dual(Q: Array, R: Array, signs: Array) -> tuple[Array, Array]:
    w = signs.copy()
    u = np.zeros(Q.shape[1], Q.dtype)
    for j in range(len(w)):
        w[j] = (w[j] - inner(R[j, :j], w)) / R[j, j].conjugate()
        add_multiple(u, w[j], Q[j])
    return u, _back_substitute(R, w, len(w))
