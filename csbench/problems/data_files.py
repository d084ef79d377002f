"""The data files that a config names: what they hold, and the digest that identifies them."""

import hashlib
from typing import Any

from csbench.errors import InputError
from csbench.problems.seeds import digest


def content_digest(spec: str) -> str:
    from csbench.files import split_variable

    path, variable = split_variable(spec)
    try:
        with path.open("rb") as file:
            return digest(sha256=hashlib.file_digest(file, "sha256").hexdigest(), array=variable)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_contents(
    role: str, name: str, spec: str | None, size: int | None = None, n: int | None = None
) -> Any:
    """A matrix, a picture of this `size`, or signals of length `n` as columns."""
    from csbench import files  # its readers are slow to import, and most runs need none

    if name == "image":
        return files.read_image(spec, size)
    assert spec
    return files.read_matrix(spec) if role == "matrix" else files.read_vectors(spec, n)
