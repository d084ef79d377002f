"""The discrete gradient D of a picture whose edges wrap around. A 1-D signal is a single row."""

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array


def gradient(x: Array) -> Array:
    """D x: the step from each pixel to the one below it, and to the one on its right."""
    return np.stack([np.roll(x, -1, axis) - x for axis in (0, 1)])


def magnitudes(field: Array) -> Array:
    """The length of the gradient at each pixel. Their sum is the isotropic total variation."""
    return np.linalg.norm(field, axis=0)


def laplacian_spectrum(shape: tuple[int, ...]) -> Array:
    """The eigenvalues of D* D, which the Fourier transform makes diagonal, in the FFT's order."""
    down, across = (4 * np.sin(np.pi * np.arange(side) / side) ** 2 for side in shape)
    return down[:, None] + across


@kernel
def adjoint_of_difference(p: Array, q: Array, out: Array) -> Array:
    """Write D* (p - q) into `out`. p and q have the shape that `gradient` gives."""
    rows, columns = out.shape
    for i in range(rows):
        p_up, q_up, p_down, q_down = p[0, i - 1], q[0, i - 1], p[0, i], q[0, i]
        p_across, q_across, row = p[1, i], q[1, i], out[i]
        for j in range(columns):
            row[j] = p_up[j] - q_up[j] - p_down[j] + q_down[j] - p_across[j] + q_across[j]
        row[0] += p_across[-1] - q_across[-1]
        for j in range(columns - 1):
            row[j + 1] += p_across[j] - q_across[j]
    return out


@kernel
def shrink(x: Array, z: Array, u: Array, threshold: float, relaxation: float) -> None:
    """Split v = u + z + relaxation (D x - z) into the new z and u, in place.

    At each pixel z is v shortened by the threshold, and u is the part that was taken off.
    """
    rows, columns = x.shape
    right = np.empty(columns, x.dtype)
    for i in range(rows):
        here, below = x[i], x[(i + 1) % rows]
        z_down, z_across, u_down, u_across = z[0, i], z[1, i], u[0, i], u[1, i]
        right[-1] = here[0]
        for j in range(columns - 1):
            right[j] = here[j + 1]
        for j in range(columns):
            down = u_down[j] + z_down[j] + relaxation * (below[j] - here[j] - z_down[j])
            across = u_across[j] + z_across[j] + relaxation * (right[j] - here[j] - z_across[j])
            length = np.sqrt(down.real**2 + down.imag**2 + across.real**2 + across.imag**2)
            share = threshold / max(length, threshold)
            u_down[j], u_across[j] = share * down, share * across
            z_down[j], z_across[j] = down - share * down, across - share * across
