"""Solvers of convex problems, and the methods that they share."""

from csbench.solvers.convex import basis_pursuit, lasso, nnls

__all__ = ["basis_pursuit", "lasso", "nnls"]
