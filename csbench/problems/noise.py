"""Noise models. Each scales white Gaussian noise `e` for the clean measurements and a level."""

import numpy as np
from numpy.random import Generator

from csbench.linalg.kernels import Array, norm
from csbench.registry import Registry

NOISE_MODELS: Registry[None] = Registry("noise model")


def white(rng: Generator, like: Array) -> Array:
    """Gaussian entries of unit variance, complex if the measurements are.

    Snapshots get theirs in turn, so that the first has the noise that it would have alone.
    """
    if like.ndim == 2:
        return np.column_stack([white(rng, snapshot) for snapshot in like.T])
    if like.dtype.kind == "c":
        return rng.standard_normal(2 * len(like)).view(complex) / np.sqrt(2)
    return rng.standard_normal(len(like))


@NOISE_MODELS.add(None)
def absolute(e: Array, clean: Array, level: float) -> Array:
    """The level is each entry's standard deviation."""
    return level * e


@NOISE_MODELS.add(None)
def relative(e: Array, clean: Array, level: float) -> Array:
    """The level is |e|/|Ax|."""
    return level * norm(clean.ravel()) / norm(e.ravel()) * e


@NOISE_MODELS.add(None)
def snr_db(e: Array, clean: Array, level: float) -> Array:
    """The level is 20 log10(|Ax|/|e|). A grid without `noise` has none."""
    return relative(e, clean, 10 ** (-level / 20))
