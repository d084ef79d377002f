"""Solvers that solve a weighted convex problem many times, taking the weights from the last x."""

from csbench.solvers.reweighted import irls

__all__ = ["irls"]
