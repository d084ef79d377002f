"""Some entries of a picture's two-dimensional Fourier transform, as an MRI scanner measures."""

import math

import numpy as np
import scipy.fft

from csbench.linalg.kernels import Array
from csbench.linalg.operators.matrix_free import MatrixFree, scatter


class MaskedFourier(MatrixFree):
    """The operator that takes a flat picture x to `scale * fft2(x, norm="ortho")[mask]`.

    The mask is not centred: its zero frequency is at [0, 0].
    """

    def __init__(self, mask: Array, scale: float) -> None:
        shape, n, rows = mask.shape, mask.size, np.flatnonzero(mask)

        def forward(x: Array) -> Array:
            return scale * scipy.fft.fft2(x.reshape(shape), norm="ortho").ravel()[rows]

        def adjoint(r: Array) -> Array:
            filled = scatter(scale * r, rows, n).reshape(shape)
            return scipy.fft.ifft2(filled, norm="ortho", overwrite_x=True).ravel()

        def norms(subset: Array) -> Array:
            return np.full(n, scale * math.sqrt(len(subset) / n))

        super().__init__((len(rows), n), np.dtype(complex), forward, adjoint, norms)
        self.mask = mask
