"""Solvers of convex problems, and the methods that they share."""

from csbench.solvers.convex import basis_pursuit

__all__ = ["basis_pursuit"]
