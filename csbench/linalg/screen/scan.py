"""Integer products of the screen's panels with rounded residuals: the innermost loop."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array
from csbench.linalg.screen.quantise import PANEL

TOGETHER = 4  # residuals that one pass can serve
AHEAD = 2048  # bytes fetched early: the hardware's own prefetch stops at each page


def _block_products(residuals: int) -> Any:
    """The products of this many residuals with one of as many parts of a panel's columns.

    out[j, first + c] is the sum over i and h of panel[i, c, h] p[j, 2 i + h], in int32. Written as
    portable LLVM vectors, in the pattern that becomes one multiply-add of pairs (pmaddwd,
    vpdpwssd). The loop vectoriser finds only a form that is half as fast.
    """
    width = PANEL // residuals  # so that the sums fill the same registers
    wide, sums = _vector(32, 2 * width), _vector(32, width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        panel, p, out = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:3], arguments, strict=False)
        )
        part, first = arguments[3:]
        pairs, number = builder.extract_value(panel.shape, 0), part.type

        def index(row: Any, length: Any, position: Any) -> Any:
            return builder.add(builder.mul(row, length), position)

        def at(array: Any, offset: Any, kind: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [offset]), kind.as_pointer())

        def in_row(array: Any, row: int, position: Any, kind: Any) -> Any:
            length = builder.extract_value(array.shape, 1)
            return at(array, index(number(row), length, position), kind)

        def pick(value: Any, lanes: list[int]) -> Any:
            return builder.shuffle_vector(value, value, _vector(32, len(lanes))(lanes))

        # Each part fetches its share of the bytes to come. Several parts fetch the next panel.
        lead = number(AHEAD) if residuals == 1 else builder.mul(pairs, number(2 * PANEL))
        totals = [cgutils.alloca_once_value(builder, sums(None)) for _ in range(residuals)]
        with cgutils.for_range(builder, pairs) as loop:
            coming = index(index(part, pairs, loop.index), number(2 * width), lead)
            for line in range(0, 2 * width, 64):
                _prefetch(builder, builder.gep(panel.data, [builder.add(coming, number(line))]))
            offset = builder.mul(index(loop.index, number(residuals), part), number(2 * width))
            entries = builder.load(at(panel, offset, _vector(8, 2 * width)), align=1)
            for j, total in enumerate(totals):
                position = builder.mul(loop.index, number(2))
                pair = builder.load(in_row(p, j, position, _vector(16, 2)), align=1)
                factors = (builder.sext(v, wide) for v in (entries, pick(pair, [0, 1] * width)))
                products = builder.mul(*factors)
                even, odd = (pick(products, list(range(h, 2 * width, 2))) for h in (0, 1))
                builder.store(builder.add(builder.load(total), builder.add(even, odd)), total)
        for j, total in enumerate(totals):
            target = in_row(out, j, index(part, number(width), first), sums)
            builder.store(builder.load(total), target, align=4)

    def typed(context: Any, panel: Any, p: Any, out: Any, part: Any, first: Any) -> Any:
        return numba.void(panel, p, out, numba.intp, numba.intp), generate

    return intrinsic(typed)


def _vector(bits: int, size: int) -> Any:
    return ir.VectorType(ir.IntType(bits), size)


def _prefetch(builder: Any, address: Any) -> None:
    flag = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, flag(0), flag(3), flag(1)])  # read, keep, data


_with_one, _with_two, _with_several = map(_block_products, (1, 2, TOGETHER))


@kernel
def scan(panels: Array, rounded: Array) -> Array:
    """The product of every column with each row of `rounded`, which has 1, 2 or TOGETHER rows."""
    count = len(rounded)
    products = np.empty((count, len(panels) * PANEL), np.int32)
    for panel in range(len(panels)):
        for part in range(count):
            if count == 1:
                _with_one(panels[panel], rounded, products, part, panel * PANEL)
            elif count == 2:
                _with_two(panels[panel], rounded, products, part, panel * PANEL)
            else:
                _with_several(panels[panel], rounded, products, part, panel * PANEL)
    return products
