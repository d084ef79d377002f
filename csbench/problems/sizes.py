"""The bytes that a problem takes in memory. Imports nothing slow, so that a refusal is quick."""

from collections.abc import Callable
from typing import Any

PER_COLUMN = 8  # the default number of nonzeros in a column of the `sparse` ensemble
VECTORS = 20  # of n complex entries, which a solve and its scoring may hold at once


def _dense(m: int, n: int, dtype: str = "float64", **_: Any) -> int:
    """The entries, and one more byte for each in the int8 screen."""
    return m * n * ((4 if dtype == "float32" else 8) + 1)


def _conditioned(m: int, n: int, **_: Any) -> int:
    """The QR factorisation that draws it holds about four copies, in double precision."""
    return 32 * m * n


def _steering(m: int, n: int, **_: Any) -> int:
    """Drawing it holds the phases and the entries, both complex and in double precision."""
    return 32 * m * n


def _sparse(m: int, n: int, per_column: int = PER_COLUMN, **_: Any) -> int:
    return 40 * n * min(m, per_column)


def _matrix_free(m: int, n: int, **_: Any) -> int:
    return 64 * n


_DENSE: dict[str, Callable[..., int]] = {
    **dict.fromkeys(
        ("gaussian", "sign", "bernoulli", "rademacher", "binary", "correlated"), _dense
    ),
    "conditioned": _conditioned,
    "steering": _steering,
}
DENSE = tuple(_DENSE)  # the ensembles that store every entry
FORMULAS = _DENSE | {"sparse": _sparse}


def matrix_bytes(name: str, m: int, n: int, options: dict[str, Any]) -> int:
    """The bytes of one draw of an ensemble. A name with no formula is taken to be matrix-free."""
    return FORMULAS.get(name, _matrix_free)(m, n, **options)


def vector_bytes(n: int) -> int:
    """The bytes of the vectors that any solve holds, whatever the matrix."""
    return 16 * VECTORS * n
