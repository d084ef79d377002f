"""Measurements that saturate or get lost."""

import numpy as np
from numpy.random import Generator

from csbench.linalg.kernels import Array


def row_sizes(v: Array) -> Array:
    """The magnitude of each entry of a vector, or the norm of each row of snapshots."""
    return np.abs(v) if v.ndim == 1 else np.linalg.norm(v, axis=1)


def saturate(b: Array, level: float) -> tuple[Array, Array]:
    """b clipped to [-level, level], real and imaginary parts apart, and which rows were."""
    clipped = np.clip(b.view(np.float64), -level, level).view(b.dtype)
    return clipped, (clipped != b).reshape(len(b), -1).any(axis=1)


def dropped(rng: Generator, b: Array, count: int, mode: str) -> Array:
    """The positions of the `count` measurements that are lost, from every snapshot."""
    count = min(count, len(b))  # a mask may have fewer than m samples
    if mode == "largest":
        return np.argsort(-row_sizes(b), kind="stable")[:count]
    if mode == "burst":
        return rng.integers(len(b) - count + 1) + np.arange(count)
    return rng.permutation(len(b))[:count]
