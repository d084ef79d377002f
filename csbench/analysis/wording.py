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
    value, low, high, note = cell["estimate"], cell["low"], cell["high"], cell.get("note")
    if math.isnan(value):
        return note or "-"
    ends = [low, high] if low < high and (math.isfinite(low) or math.isfinite(high)) else []
    shown = [number(v, 3) for v in (value, *ends)]
    if 1e-3 <= high - low < math.inf and abs(value) < 1e3:
        # To the first digit of the interval's width and one more, and alike for all three.
        places = min(4, max(0, 1 - math.floor(math.log10(high - low))))
        shown = [f"{v:z.{places}f}" for v in (value, *ends)]
    text = f"{shown[0]} [{shown[1]}, {shown[2]}]" if ends else shown[0]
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
