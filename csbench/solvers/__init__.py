"""The solvers. Importing a family's module puts its members in `SOLVERS`."""

from csbench.solvers import convex, greedy, reference, thresholding
from csbench.solvers.catalog import SOLVERS, Result
from csbench.solvers.solve import solve

__all__ = ["SOLVERS", "Result", "solve"]
FAMILIES = (greedy, thresholding, convex, reference)
