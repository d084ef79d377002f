"""The exact search for the best columns, at the cost of reading an int8 copy of the matrix.

Write a column as a = step q + e and a unit residual as r = p/scale + f, with integer q and p.
By Cauchy-Schwarz, a.r differs from step (q.p)/scale by at most |e| + (|a| + |e|) |f|. So each
column's correlation lies in a known interval, and only the columns whose intervals reach those
of the leaders are computed again in full precision.
"""

from dataclasses import dataclass, replace
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from csbench.linalg.kernels import Array, correlate_rows, kernel, norm
from csbench.linalg.quantise import PANEL, quantise
from csbench.linalg.selection import floor_of_largest, reaching, top_scores

AHEAD = 16  # pairs of rows fetched early: the hardware's own prefetch stops at each page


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
        return screened_largest(
            self.panels, self.gain, self.slack, self.scale, rows, weights, r, count, exclude
        )


@intrinsic
def _panel_products(context: Any, panel: Any, p: Any, out: Any) -> Any:
    """out[c] = the sum over i and h of panel[i, c, h] p[2 i + h], in int32.

    Written as portable LLVM vectors, in the pattern that becomes one multiply-add of pairs
    (pmaddwd, vpdpwssd). The loop vectoriser finds only a form that is half as fast.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        panel, p, out = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments, strict=True)
        )

        def vector(bits: int, size: int) -> Any:
            return ir.VectorType(ir.IntType(bits), size)

        def load(array: Any, kind: Any, index: Any) -> Any:
            start = builder.bitcast(array.data, kind.as_pointer())
            return builder.load(builder.gep(start, [index]), align=1)

        def prefetch(array: Any, offset: Any) -> None:
            address, flag = builder.gep(array.data, [offset]), ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(function, [address, flag(0), flag(3), flag(1)])  # read, keep, data

        def pick(value: Any, lanes: list[int]) -> Any:
            return builder.shuffle_vector(value, value, vector(32, len(lanes))(lanes))

        wide, sums = vector(32, 2 * PANEL), vector(32, PANEL)
        total = cgutils.alloca_once_value(builder, sums(None))
        with cgutils.for_range(builder, builder.extract_value(panel.shape, 0)) as loop:
            for line in (0, 64):
                offset = builder.mul(loop.index, loop.index.type(2 * PANEL))
                prefetch(panel, builder.add(offset, offset.type(AHEAD * 2 * PANEL + line)))
            entries = load(panel, vector(8, 2 * PANEL), loop.index)
            pair = pick(load(p, vector(16, 2), loop.index), [0, 1] * PANEL)
            products = builder.mul(builder.sext(entries, wide), builder.sext(pair, wide))
            even, odd = (pick(products, list(range(h, 2 * PANEL, 2))) for h in (0, 1))
            builder.store(builder.add(builder.load(total), builder.add(even, odd)), total)
        builder.store(builder.load(total), builder.bitcast(out.data, sums.as_pointer()), align=4)

    return numba.void(panel, p, out), generate


@kernel
def screened_largest(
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
    length = norm(r)
    if length == 0 or count == 0:
        return np.empty(0, np.int64), np.empty(0)
    p = np.zeros(2 * panels.shape[1], np.int16)
    for i in range(len(r)):
        p[i] = np.int32(np.rint(r[i] * (scale / length)))
    products = np.empty(len(panels) * PANEL, np.int32)
    for panel in range(len(panels)):
        _panel_products(panels[panel], p, products[panel * PANEL :])  # type: ignore[call-arg]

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
