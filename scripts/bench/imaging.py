"""Total variation on the phantom: the time to a given error beside SigPy and PyLops, and memory."""

import contextlib
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
from textbook import Array

import csbench
from bench.tables import Ratio, Row, Table
from bench.timing import peak_megabytes, relative_error
from csbench.linalg.operators.masked_fourier import MaskedFourier
from csbench.problems.imaging import shepp_logan
from csbench.problems.masks import radial_lines

SIDE, LINES, GOAL = 256, 22, 1e-3
BUDGET = 15  # seconds for each run of a peer
SIGPY_STEPS, PYLOPS_WEIGHTS = (0.005, 0.01), (0.03, 0.1)

Watch = Callable[[Array], None]


class Finished(Exception):
    """Ends a solve from inside its callback."""


def problem(side: int, lines: int) -> tuple[Array, Array, Array]:
    """The phantom, the mask, and the samples of its orthonormal Fourier transform."""
    x, mask = shepp_logan(side), np.fft.ifftshift(radial_lines((side, side), lines))
    return x, mask, np.fft.fft2(x, norm="ortho")[mask]


def by_csbench(
    mask: Array, b: Array, watch: Watch | None = None, **options: float
) -> csbench.Result:
    callback = watch and (lambda result: watch(result.x))
    A = MaskedFourier(mask, 1.0)
    return csbench.solve(A, b, method="tv", shape=mask.shape, callback=callback, **options)


def by_sigpy(mask: Array, b: Array, watch: Watch, tau: float) -> None:
    """SigPy's primal-dual method on the same problem: isotropic, and with b met exactly."""
    import sigpy

    D, x = sigpy.linop.FiniteDifference(mask.shape), np.zeros(mask.shape)

    def onto_discs(_: float, p: Array) -> Array:
        return p / np.maximum(1, np.linalg.norm(p, axis=0))

    def onto_samples(_: float, picture: Array) -> Array:
        kspace = sigpy.fft(picture, center=False)
        kspace[mask] = b
        return sigpy.ifft(kspace, center=False).real

    method = sigpy.alg.PrimalDualHybridGradient(
        onto_discs, onto_samples, D, D.H, x, np.zeros(D.oshape), tau, 1 / (8 * tau)
    )
    while True:
        method.update()
        watch(method.x)


def by_pylops(mask: Array, b: Array, watch: Watch, weight: float) -> None:
    """PyLops' split Bregman, whose outer iterations add back the residual until b is met."""
    import pylops

    fft = pylops.signalprocessing.FFT2D(mask.shape, engine="scipy")
    A = pylops.Restriction(mask.size, np.flatnonzero(mask), dtype=complex) @ fft
    D = [
        pylops.FirstDerivative(mask.shape, axis, kind="backward", dtype=complex) for axis in (0, 1)
    ]
    pylops.optimization.sparsity.splitbregman(
        A,
        b,
        D,
        niter_outer=10**6,
        niter_inner=1,
        mu=1.0,
        epsRL1s=[weight] * 2,
        tol=0,
        callback=watch,
        iter_lim=5,
    )


def time_to_goal(solver: Callable[..., None], **settings: float) -> Row:
    """The seconds until the error is under the goal, without those spent on measuring it."""
    x, mask, b = problem(SIDE, LINES)
    row: Row = {"seconds": 0.0, "iterations": 0}

    def watch(estimate: Array) -> None:
        nonlocal resumed
        row["seconds"] += time.perf_counter() - resumed
        row["iterations"] += 1
        row["error"] = relative_error(estimate.ravel(), x.ravel())
        if row["error"] < GOAL or row["seconds"] > BUDGET:
            raise Finished
        resumed = time.perf_counter()

    resumed = time.perf_counter()
    with contextlib.suppress(Finished):
        solver(mask, b, watch, **settings)
    return row


def timed(solve: Callable[[], csbench.Result], x: Array) -> Row:
    start = time.perf_counter()
    result = solve()
    seconds, error = time.perf_counter() - start, relative_error(result.x, x.ravel())
    return {"seconds": seconds, "iterations": result.iterations, "error": error}


def phantom() -> list[Table]:
    x, mask, b = problem(SIDE, LINES)
    needed = time_to_goal(by_csbench)["iterations"]  # this also compiles
    ours = timed(lambda: by_csbench(mask, b, max_iter=needed), x)
    rows = [
        {"solver": "csbench tv"} | ours,
        {"solver": "csbench tv, on to its own stop"} | timed(lambda: by_csbench(mask, b), x),
    ]
    peers = {
        "SigPy, primal-dual": [time_to_goal(by_sigpy, tau=tau) for tau in SIGPY_STEPS],
        "PyLops, split Bregman": [time_to_goal(by_pylops, weight=w) for w in PYLOPS_WEIGHTS],
    }
    for name, runs in peers.items():
        best = min(runs, key=lambda run: (max(run["error"], GOAL), run["seconds"]))
        rows.append(
            {"solver": name} | best | {"csbench is": Ratio(best["seconds"] / ours["seconds"])}
        )
    note = (
        "csbench has its defaults, and each peer the better of two tuned step sizes. A peer whose "
        f"error is over {GOAL:g} was stopped after {BUDGET} s, so its ratio is a lower bound. "
        "PyLops minimises the anisotropic variation."
    )
    title = f"The {SIDE} x {SIDE} phantom from {LINES} radial lines, to an error of {GOAL:g}"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        large = [fresh.submit(_large, phase).result() for phase in (False, True)]
    memory = "The memory is the peak of a whole Python process."
    return [Table("tv", title, rows, note), Table("tv-large", "tv at 1024 x 1024", large, memory)]


def _large(phase: bool) -> Row:
    """With `phase` the picture is complex, which takes about twice the time and memory."""
    x, mask, b = problem(1024, 2 * LINES)
    factor = np.exp(0.5j) if phase else 1
    row = timed(lambda: by_csbench(mask, factor * b, accuracy=1e-2), factor * x)
    kind = "complex" if phase else "real"
    return {"picture": kind} | row | {"memory, MB": peak_megabytes(psutil.Process())}


SECTIONS = {"tv": phantom}
