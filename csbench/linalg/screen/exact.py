"""The exact search for the best columns, at the cost of reading an int8 copy of the matrix.

Write a column as a = step q + e and a unit residual as r = p/scale + f, with integer q and p.
By Cauchy-Schwarz, a.r differs from step (q.p)/scale by at most |e| + (|a| + |e|) |f|. So each
column's correlation lies in a known interval, and only the columns whose intervals reach those
of the leaders are computed again in full precision.
"""

from dataclasses import dataclass, replace

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array, correlate_rows, norm
from csbench.linalg.screen.quantise import quantise
from csbench.linalg.screen.scan import scan
from csbench.linalg.selection import floor_of_largest, reaching, top_scores


@dataclass(frozen=True)
class Screen:
    panels: Array
    gain: Array  # turns a column's integer product into its correlation with a unit residual
    slack: Array  # bounds the error of that correlation
    scale: float

    @classmethod
    def of(cls, rows: Array) -> "Screen":
        """The screen of a real matrix, given as its transpose."""
        m = rows.shape[1]
        # |q| <= 127 sqrt(m), and rounding at most doubles an entry of p, so q.p fits in int32.
        scale = min(32767.0, 2.0**30 / (128 * np.sqrt(m)))
        panels, step, error, length = quantise(rows)
        f = 0.5 * np.sqrt(m) / scale + 1e-9  # the 1e-9 covers floating-point rounding
        return cls(panels, step / scale, error + (length + error) * f, scale)

    def weighted(self, weights: Array) -> "Screen":
        return replace(self, gain=self.gain * weights, slack=self.slack * weights)

    def largest(
        self, rows: Array, weights: Array, r: Array, count: int, exclude: Array
    ) -> tuple[Array, Array]:
        return _largest(
            self.panels, self.gain, self.slack, self.scale, rows, weights, r, count, exclude
        )


@kernel
def _largest(
    panels: Array,
    gain: Array,
    slack: Array,
    scale: float,
    rows: Array,
    weights: Array,
    r: Array,
    count: int,
    exclude: Array,
) -> tuple[Array, Array]:
    products = scan(panels, scale, r[np.newaxis])[0]
    return largest_of_scan(products, gain, slack, rows, weights, r, count, exclude)


@kernel
def largest_of_scan(
    products: Array,
    gain: Array,
    slack: Array,
    rows: Array,
    weights: Array,
    r: Array,
    count: int,
    exclude: Array,
) -> tuple[Array, Array]:
    """The exact answer, from the integer products of r."""
    if norm(r) == 0 or count == 0:
        return np.empty(0, np.int64), np.empty(0)
    bound = np.empty(len(gain))
    for j in range(len(gain)):
        bound[j] = abs(products[j] * gain[j]) - slack[j]
    for j in exclude:
        bound[j] = -np.inf
    floor = floor_of_largest(bound, count)
    for j in range(len(gain)):  # from the lower bounds to the upper ones
        bound[j] += 2 * slack[j]
    shortlist = reaching(bound, floor)

    exact = correlate_rows(rows, weights, shortlist, r, np.empty(len(shortlist)))
    sizes = bound[: len(exact)]
    for i in range(len(exact)):
        sizes[i] = abs(exact[i])
    best = top_scores(sizes, count)
    values = np.empty(len(best))
    for i in range(len(best)):
        values[i], best[i] = exact[best[i]], shortlist[best[i]]
    return best, values
