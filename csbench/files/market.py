"""Matrix Market, dense or sparse."""

import io
import re
from pathlib import Path
from typing import Any

import scipy.io

from csbench.errors import InputError
from csbench.files.encoding import open_text
from csbench.files.variables import refuse_name

BANNER = re.compile(r"%%?matrixmarket" + 4 * r"\s+([\w-]+)")
REAL = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf|infinity)"
VALUES = {"pattern": [], "complex": [REAL, REAL], "integer": [r"[-+]?\d+"]}


def read_market(path: Path, name: str | None) -> Any:
    """SciPy reads as much of a number as it can and drops the rest: to it 1.0D-03 and 1,5 are
    both 1. So each line is checked, and respelled if need be, before SciPy sees it.
    """
    refuse_name(path, name)
    clean = io.BytesIO()
    with open_text(path) as file:
        lines = ((n, text) for n, line in enumerate(file, 1) if (text := line.strip().lower()))
        banner = BANNER.fullmatch(next(lines, (0, ""))[1])
        if not banner:
            raise InputError(
                f"{path} does not start with a Matrix Market banner; "
                "add one, such as %%MatrixMarket matrix coordinate real general"
            )
        _, layout, field, _ = banner.groups()
        clean.write(" ".join(["%%MatrixMarket", *banner.groups()]).encode() + b"\n")
        entry = [r"\d+"] * 2 * (layout == "coordinate") + VALUES.get(field, [REAL])
        sizes, entries = re.compile(r"\d+(\s+\d+){1,2}"), re.compile(r"\s+".join(entry))
        expected = sizes
        for number, line in lines:
            if line.startswith("%"):
                continue
            respelled = line.replace("d", "e")
            if not expected.fullmatch(respelled):
                what = "the sizes" if expected is sizes else f"a {field} {layout} entry"
                raise InputError(
                    f"{path}, line {number}: {line[:60]!r} is not {what} in Matrix Market form; "
                    "write numbers with decimal points and spaces between them"
                )
            clean.write(" ".join(w.removeprefix("+") for w in respelled.split()).encode() + b"\n")
            expected = entries
    clean.seek(0)
    return scipy.io.mmread(clean)
