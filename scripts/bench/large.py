"""Problems far larger than the caches: the column scan, the hash indexes, a Fourier operator."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import psutil
from textbook import Array
from threadpoolctl import threadpool_limits

import csbench
from bench.tables import Row, Table
from bench.timing import Contenders, gaussian, measure, peak_megabytes, race, relative_error, signs
from csbench.linalg.kernels import NO_INDICES
from csbench.linalg.operators.transforms import partial_fourier
from csbench.solvers.thresholding.ompr_hash import IndexSearch, build_index

M, N, K = 500, 500_000, 25
SIGNALS = 20


def blas_scan(A: Array, r: Array) -> int:
    return int(np.abs(r.astype(A.dtype) @ A).argmax())


def scan() -> list[Table]:
    rng = np.random.default_rng(0)
    A = gaussian(rng, M, N, np.float32)
    prepared, words = csbench.as_operator(A), A.T.reshape(-1).view(np.int32)
    contenders: Contenders = {
        "reading the matrix (NumPy max)": lambda r: words.max(),
        "float32 BLAS scan": partial(blas_scan, A),
        "screened scan": lambda r: prepared.largest(r, 1)[0][0],
    }
    result = race(contenders, list(rng.standard_normal((30, M))))
    rows = [
        {"pass": name, "MB": size / 1e6, "ms": result.milliseconds(name)}
        | {"GB/s": size / 1e6 / result.milliseconds(name)}
        for name, size in zip(contenders, (A.nbytes, A.nbytes, A.size), strict=True)
    ]
    same = np.equal(result.answers["float32 BLAS scan"], result.answers["screened scan"])
    note = f"The two scans chose the same column for {same.sum()} of {len(same)} residuals."
    return [Table("scan", f"One pass over {M} x {N:,} in float32", rows, note)]


def hashing() -> list[Table]:
    rng = np.random.default_rng(0)
    A = gaussian(rng, M, N, np.float32)
    prepared = csbench.as_operator(A)
    searches, built = {}, {}
    for name in ("tables", "hamming"):
        build_index(csbench.as_operator(A[:, :100]), name)  # compiles
        start = time.perf_counter()
        index = build_index(prepared, name)
        built[name] = {"build, s": time.perf_counter() - start, "index, MB": index.nbytes / 1e6}
        searches[name] = IndexSearch(prepared, index, None)
    queries: Contenders = {
        "float32 BLAS scan": partial(blas_scan, A),
        "screened scan": partial(prepared.largest, count=1),
        **{name: partial(search, count=1, exclude=NO_INDICES) for name, search in searches.items()},
    }
    result = race(queries, list(rng.standard_normal((60, M))), turn=10)

    truths = [signs(rng, N, K) for _ in range(SIGNALS)]

    def recovered(method: str, **options: Any) -> set[int]:
        results = (csbench.solve(prepared, measure(A, x), K, method, **options) for x in truths)
        return {i for i, found in enumerate(results) if relative_error(found.x, truths[i]) < 0.01}

    exact = recovered("ompr")
    rows: list[Row] = []
    for name in queries:
        row: Row = {"search": name, "query, ms": result.milliseconds(name)}
        if name != "float32 BLAS scan":
            found = recovered("ompr_hash", search=name) if name in searches else exact
            row["against BLAS"] = result.ratio("float32 BLAS scan", name)
            row["recovered"] = f"{len(found & exact)} of {len(exact)}"
        if name in searches:
            row |= {"columns scored": np.mean(searches[name].scored)} | built[name]
        rows.append(row)
    note = (
        "A query includes the exact rescoring. Recovery is counted on the signals that exact OMPR "
        f"recovers, out of {SIGNALS} with k = {K}."
    )
    return [Table("hash", f"Searches at {M} x {N:,} in float32", rows, note)]


def fourier() -> list[Table]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        row = fresh.submit(_fourier, 65_536, 2**20, 2000).result()
    note = "The memory is the peak of a whole Python process."
    return [Table("fourier", "CoSaMP on Fourier samples, matrix-free", [row], note)]


def _fourier(m: int, n: int, k: int) -> Row:
    rng = np.random.default_rng(0)
    A = partial_fourier(rng.choice(n, m, replace=False), n, np.dtype(np.complex128))
    x = signs(rng, n, k)
    b = A.matvec(x)
    with threadpool_limits(1):
        csbench.solve(A, b, k, "cosamp", max_iter=1)  # compiles
        start = time.perf_counter()
        result = csbench.solve(A, b, k, "cosamp")
    return {
        "m x n, k": f"{m} x {n}, {k}",
        "seconds": time.perf_counter() - start,
        "iterations": result.iterations,
        "relative error": relative_error(result.x, x),
        "memory, MB": peak_megabytes(psutil.Process()),
    }


SECTIONS = {"scan": scan, "hash": hashing, "fourier": fourier}
