"""Calling any solver, built in or a plug-in, on an instance."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from csbench.design import plugins
from csbench.engine.tasks import Context
from csbench.errors import InputError
from csbench.kinds.stopwatch import Stopwatch
from csbench.linalg.kernels import Array
from csbench.linalg.operators.base import Operator, is_single
from csbench.linalg.operators.dense import Dense
from csbench.linalg.operators.inputs import vector
from csbench.problems.cell import Component
from csbench.problems.instances import Instance, Instances
from csbench.solvers import SOLVERS, Result
from csbench.solvers.cross_validation import solve_for_unknown_k
from csbench.solvers.driver import Callback, drive, split_options

LARGEST_DENSE = 2**27  # entries of a sparse matrix that a plug-in gets as an array


class Answer(NamedTuple):
    x: Array
    seconds: float
    setup_seconds: float = 0.0
    result: Result | None = None  # the solver's own account, if it gives one


class Harness:
    """The state of one worker process."""

    def __init__(self, context: Context) -> None:
        self.instances = Instances(context.files)
        self.stopwatch = Stopwatch(context)
        self._load = cache(plugins.load)

    def solve(self, solver: Component, problem: Instance, k: int, timeout: float | None) -> Answer:
        """Solve on a prepared operator, and time that apart from preparing it."""
        A = problem.A
        setup = 0.0 if plugins.is_plugin(solver) else self._prepare(solver, A)
        answer, seconds = self.stopwatch.time_warm(
            (solver, type(A), A.dtype, problem.b.dtype),
            self.call(solver, problem, k),
            timeout,
            trusted=not plugins.is_plugin(solver),
        )
        account = answer if isinstance(answer, Result) else None
        return Answer(self.estimate(solver, answer, A), seconds, setup, account)

    def call(
        self, solver: Component, problem: Instance, k: int, callback: Callback | None = None
    ) -> Callable[[], Any]:
        """The solve, with all that may be done beforehand done."""
        A, b, options = problem.A, problem.b, solver.options
        k = min(k, *A.shape)  # faults may have left fewer rows
        if plugins.is_plugin(solver):
            function, given = self._load(solver), A.shared("plug-in", lambda: _ReadOnlyMatrix(A))
            if is_single(A.dtype):
                b = b.astype(np.complex64 if b.dtype.kind == "c" else np.float32)
            return lambda: self._guarded(given, function, b, k, options)
        entry = SOLVERS[solver.name]
        if "support" in entry.traits.told:
            options = {"support": problem.support.tolist()} | options
        if "sigma" in entry.traits.told:
            options = {"sigma": problem.noise_norm} | options
        if "k" in options:
            options = {name: value for name, value in options.items() if name != "k"}
            if entry.traits.needs_k:
                return lambda: solve_for_unknown_k(entry, A, b, options, callback)
        return lambda: drive(entry, A, b, k, options, callback)

    def _guarded(
        self, given: "_ReadOnlyMatrix", function: Callable[..., Any], b: Array, k: int, options: Any
    ) -> Any:
        try:
            return function(given.matrix, b.copy(), k, **options)
        except BaseException:
            if not given.intact():
                self.instances.forget()
            raise

    def estimate(self, solver: Component, answer: Any, A: Operator) -> Array:
        """x from what a solver returned, checked if it is a plug-in's."""
        if not plugins.is_plugin(solver):
            return answer.x
        if not A.shared("plug-in", lambda: _ReadOnlyMatrix(A)).intact():
            self.instances.forget()
            raise InputError("the solver wrote into A")
        x = answer.x if isinstance(answer, Result) else answer
        if x is None:
            raise InputError("the solver returned None, not x")
        return vector(x, "the solver's answer", A.shape[1], f"A has shape {A.shape}")

    def _prepare(self, solver: Component, A: Operator) -> float:
        """The seconds that the matrix took to prepare, and the solver's index to build, once."""
        seconds = A.shared("preparing", lambda: self.stopwatch.time(A.prepare)[1])
        setup = SOLVERS[solver.name].traits.setup
        if setup is None:
            return seconds
        common, own = split_options({n: v for n, v in solver.options.items() if n != "k"})
        view = A.view(common.normalize, common.screen)
        index, building = self.stopwatch.time(lambda: setup(view, **own))
        return seconds + A.shared(("building", id(index)), lambda: building)


class _ReadOnlyMatrix:
    """A matrix as plug-ins get it. Compiled code can ignore a read-only flag, hence `intact`."""

    def __init__(self, A: Operator) -> None:
        self._array = isinstance(A, Dense) or (A.explicit and math.prod(A.shape) <= LARGEST_DENSE)
        self.matrix: Any = A.to_array().view() if self._array else A.to_scipy()
        if self._array:
            self.matrix.flags.writeable = False
            self._before = self._fingerprint()

    def _fingerprint(self) -> bytes:
        return self.matrix.dot(_probe(self.matrix.shape[1], self.matrix.dtype)).tobytes()

    def intact(self) -> bool:
        return not self._array or self._fingerprint() == self._before


@lru_cache(maxsize=4)
def _probe(n: int, dtype: np.dtype) -> Array:
    return np.cos(np.arange(n)).astype(dtype)
