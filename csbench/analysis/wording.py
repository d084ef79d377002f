"""Numbers, intervals and cells in words."""

import math
from typing import Any

import pandas as pd


def number(value: Any, digits: int = 6) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "-"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value + 0:.{digits}g}"


def interval_text(cell: Any) -> str:
    """An estimate, its interval and its note, to the digits that the interval supports."""
    value, low, high, note = cell["estimate"], cell["low"], cell["high"], cell["note"]
    if math.isnan(value):
        return note or "-"
    digits = 3
    if 0 < high - low < abs(value) < math.inf:
        digits = min(5, max(3, math.ceil(math.log10(abs(value) / (high - low))) + 1))
    text = number(value, digits)
    if math.isfinite(low) or math.isfinite(high):
        text += f" [{number(low, digits)}, {number(high, digits)}]"
    return f"{text} ({note})" if note else text


def describe(at: dict[str, Any]) -> str:
    """Axis values, such as `omp, matrix: gaussian, k = 10`."""

    def one(axis: str, value: Any) -> str:
        if axis == "solver":
            return str(value)
        if isinstance(value, str):
            return f"{axis}: {value}"
        return f"{axis} = {number(value, 4)}"

    return ", ".join(one(axis, value) for axis, value in at.items())
