"""The exact search for the best column when one matrix serves many signals.

If a residual has changed from r to r - A d, where d is sparse, then its correlations have changed
from A* r to A* r - G d, with G = A* A. That takes one row of G for each nonzero of d, and no pass
over A. Here G is only a screen: it is held in single precision, its error is bounded, and the
columns that could still be the best are scored again from A and the true residual. So G's squared
condition number can cost time, but never accuracy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array, add_four, correlate_rows, norm

SINGLE_EPS = 2.0**-23
BAND = 256  # rows of G that are formed together
# If more than this share of the columns could be the best, all of them are scored.
LONGEST_SHORTLIST = 0.25


class GramScreen(NamedTuple):
    """A matrix whose weights give it unit columns, with copies in single precision."""

    rows: Array  # the columns of the matrix
    weights: Array
    unit: Array  # the conjugates of the unit columns, as rows
    gram: Array  # row j is the correlation of every column with column j

    @classmethod
    def of(cls, rows: Array, weights: Array, dtype: DTypeLike) -> "GramScreen":
        """`dtype` is float32, or complex64 if the matrix or the signals are complex."""
        unit = np.multiply(rows, weights[:, None], out=np.empty(rows.shape, dtype))
        conjugate = unit.conj()
        gram = np.empty((len(rows), len(rows)), dtype)
        for start in range(0, len(rows), BAND):  # half the products, and Ctrl-C is heard between
            band, end = slice(start, start + BAND), start + BAND
            np.matmul(unit[band], conjugate[:end].T, out=gram[band, :end])
            gram[:start, band] = gram[band, :start].T.conj()
        return cls(rows, weights, conjugate, gram)

    def correlations(self, signals: Array, lengths: Array) -> Array:
        """A* b / |b| for each row b of `signals`, given their lengths, in single precision."""
        scaled = np.empty(signals.shape, self.unit.dtype)
        np.divide(signals, np.where(lengths > 0, lengths, 1)[:, None], out=scaled)
        return scaled @ self.unit.T


class Scratch(NamedTuple):
    """Arrays with an entry for each column, which `best_column` overwrites."""

    estimates: Array
    squares: Array
    shortlist: Array
    exact: Array

    @classmethod
    def of(cls, screen: GramScreen) -> "Scratch":
        n, single = len(screen.rows), screen.gram.dtype
        exact = np.empty(n, np.result_type(single, float))
        return cls(np.empty(n, single), np.empty(n, np.float32), np.empty(n, np.int64), exact)


@kernel
def best_column(
    screen: GramScreen, scratch: Scratch, known: Array, support: Array, change: Array, r: Array
) -> tuple[int, bool]:
    """The column outside the support that correlates most with r, or -1 if none does.

    Up to its length, r is an earlier unit residual, whose correlations are `known`, less the
    support's columns times `change`. If that is too coarse to tell the best column, all columns
    are scored and `known` becomes the correlations of r / |r|. The second result says whether so.
    """
    n, exact = len(known), scratch.exact
    error = _estimate(screen.gram, known, support, change, scratch.estimates)
    error *= SINGLE_EPS * (len(r) + len(support) + 8)
    count = _shortlist(scratch, error)
    renewed = not 0 < count <= max(4, LONGEST_SHORTLIST * n)
    if renewed:
        count = n
        for j in range(n):
            scratch.shortlist[j] = j
    elif count == 1:
        return scratch.shortlist[0], False
    correlate_rows(screen.rows, screen.weights, scratch.shortlist[:count], r, exact)
    if renewed:
        factor = 1 / norm(r)
        for j in range(n):
            known[j] = exact[j] * factor
        for j in support:
            exact[j] = 0
    best, largest = -1, 0.0
    for i in range(count):
        if abs(exact[i]) > largest:
            best, largest = scratch.shortlist[i], abs(exact[i])
    return best, renewed


@kernel
def _estimate(gram: Array, known: Array, support: Array, change: Array, out: Array) -> float:
    """out = known - G change. Gives a bound on the sum of the terms' sizes in any entry."""
    for j in range(len(known)):
        out[j] = known[j]
    total, last, single = 1.0, len(support) - 1, gram.dtype.type
    for i in range(len(support)):
        total += abs(change[i].real) + abs(change[i].imag)
    for a in range(0, len(support), 4):  # a short last group repeats a row, with a factor of 0
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        p, q = single(-change[a]), single(-change[b] * (b > a))
        r, s = single(-change[c] * (c > b)), single(-change[d] * (d > c))
        a, b, c, d = support[a], support[b], support[c], support[d]
        add_four(out, (p, q, r, s), gram[a], gram[b], gram[c], gram[d])
    return total


@kernel
def _shortlist(scratch: Scratch, error: float) -> int:
    """List the columns whose estimates are within twice `error` of the largest, and count them.

    The count is 0 if the list could hold a column whose true correlation is 0, as the support's is.
    """
    estimates, squares = scratch.estimates, scratch.squares
    peak_bits = np.int32(0)  # squares order like their bit patterns, and an integer max vectorises
    for j in range(len(squares)):
        squares[j] = (estimates[j] * estimates[j].conjugate()).real
        peak_bits = np.int32(max(peak_bits, np.float32(squares[j]).view(np.int32)))
    floor = np.sqrt(np.int32(peak_bits).view(np.float32)) - 2 * error
    if not error < floor < np.inf:
        return 0
    least = np.float32(floor * floor)
    count = total = np.int32(0)
    for j in range(len(squares)):
        hit = np.int32(squares[j] >= least)
        count, total = np.int32(count + hit), np.int32(total + np.int32(j) * hit)
    scratch.shortlist[0] = total  # nearly always there is one, and then the sum is its index
    if count > 1:
        place = 0
        for j in range(len(squares)):
            scratch.shortlist[place] = j
            place += squares[j] >= least
    return count
