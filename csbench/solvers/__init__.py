"""The solvers. Importing a family's module puts its members in `SOLVERS`."""

from csbench.solvers import greedy, hard, l1, ompr, ompr_hash, reference, soft, two_stage
from csbench.solvers.catalog import SOLVERS, Result
from csbench.solvers.solve import solve

__all__ = ["SOLVERS", "Result", "solve"]
FAMILIES = (greedy, ompr, ompr_hash, two_stage, hard, soft, l1, reference)
