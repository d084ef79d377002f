"""Solvers that learn a prior for x, and the noise, from the measurements."""

from csbench.solvers.bayesian import sbl, vamp

__all__ = ["sbl", "vamp"]
