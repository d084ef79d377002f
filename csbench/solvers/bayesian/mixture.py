"""A prior for the entries of x: a spike at zero and three Gaussians (Vila and Schniter)."""

from typing import NamedTuple

import numpy as np

from csbench.linalg.kernels import Array


class Mixture(NamedTuple):
    """One row for each component. The first is the spike, whose mean and variance stay at 0."""

    shares: Array
    means: Array
    variances: Array


def first_guess(power: float, share: float) -> Mixture:
    """A broad prior with this share of nonzeros, whose entries have about this mean square."""
    spread = power / share
    return Mixture(
        np.array([[1 - share], [share / 3], [share / 3], [share / 3]]),
        np.array([[0], [-0.8], [0], [0.8]]) * spread**0.5,
        np.array([[0], [0.4], [1], [0.4]]) * spread,
    )


def denoise(prior: Mixture, r: Array, v: float) -> tuple[Array, float, Mixture]:
    """Estimate x from r, which is x plus Gaussian noise of variance v.

    Gives the posterior mean, its mean derivative in r, and the prior after one step of
    expectation maximisation (EM).
    """
    shares, means, variances = prior
    offsets, spreads = r - means, variances + v
    half = 1.0 if r.dtype.kind == "c" else 0.5  # a complex entry is two real ones
    logs = np.log(shares) - half * np.log(spreads) - _squares(offsets) * (half / spreads)
    chances = np.exp(logs - logs.max(axis=0))  # that each entry came from each component
    chances /= chances.sum(axis=0)

    gains = variances / spreads
    estimates = means + gains * offsets  # of each entry, were it from each component
    weighted = chances * estimates
    x = weighted.sum(axis=0)
    counts = chances.sum(axis=1, keepdims=True) + 1e-9  # so that no component dies out
    derivative = (np.vdot(chances, _squares(estimates - x)) / v + np.vdot(counts, gains)) / len(r)

    means = weighted.sum(axis=1, keepdims=True) / counts
    variances = np.vecdot(chances, _squares(estimates - means))[:, None] / counts + gains * v
    return x, float(derivative), Mixture(counts / len(r), means, variances)


def _squares(values: Array) -> Array:
    return values.real**2 + values.imag**2 if values.dtype.kind == "c" else values**2
