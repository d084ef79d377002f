"""MATLAB's .mat up to version 7. A struct's fields are named as in MATLAB: `rig.A`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from csbench.files.variables import Shape, choose

NUMERIC_CLASSES = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_mat(path: Path, name: str | None) -> Any:
    shapes: dict[str, Shape | None] = {}
    fields: dict[str, Any] = {}
    for variable, shape, kind in scipy.io.whosmat(str(path), appendmat=False):
        if variable == "__function_workspace__":  # the bytes of tables and function handles
            continue
        shapes[variable] = shape if kind in NUMERIC_CLASSES else None
        if kind == "struct" and (name is None or name.partition(".")[0] == variable):
            fields.update(_fields(variable, _load(path, variable)))
    shapes |= {key: value.shape if _is_numeric(value) else None for key, value in fields.items()}
    chosen = choose(path, name, shapes)
    return fields[chosen] if chosen in fields else _load(path, chosen)


def _load(path: Path, variable: str) -> Any:
    value = scipy.io.loadmat(str(path), appendmat=False, variable_names=[variable])[variable]
    if isinstance(value, str):  # how loadmat reports a variable that it could not read
        raise ValueError(value)
    return value


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    yield name, value
    if type(value) is np.ndarray and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item())


def _is_numeric(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray) or scipy.sparse.issparse(value)
    return is_array and value.dtype.kind in "biufc"
