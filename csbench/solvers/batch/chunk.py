"""What a compiled solver gives back for a chunk: some consecutive signals of a batch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from csbench.linalg.kernels import Array

# A kernel cannot store text, so it stores a position in STOPS.
STOPS = ("unsolved", "converged", "k_reached", "unchanged", "max_iter", "optimal")
UNSOLVED, CONVERGED, K_REACHED, UNCHANGED, MAX_ITER, OPTIMAL = range(len(STOPS))


class Answers(NamedTuple):
    """Row i is the answer for signal i, in the first `sizes[i]` of `support` and `values`.

    A kernel leaves `stop[i]` at UNSOLVED if it cannot vouch for an answer. That signal is then
    solved alone, as `solve` would.
    """

    support: Array
    values: Array
    sizes: Array
    residual_norm: Array
    iterations: Array
    stop: Array

    @classmethod
    def unsolved(cls, signals: int, capacity: int, dtype: DTypeLike) -> "Answers":
        """Room for this many answers, each of up to `capacity` nonzeros."""
        return cls(
            np.empty((signals, capacity), np.int64),
            np.empty((signals, capacity), dtype),
            np.zeros(signals, np.int64),
            np.zeros(signals),
            np.zeros(signals, np.int64),
            np.full(signals, UNSOLVED, np.int8),
        )


# From signals, as the rows of a C-ordered array in double precision, to their answers. Several
# threads call it at once.
ChunkSolver = Callable[[Array], Answers]
