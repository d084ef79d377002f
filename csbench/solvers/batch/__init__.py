"""Many independent signals on one matrix."""

from csbench.solvers.batch.many import solve_many
from csbench.solvers.batch.result import Batch

__all__ = ["Batch", "solve_many"]
