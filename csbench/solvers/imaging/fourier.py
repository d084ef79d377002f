"""The FFT that the linear steps work in, and the test of whether it makes A* A diagonal."""

import numpy as np
import scipy.fft

from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.base import Operator, is_single


class Transform:
    """The orthonormal FFT. Of a real array it keeps only the half that determines the rest."""

    def __init__(self, shape: tuple[int, ...], real: bool) -> None:
        self.shape, self.real = shape, real

    def __call__(self, x: Array) -> Array:
        return (scipy.fft.rfftn if self.real else scipy.fft.fftn)(x, norm="ortho")

    def inverse(self, coefficients: Array) -> Array:
        inverse = scipy.fft.irfftn if self.real else scipy.fft.ifftn
        return inverse(coefficients, self.shape, norm="ortho", overwrite_x=True)

    def kept(self, spectrum: Array) -> Array:
        """The part of a whole spectrum that lines up with this transform's coefficients."""
        return spectrum[..., : self.shape[-1] // 2 + 1] if self.real else spectrum

    def multiplicities(self) -> Array:
        """How many coefficients of the whole transform each kept one stands for."""
        column = self.kept(np.broadcast_to(np.arange(self.shape[-1]), self.shape))
        return np.where(self.real & (2 * column % self.shape[-1] != 0), 2.0, 1.0)


def precision(A: Operator) -> float:
    """The relative size of what may be rounding error in products with A."""
    return 1e-5 if is_single(A.dtype) else 1e-12


def convolution_spectrum(A: Operator, shape: tuple[int, ...]) -> Array | None:
    """The eigenvalues of A* A if it is a circular convolution, which a random vector tests."""

    def transformed(x: Array) -> Array:
        return scipy.fft.fftn(A.rmatvec(A.matvec(x.ravel())).reshape(shape))

    spectrum = transformed(np.eye(1, A.shape[1])).real
    probe = np.random.default_rng(0).standard_normal(shape)
    expected = spectrum * scipy.fft.fftn(probe)
    if norm((transformed(probe) - expected).ravel()) >= precision(A) * norm(expected.ravel()):
        return None
    return np.where(spectrum > precision(A) * spectrum.max(), spectrum, 0.0)
