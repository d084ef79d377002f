"""The OMPR paper's 9 x 9 phase grid: `csbench.run` beside a plain loop."""

import contextlib
import itertools
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial

import numpy as np
import psutil
import textbook
from sklearn.linear_model import orthogonal_mp

import csbench
from bench.tables import Ratio, Table
from bench.targets import Target
from bench.timing import Contenders, gaussian, peak_megabytes, race, relative_error, signs

M = 400
TENTHS = [tenth / 10 for tenth in range(1, 10)]
SOLVERS = ["omp", "ompr", "htp"]
ROUNDS = 3  # short turns, so that a slow spell of the machine falls on every contender
TRIALS = 5  # of each cell in a round of csbench; the plain loop does one
SUCCESS = 0.01


@cache
def grid() -> list[Table]:
    peaks: list[float] = []
    run(1, peaks, seed=0, trials=1)  # compiles
    peaks.clear()
    contenders: Contenders = {
        "plain loop": plain_loop,
        "csbench, 1 core": partial(run, 1, peaks),
        "csbench, 2 cores": partial(run, 2, peaks),
        "start-up": partial(run, 1, [], ratios=[0.1], trials=1),
    }
    result = race(contenders, range(ROUNDS))
    mean = {name: np.mean(seconds) for name, seconds in result.seconds.items()}
    once = mean["start-up"]
    minutes = {"plain loop": 100 * mean["plain loop"] / 60} | {
        name: (once + 100 * (mean[name] - once) / TRIALS) / 60
        for name in ("csbench, 1 core", "csbench, 2 cores")
    }
    pairs = zip(result.seconds["plain loop"], result.seconds["csbench, 1 core"], strict=True)
    rounds = [plain / ((ours - once) / TRIALS + once / 100) for plain, ours in pairs]
    rows = []
    for name in minutes:
        rates = np.mean(result.answers[name], axis=0)
        rows.append(
            {"run": name, "minutes for 100 trials": minutes[name]}
            | {"ratio": Ratio(minutes["plain loop"] / minutes[name])}
            | {f"{solver} recovers": rate for solver, rate in zip(SOLVERS, rates, strict=True)}
        )
    note = (
        f"Scaled from the mean of {ROUNDS} rounds of 1 trial a cell for the plain loop and "
        f"{TRIALS} for csbench, whose times include storing rows and, once, {once:.1f} s of "
        "start-up. The two draw their own instances. Single rounds on one core gave "
        f"{min(rounds):.1f}x to {max(rounds):.1f}x. The second core gains "
        f"{minutes['csbench, 1 core'] / minutes['csbench, 2 cores']:.2f}x. "
        f"The largest worker peaked at {max(peaks):.0f} MB."
    )
    return [Table("grid", "The 9 x 9 phase grid at m = 400", rows, note)]


def grid_target() -> Target:
    plain, ours, _ = grid()[0].rows
    gap = max(abs(plain[f"{name} recovers"] - ours[f"{name} recovers"]) for name in SOLVERS)
    note = f"shares of successes within {gap:.3f}, on different instances"
    return Target("the paper's 9 x 9 grid, per core", "the plain loop", ours["ratio"], 10, note)


def plain_loop(seed: int) -> list[float]:
    """Each solver's share of successes, with a fresh matrix for each trial."""
    rng, successes = np.random.default_rng(seed), []
    for delta, rho in itertools.product(TENTHS, TENTHS):
        n, k = round(M / delta), round(rho * M)
        A, x = gaussian(rng, M, n), signs(rng, n, k)
        b = A @ x
        with warnings.catch_warnings(action="ignore"):  # scikit-learn warns of an early exact fit
            estimates = (
                orthogonal_mp(A, b, n_nonzero_coefs=k),
                textbook.finish(textbook.ompr(A, b, k), b, max_iter=200 + 5 * k),
                textbook.finish(textbook.htp(A, b, k), b, max_iter=200),
            )
        successes.append([relative_error(estimate, x) <= SUCCESS for estimate in estimates])
    return list(np.mean(successes, axis=0))


def run(
    jobs: int, peaks: list[float], seed: int, trials: int = TRIALS, ratios: list[float] = TENTHS
) -> list[float]:
    """The same through csbench. Adds to `peaks` the workers' memory."""
    config = {
        "name": "grid",
        "seed": seed,
        "trials": trials,
        "matrix": "gaussian",
        "signal": "sign",
        "grid": {"m": M, "delta": ratios, "rho": ratios},
        "solvers": SOLVERS,
    }
    with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor(1) as thread:
        running = thread.submit(csbench.run, config, out=out, jobs=jobs, progress=False)
        while wait([running], timeout=0.5).not_done:
            for worker in psutil.Process().children(recursive=True):
                with contextlib.suppress(psutil.Error, OSError):  # it has just ended
                    peaks.append(peak_megabytes(worker))
        frame = running.result()
    return [(frame.rel_error[frame.method == name] <= SUCCESS).mean() for name in SOLVERS]


SECTIONS = {"grid": grid}
TARGETS = [grid_target]
