"""The registry of solvers, and what they give back.

A solver is a generator `solver(A, b, k, *, options)` that yields each iterate and, if it ends
by a rule of its own, returns the reason. The driver applies the rules that all solvers share.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field

from csbench.linalg.fits.base import Iterate
from csbench.linalg.kernels import Array
from csbench.registry import Registry

Iterates = Generator[Iterate, None, str]
Step = Annotated[float, Field(gt=0, description="the length of the gradient step")]


@dataclass(frozen=True)
class Result:
    """A solver's answer. `support` lists the nonzeros of `x` in ascending order.

    `info` holds what only some solves have: the `k` that `k="auto"` chose, an index's size.
    """

    x: Array
    support: Array
    residual_norm: float
    iterations: int
    stop: str
    info: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class SolverTraits:
    max_iter: int  # the default is this, plus `max_iter_per_k` times k
    max_iter_per_k: int = 0
    needs_k: bool = True
    residual_may_rise: bool = (
        False  # the residual may rise or cycle: watch for that, return the best
    )
    keeps_column_scale: bool = False  # scaling the columns would change the problem
    told: tuple[str, ...] = ()  # options that an experiment fills in from the truth
    # For a solver with an index: (A, **options) builds it, (m, n, **options) sizes it in bytes.
    # The solver then takes a dict after k, for its statistics.
    setup: Callable[..., Any] | None = None
    memory: Callable[..., int] | None = None


@dataclass(frozen=True, kw_only=True)
class Common:
    """The options of every solver."""

    max_iter: Annotated[
        int | None, Field(ge=0, description="the most iterations; each solver has its default")
    ] = None
    tol: Annotated[
        float | None,
        Field(ge=0, description="stop at this |r|/|b|: 1e-10, or 1e-5 in single precision"),
    ] = None
    normalize: Annotated[
        bool, Field(description="work on unit columns; bp, bpdn and min_norm never do")
    ] = True
    screen: Annotated[
        bool, Field(description="search columns through the int8 screen, not a plain BLAS scan")
    ] = True


SOLVERS: Registry[SolverTraits] = Registry("solver", Common)
