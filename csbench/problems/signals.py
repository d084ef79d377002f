"""Signals. Each is a function `(rng, n, k, *, options)` that gives a vector."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from csbench.linalg.kernels import Array
from csbench.linalg.operators.matrix_free import scatter
from csbench.registry import Registry


@dataclass(frozen=True)
class SignalTraits:
    # The function is then `(contents, trial, *, options)`, and k is only what solvers are told.
    from_file: bool = False


@dataclass(frozen=True, kw_only=True)
class Common:
    """The options of every signal."""

    norm: Annotated[float | None, Field(gt=0, description="scale x to this 2-norm")] = None


SIGNALS: Registry[SignalTraits] = Registry("signal", Common)


def _spread(rng: Generator, values: Array, n: int) -> Array:
    return scatter(values, rng.choice(n, len(values), replace=False), n)


def _signs(rng: Generator, size: int) -> Array:
    return np.copysign(1.0, rng.random(size) - 0.5)


@SIGNALS.add(SignalTraits())
def sign(rng: Generator, n: int, k: int) -> Array:
    """k entries of +1 or -1."""
    return _spread(rng, _signs(rng, k), n)


@SIGNALS.add(SignalTraits())
def gaussian(rng: Generator, n: int, k: int) -> Array:
    """k standard Gaussian entries."""
    return _spread(rng, rng.standard_normal(k), n)


@SIGNALS.add(SignalTraits())
def uniform(rng: Generator, n: int, k: int) -> Array:
    """k entries uniform between -1 and 1."""
    return _spread(rng, rng.uniform(-1, 1, k), n)


@SIGNALS.add(SignalTraits())
def ones(rng: Generator, n: int, k: int) -> Array:
    """k entries of 1."""
    return _spread(rng, np.ones(k), n)


@SIGNALS.add(SignalTraits(), name="complex")
def complex_gaussian(rng: Generator, n: int, k: int) -> Array:
    """k complex Gaussian entries of unit variance."""
    return _spread(rng, rng.standard_normal(2 * k).view(complex) / np.sqrt(2), n)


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


@SIGNALS.add(SignalTraits(from_file=True))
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
