"""Reading a user's matrix, measurements and true signals, and checking that they fit together."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from csbench.errors import InputError
from csbench.files import SizeError, read_image, read_matrix, read_vectors
from csbench.files.variables import shape_text
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator
from csbench.linalg.operators.inputs import wrap

PICTURES = (".png", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Problem:
    """Each column of `b` is A times a signal, which is the same column of `truth`."""

    A: Operator
    b: Array
    truth: Array | None = None
    shape: tuple[int, ...] = ()  # of a signal
    # For k-space: how its files were understood, as labelled lines for the report.
    conventions: dict[str, str] = field(default_factory=dict)


def load_problem(
    matrix: str,
    measurements: str,
    truth: str | None = None,
    shape: tuple[int, ...] | None = None,
    transpose: bool = False,
) -> Problem:
    """Read the files, and check that they belong together."""
    A = read_matrix(matrix)
    A = A.T if transpose else A
    m, n = A.shape
    try:
        b = read_vectors(measurements, m)
    except SizeError as error:
        remedy = "check that the files belong together"
        if n in error.shape:
            remedy = f"the transpose fits: {'leave out' if transpose else 'add'} --transpose"
        raise InputError(
            f"{matrix} is {m} x {n} and so gives {m} measurements, but {measurements} holds "
            f"{shape_text(error.shape)} numbers; {remedy}"
        ) from None
    shape = shape or (n,)
    if math.prod(shape) != n:
        raise InputError(
            f"--shape {shape_text(shape)} has {math.prod(shape)} entries, but {matrix} has {n} "
            "columns; give a shape with one entry for each"
        )
    signals = None if truth is None else read_truth(truth, shape, b.shape[1])
    return Problem(wrap(A, reorder=True), b, signals, shape)


def read_truth(spec: str, shape: tuple[int, ...], count: int) -> Array:
    """`count` signals as columns, from a file of vectors or of one signal in its own shape."""
    n = math.prod(shape)
    if Path(spec).suffix.lower() in PICTURES:
        signals = read_image(spec)
        if signals.shape != shape:
            raise InputError(
                f"{spec} is {shape_text(signals.shape)} pixels, but a signal's shape is "
                f"{shape_text(shape)}; give --shape ROWSxCOLUMNS and a picture of that size"
            )
    else:
        try:
            signals = read_vectors(spec, n)
        except SizeError as error:
            if error.shape != shape:
                raise
            signals = read_vectors(spec)
    signals = signals.reshape(n, -1)
    if signals.shape[1] != count:
        raise InputError(
            f"{spec} holds {signals.shape[1]} signal(s), but there are {count} vector(s) of "
            "measurements; give one signal for each"
        )
    return signals
