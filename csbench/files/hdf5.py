"""MATLAB's version 7.3, which is HDF5, and plain HDF5.

MATLAB writes its column-major arrays with the axes reversed, a complex number as a record with
`real` and `imag`, and a sparse matrix as a group of compressed columns: `data`, `ir` and `jc`.
"""

from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from csbench.errors import import_extra
from csbench.files.variables import Shape, choose

NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_hdf5(path: Path, name: str | None) -> Any:
    h5py = import_extra("h5py", "hdf5", f"{path} is a MATLAB v7.3 or HDF5 file, which")
    nodes: dict[str, Any] = {}

    def collect(key: str, node: Any) -> None:
        # "#refs#" holds the contents of cells, and the parts of a sparse matrix are no variables.
        if not key.startswith("#") and "MATLAB_sparse" not in node.parent.attrs:
            nodes[_dotted(key)] = node

    with h5py.File(path, "r") as file:
        file.visititems(collect)
        shapes = {key: _numeric_shape(node) for key, node in nodes.items()}
        chosen = choose(path, name and _dotted(name), shapes)
        node = nodes[chosen]
        if "MATLAB_sparse" in node.attrs:
            return _sparse(node, shapes[chosen])
        if node.attrs.get("MATLAB_empty"):
            return np.empty((0, 0))
        return _numbers(node).T if "MATLAB_class" in node.attrs else _numbers(node)


def _dotted(key: str) -> str:
    return key.strip("/").replace("/", ".")


def _numeric_shape(node: Any) -> Shape | None:
    if "MATLAB_sparse" in node.attrs:
        return int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1
    dtype = getattr(node, "dtype", None)  # a group has none
    if dtype is None or not (dtype.kind in "biufc" or dtype.names == ("real", "imag")):
        return None
    if "MATLAB_class" not in node.attrs:
        return node.shape
    if np.asarray(node.attrs["MATLAB_class"]).astype(str).item() not in NUMERIC_CLASSES:
        return None  # text and objects are stored as integers too
    return (0, 0) if node.attrs.get("MATLAB_empty") else node.shape[::-1]


def _numbers(dataset: Any) -> Any:
    if not dataset.dtype.names:
        return np.asarray(dataset[()])
    single = dataset.dtype["real"].char == "f"
    part, whole = (np.float32, np.complex64) if single else (np.float64, np.complex128)
    return dataset.astype([("real", part), ("imag", part)])[...].view(whole)


def _sparse(group: Any, shape: Shape | None) -> scipy.sparse.csc_array:
    if "data" not in group:  # all zero
        return scipy.sparse.csc_array(shape)
    rows, starts = (group[key][()].ravel().astype(np.int64) for key in ("ir", "jc"))
    return scipy.sparse.csc_array((_numbers(group["data"]).ravel(), rows, starts), shape)
