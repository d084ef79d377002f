"""Signals. Each is a function `(rng, n, k, *, options)` that gives a vector."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from pydantic import Field

from csbench.errors import NotApplicableError
from csbench.linalg.kernels import Array
from csbench.linalg.operators.matrix_free import scatter
from csbench.problems import imaging
from csbench.registry import Registry

Separation = Annotated[
    int, Field(ge=1, description="the least distance between nonzeros, counted round the ends too")
]
BLOCK_LENGTH = 4


def _room_for_gaps(n: int, k: int, separation: int = 1, **_: Any) -> None:
    if separation > 1 and k * separation > n:
        raise NotApplicableError(
            f"k = {k} nonzeros with a separation of {separation} need n of at least "
            f"{k * separation}, not {n}"
        )


def _whole_blocks(n: int, k: int, length: int = BLOCK_LENGTH, **_: Any) -> None:
    for name, size in (("n", n), ("k", k)):
        if size % length:
            raise NotApplicableError(f"the block length {length} does not divide {name} = {size}")


@dataclass(frozen=True)
class SignalTraits:
    # The function is then `(contents, trial, *, options)`, and k is only what solvers are told.
    from_file: bool = False
    picture: bool = False  # x is a grey picture, row by row
    # Called as `check(n, k, **options)`, it raises NotApplicableError if the sizes do not fit.
    check: Callable[..., None] = _room_for_gaps


@dataclass(frozen=True, kw_only=True)
class Common:
    """The options of every signal."""

    norm: Annotated[float | None, Field(gt=0, description="scale x to this 2-norm")] = None


SIGNALS: Registry[SignalTraits] = Registry("signal", Common)


def with_one_support(draw: Callable[[], Array], snapshots: int) -> Array:
    """An n x snapshots array of signals from `draw`, each moved onto the support of the first."""
    first, *others = (draw() for _ in range(snapshots))
    support = np.flatnonzero(first)
    if len(support) == len(first):
        raise NotApplicableError("snapshots share a support, but this signal has no zeros")
    if any(np.count_nonzero(x) != len(support) for x in others):
        raise NotApplicableError(
            "snapshots share a support, but this signal's number of nonzeros varies between draws"
        )
    return np.column_stack([first, *(scatter(x[x != 0], support, len(x)) for x in others)])


def _at_random_places(rng: Generator, values: Array, n: int, separation: int) -> Array:
    """A vector of length n with these values. Every support with that separation is as likely."""
    k, gap = len(values), separation - 1
    _room_for_gaps(n, k, separation)
    places = rng.choice(n - k * gap, k, replace=False)
    if gap:  # open a gap after each nonzero, then rotate, so that no place is special
        places = (places + gap * places.argsort().argsort() + rng.integers(n)) % n
    return scatter(values, places, n)


def _signs(rng: Generator, size: int) -> Array:
    return np.copysign(1.0, rng.random(size) - 0.5)


@SIGNALS.add(SignalTraits())
def sign(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k entries of +1 or -1."""
    return _at_random_places(rng, _signs(rng, k), n, separation)


@SIGNALS.add(SignalTraits())
def gaussian(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k standard Gaussian entries."""
    return _at_random_places(rng, rng.standard_normal(k), n, separation)


@SIGNALS.add(SignalTraits())
def positive(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k positive entries, the magnitudes of standard Gaussians."""
    return np.abs(gaussian(rng, n, k, separation=separation))


@SIGNALS.add(SignalTraits())
def uniform(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k entries uniform between -1 and 1."""
    return _at_random_places(rng, rng.uniform(-1, 1, k), n, separation)


@SIGNALS.add(SignalTraits())
def ones(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k entries of 1."""
    return _at_random_places(rng, np.ones(k), n, separation)


@SIGNALS.add(SignalTraits(), name="complex")
def complex_gaussian(rng: Generator, n: int, k: int, *, separation: Separation = 1) -> Array:
    """k complex Gaussian entries of unit variance."""
    values = rng.standard_normal(2 * k).view(complex) / np.sqrt(2)
    return _at_random_places(rng, values, n, separation)


@SIGNALS.add(SignalTraits(check=_whole_blocks))
def block(
    rng: Generator,
    n: int,
    k: int,
    *,
    length: Annotated[
        int, Field(ge=1, description="the entries in a block; it must divide n and k")
    ] = BLOCK_LENGTH,
) -> Array:
    """k standard Gaussian entries that fill k/length of the n/length consecutive blocks."""
    _whole_blocks(n, k, length)
    blocks = np.zeros((n // length, length))
    values = rng.standard_normal((k // length, length))
    blocks[rng.choice(len(blocks), len(values), replace=False)] = values
    return blocks.ravel()


@SIGNALS.add(SignalTraits())
def compressible(
    rng: Generator,
    n: int,
    k: int,
    *,
    p: Annotated[float, Field(gt=0, le=2, description="smaller decays faster")] = 0.5,
) -> Array:
    """No zeros: the i-th largest magnitude is i^(-1/p). k is what the solvers are told."""
    return rng.permutation(_signs(rng, n) * np.arange(1.0, n + 1) ** (-1 / p))


@SIGNALS.add(SignalTraits(from_file=True))
def file(
    columns: Array,
    trial: int,
    *,
    path: Annotated[
        str, Field(min_length=1, description="the file, or file.mat:name for one of its arrays")
    ],
) -> Array:
    """Your own signals, one per column, used in turn."""
    return columns[:, trial % columns.shape[1]]


@SIGNALS.add(SignalTraits(from_file=True, picture=True))
def image(
    picture: Array,
    trial: int,
    *,
    path: Annotated[
        str | None, Field(min_length=1, description="a PNG or JPEG; or the camera picture")
    ] = None,
    size: Annotated[int | None, Field(ge=2, le=8192, description="crop to size x size")] = None,
) -> Array:
    """A grey picture with values from 0 to 1, row by row."""
    return picture.ravel()


SIGNALS.add(SignalTraits(picture=True))(imaging.phantom)
