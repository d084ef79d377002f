"""The discrete gradient D of a signal or picture, whose edges wrap around."""

import numpy as np

from csbench.linalg.kernels import Array


def gradient(x: Array) -> Array:
    """D x: along each axis in turn, every entry's successor minus itself."""
    out = np.empty((x.ndim, *x.shape), x.dtype)
    for axis in range(x.ndim):
        source, target = x.swapaxes(0, axis), out[axis].swapaxes(0, axis)
        np.subtract(source[1:], source[:-1], out=target[:-1])
        target[-1] = source[0] - source[-1]
    return out


def gradient_adjoint(field: Array) -> Array:
    """D* applied to an array of the shape that `gradient` gives."""
    out = -field.sum(axis=0)
    for axis in range(out.ndim):
        source, target = field[axis].swapaxes(0, axis), out.swapaxes(0, axis)
        target[1:] += source[:-1]
        target[0] += source[-1]
    return out


def magnitudes(field: Array) -> Array:
    """The length of the gradient at each point. Their sum is the isotropic total variation."""
    return np.sqrt(np.einsum("i...,i...->...", field, field.conj()).real)


def laplacian_spectrum(shape: tuple[int, ...]) -> Array:
    """The eigenvalues of D* D, which the Fourier transform makes diagonal, in the FFT's order."""
    axes = np.ix_(*(4 * np.sin(np.pi * np.arange(side) / side) ** 2 for side in shape))
    return np.asarray(sum(axes))
