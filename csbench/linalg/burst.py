"""Searching and fitting by turns, with no Python in between.

Calling the two kernels from Python costs as much as scanning a 400 x 1000 screen. A fit that only
grows can be run ahead, since its earlier iterates stay valid.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from csbench.linalg.dense import Dense
from csbench.linalg.fit import Fit, Iterate
from csbench.linalg.kernels import Array, gather_rows, kernel, norm
from csbench.linalg.qr import UpdatingQR, append_columns
from csbench.linalg.screen import screened_largest

# A burst is cut short where the steps that the driver may not want would cost much.
MOST_STEPS, MOST_SCANNED, NEARLY_EXACT = 16, 2**24, 1e-5


def grow_in_bursts(fit: Fit, size: int) -> Iterator[Iterate]:
    """Repeat `fit.grow` on the best column, up to `size` columns.

    Ends early if a column is refused, and at once unless the fit is a real QR on a screened matrix.
    """
    A = fit.A
    if not (isinstance(fit, UpdatingQR) and isinstance(A, Dense) and fit.b.dtype.kind == "f"):
        return
    if not (screen := A.screen()):
        return
    search = screen.panels, screen.gain, screen.slack, screen.scale, A.rows, A.weights
    steps, low = max(1, min(MOST_STEPS, MOST_SCANNED // A.rows.size)), NEARLY_EXACT * norm(fit.b)
    while (first := len(fit.support)) < size:
        lengths = np.empty(min(steps, size - first))
        fit.support = _burst(
            *search, *fit.factors, fit.residual, fit.support, fit.dependence, low, lengths
        )
        if len(fit.support) == first:
            return
        for count, length in zip(range(first, len(fit.support)), lengths.tolist(), strict=False):
            yield fit.iterate_at(count + 1, length)


@kernel
def _burst(
    panels: Array,
    gain: Array,
    slack: Array,
    scale: float,
    rows: Array,
    weights: Array,
    Q: Array,
    R: Array,
    z: Array,
    r: Array,
    support: Array,
    dependence: float,
    low: float,
    lengths: Array,
) -> Array:
    """Gives the new support, and writes each step's |r| to `lengths`."""
    one: Any = np.int64(1)  # a literal would compile the search a second time
    for step in range(len(lengths)):
        size = len(support)
        best, _ = screened_largest(panels, gain, slack, scale, rows, weights, r, one, support)
        gather_rows(rows, weights, best, Q[size:])
        support, lengths[step] = append_columns(Q, R, z, r, support, best, dependence)
        if len(support) == size or lengths[step] <= low:
            break
    return support
