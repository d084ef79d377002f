"""One pass over a whole dense matrix: its products with a vector, its column norms, or both.

A pass over a large matrix takes as long as reading it from memory. So a solve on a raw array takes
the norms, which it needs to check and scale A, in the same pass as its first product.
"""

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array


def squares_and_products(A: Array, r: Array) -> tuple[Array, Array]:
    """Each column's squared norm, and A* r. A is in C or Fortran order, and r in double."""
    squares, products = np.zeros(A.shape[1]), np.zeros(A.shape[1], r.dtype)
    if A.flags.f_contiguous:
        _along_columns(A.T, r, squares, products)
    else:
        _along_rows(A, r, squares, products)
    return squares, products


@kernel
def _along_columns(columns: Array, r: Array, squares: Array, products: Array) -> None:
    """Take a column from each quarter of the matrix, so that memory is read in four streams."""
    n = len(columns)
    quarter = (n + 3) // 4
    for a in range(quarter):
        b, c, d = (a + quarter) % n, (a + 2 * quarter) % n, (a + 3 * quarter) % n
        pa = pb = pc = pd = sa = sb = sc = sd = 0.0
        for i in range(len(r)):
            ua, ub = 1.0 * columns[a, i].conjugate(), 1.0 * columns[b, i].conjugate()
            uc, ud = 1.0 * columns[c, i].conjugate(), 1.0 * columns[d, i].conjugate()
            pa, sa = pa + ua * r[i], sa + (ua * ua.conjugate()).real
            pb, sb = pb + ub * r[i], sb + (ub * ub.conjugate()).real
            pc, sc = pc + uc * r[i], sc + (uc * uc.conjugate()).real
            pd, sd = pd + ud * r[i], sd + (ud * ud.conjugate()).real
        products[a], products[b], products[c], products[d] = pa, pb, pc, pd
        squares[a], squares[b], squares[c], squares[d] = sa, sb, sc, sd


@kernel
def _along_rows(A: Array, r: Array, squares: Array, products: Array) -> None:
    m, n = A.shape
    for i in range(0, m - 3, 4):
        ra, rb, rc, rd = r[i], r[i + 1], r[i + 2], r[i + 3]
        a, b, c, d = A[i], A[i + 1], A[i + 2], A[i + 3]
        for j in range(n):
            ua, ub = 1.0 * a[j].conjugate(), 1.0 * b[j].conjugate()
            uc, ud = 1.0 * c[j].conjugate(), 1.0 * d[j].conjugate()
            products[j] += ua * ra + ub * rb + uc * rc + ud * rd
            first, second = ua * ua.conjugate() + ub * ub.conjugate(), uc * uc.conjugate()
            squares[j] += (first + second + ud * ud.conjugate()).real
    for i in range(m - m % 4, m):
        for j in range(n):
            u = 1.0 * A[i, j].conjugate()
            products[j] += u * r[i]
            squares[j] += (u * u.conjugate()).real
