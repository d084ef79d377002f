"""The data files that a config names: what they hold, and the digest that identifies them."""

import hashlib
from typing import Any

import numpy as np

from csbench.errors import InputError
from csbench.problems.imaging import read_mask
from csbench.problems.seeds import digest

ENTRIES_HASHED_AT_ONCE = 2**20


def path_option(name: str) -> str:
    """The option of a matrix or signal that names its file."""
    return "mask" if name == "fourier2" else "path"


def content_digest(spec: str) -> str:
    """The digest of a file's bytes, and of the name of the array that is read from it."""
    from csbench.files import split_variable

    path, variable = split_variable(spec)
    try:
        with path.open("rb") as file:
            return digest(sha256=hashlib.file_digest(file, "sha256").hexdigest(), array=variable)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def fingerprint(contents: Any) -> str:
    """The digest of an array's numbers. Unlike a file's bytes, they hold no time of saving."""
    arrays = [contents]
    if not isinstance(contents, np.ndarray):
        sparse = contents.tocsc().sorted_indices()
        arrays = [sparse.data, sparse.indices.astype(np.int64), sparse.indptr.astype(np.int64)]
    hashed = hashlib.sha256()
    for array in arrays:
        for rows in np.array_split(array, 1 + array.size // ENTRIES_HASHED_AT_ONCE):
            hashed.update(rows.tobytes())
    return digest(sha256=hashed.hexdigest(), shape=contents.shape, dtype=contents.dtype.name)


def read_contents(
    role: str, name: str, spec: str | None, size: int | None = None, n: int | None = None
) -> Any:
    """A matrix, a mask, a picture of this `size`, or signals of length `n` as columns."""
    from csbench import files  # its readers are slow to import, and most runs need none

    if name == "image":
        return files.read_image(spec, size)
    assert spec
    if path_option(name) == "mask":
        return read_mask(spec)
    return files.read_matrix(spec) if role == "matrix" else files.read_vectors(spec, n)
