"""Solvers that build a support one or a few columns at a time."""

from csbench.solvers.greedy import foba, joint, omp

__all__ = ["foba", "joint", "omp"]
