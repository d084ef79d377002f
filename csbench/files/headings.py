"""What the names of a table's columns, or of a record's fields, say about their numbers."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from csbench.errors import InputError, unknown

PART = re.compile(r"(?<![a-z])(?:(real|re)|imaginary|imag|im)(?![a-z])")
UNIT = re.compile(r"\s+\(.*\)$|\s*\[.*\]$")


def complex_pairs(names: Sequence[str]) -> dict[str, tuple[int, int]]:
    """The positions of names such as `b_re` and `b_im`, by what they have in common: `b`."""
    real: defaultdict[str, list[int]] = defaultdict(list)
    imaginary: defaultdict[str, list[int]] = defaultdict(list)
    for position, name in enumerate(map(_loosely, names)):
        if part := PART.search(name):
            stem = (name[: part.start()] + name[part.end() :]).strip(" _.-()")
            (real if part[1] else imaginary)[stem].append(position)
    return {
        f"{stem} {count + 1}" if count else stem: pair  # a header may repeat `re,im`
        for stem in real
        for count, pair in enumerate(zip(real[stem], imaginary[stem], strict=False))
    }


def find_columns(path: Path, name: str, headers: list[list[str]]) -> tuple[int, ...]:
    """The position of the column with this name, or of its real and imaginary parts.

    Capitals and a unit in brackets are disregarded, unless they tell two columns apart.
    """
    if not headers:
        raise InputError(f"{path} has no header that names its columns; leave out ':{name}'")
    spellings: tuple[Callable[[str], str], ...] = (str, str.casefold, _loosely)
    for spelled in spellings:
        for row in headers:
            found = [j for j, heading in enumerate(row) if spelled(heading) == spelled(name)]
            if len(found) > 1:
                raise InputError(f"{path} has several columns named {name!r}; rename one")
            if found:
                return (found[0],)
    for row in headers:
        if pair := complex_pairs(row).get(_loosely(name)):
            return pair
    names = [heading for row in reversed(headers) for heading in row if heading]
    raise InputError(f"{path}: {unknown('column of numbers', name, names)}")


def holds_numbers(dtype: np.dtype) -> bool:
    """Whether a type is a number, or a record of a real and an imaginary part."""
    if dtype.names is None:
        return dtype.kind in "biufc"
    parts = all(dtype[name].kind in "iuf" for name in dtype.names)
    return parts and len(dtype.names) == 2 and bool(complex_pairs(dtype.names))


def from_records(records: NDArray[Any]) -> NDArray[Any]:
    """Complex numbers, from records of a type that `holds_numbers`. Single precision is kept."""
    names = records.dtype.names or ()
    (pair,) = complex_pairs(names).values()
    real, imaginary = (records[names[position]] for position in pair)
    values = real.astype(np.complex64 if real.dtype.char == "f" else np.complex128)
    values.imag = imaginary
    return values


def _loosely(name: str) -> str:
    return UNIT.sub("", name.strip()).casefold()
