"""Solvers that take a gradient step or a fit, and keep its large entries."""

from csbench.solvers.thresholding import hard, ompr, ompr_hash, soft, two_stage

__all__ = ["hard", "ompr", "ompr_hash", "soft", "two_stage"]
