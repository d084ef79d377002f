"""Whether a matrix's columns are mostly alike because of their means."""

import numpy as np

from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.derived import column_means

LARGE_SHARE = 0.1
BY_CHANCE = 4  # over m: random entries of mean 0 leave a share of 1/m


def has_common_mean(A: Operator) -> bool:
    """Whether the means hold so much of the columns' energy that solvers would mistake columns.

    That share is about the cosine of two columns. For entries of 0 and 1 it is the share of 1s.
    """
    m, used = A.shape[0], A.norms > 0
    if not used.any():
        return False
    share = m * np.mean(np.abs(column_means(A)[used] / A.norms[used]) ** 2)
    return bool(share > max(LARGE_SHARE, BY_CHANCE / m))
