"""Solvers for pictures, and for signals that are made of flat pieces."""

from csbench.solvers.imaging import total_variation

__all__ = ["total_variation"]
