"""Writing recovered signals, and never over an input."""

import os
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import scipy.io
from numpy.typing import NDArray

from csbench.errors import InputError


def _npy(file: BinaryIO, x: NDArray[Any]) -> None:
    np.save(file, x[:, 0] if x.shape[1] == 1 else x)


def _mat(file: BinaryIO, x: NDArray[Any]) -> None:
    scipy.io.savemat(file, {"x": x})


def _csv(file: BinaryIO, x: NDArray[Any]) -> None:
    """Every digit, and complex numbers as 1.5+2.0j, which NumPy and MATLAB both read."""
    for row in x.tolist():
        cells = (f"{v.real}{v.imag:+}j" if isinstance(v, complex) else repr(v) for v in row)
        file.write(",".join(cells).encode() + b"\n")


WRITERS: dict[str, Callable[[BinaryIO, NDArray[Any]], None]] = {
    ".npy": _npy,
    ".csv": _csv,
    ".mat": _mat,
}


def write_vectors(file: BinaryIO, suffix: str, x: NDArray[Any]) -> None:
    """Write one vector in each column, in the form that a file's suffix names."""
    WRITERS[suffix.lower()](file, x)


def check_output(path: Path, inputs: Iterable[Path], suffixes: Collection[str] = WRITERS) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    try:
        if path.exists() and (same := [p for p in inputs if p.exists() and path.samefile(p)]):
            raise InputError(f"{path} would overwrite the input {same[0]}; choose another name")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{path}: end the name with one of {', '.join(suffixes)}")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a folder or a device; name a file")
        folder = path.resolve().parent
        if not folder.is_dir():
            raise InputError(f"{path}: its folder does not exist; create it first")
        if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"{path} is read-only; choose another name")
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
