"""`solve_many`: OMP beside SPAMS, on two threads, and on a million signals."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np
import psutil
import scipy.sparse.linalg
import spams
from textbook import Array

import csbench
from bench.tables import Ratio, Row, Table
from bench.targets import Target
from bench.timing import AGREEMENT, Contenders, gaussian, measure, peak_megabytes, race, signs

# m, n, k and the number of signals
SIZES = [(64, 256, 8, 20_000), (200, 1000, 20, 2000), (400, 4000, 40, 1000)]
COMPARED = 200  # signals of each batch that are also solved alone


def problem(m: int, n: int, k: int, count: int) -> tuple[Array, Array]:
    """A and B, in the Fortran order that SPAMS needs."""
    rng = np.random.default_rng([m, n, k])
    A = gaussian(rng, m, n)
    return A, np.array([measure(A, signs(rng, n, k)) for _ in range(count)]).T


@cache
def against_spams(m: int, n: int, k: int, count: int) -> Row:
    A, B = problem(m, n, k, count)
    contenders: Contenders = {
        "csbench": lambda B: csbench.solve_many(A, B, k, jobs=1).x,
        "SPAMS": lambda B: spams.omp(B, A, L=k, numThreads=1),
    }
    contenders["csbench"](B)  # compiles
    result = race(contenders, [B] * 15, budget=5.0)
    ours, theirs = (result.answers[name][0] for name in contenders)
    lengths = partial(scipy.sparse.linalg.norm, axis=0)
    prepared = csbench.as_operator(A)
    alone = np.array([csbench.solve(prepared, b, k).x for b in B.T[:COMPARED]]).T
    gaps = np.linalg.norm(ours[:, :COMPARED] - alone, axis=0) / np.linalg.norm(alone, axis=0)
    return {
        "m x n, k": f"{m} x {n}, {k}",
        "signals": f"{count:,}",
        "csbench, µs a signal": 1e3 * result.milliseconds("csbench") / count,
        "SPAMS": result.ratio("SPAMS", "csbench"),
        "same as SPAMS": f"{np.mean(lengths(ours - theirs) <= AGREEMENT * lengths(ours)):.0%}",
        "same as `solve`": f"{np.mean(gaps <= AGREEMENT):.0%}",
    }


def omp_target(m: int, n: int, k: int, count: int) -> Target:
    row = against_spams(m, n, k, count)
    work = f"OMP, {count:,} signals, {m} x {n}, k = {k}"
    return Target(work, "SPAMS", row["SPAMS"], 2, f"the same on {row['same as SPAMS']} of signals")


def on_two_threads(m: int, n: int, k: int, count: int) -> Row:
    A, B = problem(m, n, k, count)
    B = np.tile(B.T, (5, 1)).T
    contenders = {str(j): partial(csbench.solve_many, A, k=k, jobs=j) for j in (1, 2)}
    result = race(contenders, [B] * 7, budget=4.0)
    return {
        "m x n, k": f"{m} x {n}, {k}",
        "signals": f"{B.shape[1]:,}",
        "one thread, ms": result.milliseconds("1"),
        "two threads, ms": result.milliseconds("2"),
        "gain": result.ratio("1", "2"),
    }


def long_batch(count: int) -> Row:
    """Run in a fresh process, so that its peak of memory is this batch's."""
    m, n, k, _ = SIZES[0]
    A, some = problem(m, n, k, 10_000)
    csbench.solve_many(A, some[:, :100], k)  # loads the kernels
    B = np.tile(some.T, (count // some.shape[1], 1)).T
    before, seconds = psutil.Process().memory_info().rss / 1e6, []
    for _ in range(3):
        start = time.perf_counter()
        batch = csbench.solve_many(A, B, k, jobs=1)
        seconds.append(time.perf_counter() - start)
        arrays = [batch.x.data, batch.x.indices, batch.x.indptr]
        arrays += [batch.residual_norm, batch.iterations, batch.stop]
        output = sum(array.nbytes for array in arrays) / 1e6
        del batch, arrays
    return {
        "signals": f"{count:,}",
        "seconds": float(np.median(seconds)),
        "input, MB": B.nbytes / 1e6,
        "output, MB": output,
        "peak beyond both, MB": peak_megabytes(psutil.Process()) - before - output,
    }


def batches() -> list[Table]:
    peers = [against_spams(*size) for size in SIZES]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as new:
        long = list(new.map(long_batch, [100_000, 1_000_000]))
    long[1]["times as long"] = Ratio(long[1]["seconds"] / long[0]["seconds"])
    note = (
        "Both sides form their Gram matrix inside the time. SPAMS picks columns by another rule, "
        f"and differs where OMP fails. `solve` is compared on the first {COMPARED} signals."
    )
    return [
        Table("batch", "OMP on many signals", peers, note),
        Table("batch-threads", "A batch on two threads", [on_two_threads(*s) for s in SIZES[:2]]),
        Table("batch-long", "Long batches at 64 x 256, k = 8, on one thread", long),
    ]


SECTIONS = {"batch": batches}
TARGETS = [partial(omp_target, *size) for size in SIZES]
