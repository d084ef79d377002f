"""Measurements that saturate or get lost."""

import numpy as np
from numpy.random import Generator

from csbench.linalg.kernels import Array


def saturate(b: Array, level: float) -> tuple[Array, Array]:
    """b clipped to [-level, level], real and imaginary parts apart, and which entries were."""
    clipped = np.clip(b.view(np.float64), -level, level).view(b.dtype)
    return clipped, clipped != b


def dropped(rng: Generator, b: Array, count: int, mode: str) -> Array:
    """The positions of the `count` measurements that are lost."""
    if mode == "largest":
        return np.argsort(-np.abs(b), kind="stable")[:count]
    if mode == "burst":
        return rng.integers(len(b) - count + 1) + np.arange(count)
    return rng.permutation(len(b))[:count]
