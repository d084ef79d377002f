"""Solvers that build a support one or a few columns at a time."""

from csbench.solvers.greedy.omp import omp

__all__ = ["omp"]
