"""Peak memory and time to load a matrix from .npy and from CSV.

    python scripts/bench/load_memory.py [--rows 2000] [--columns 20000]

Each load runs in a fresh process, and the peak is that whole process's: the interpreter and its
libraries count. Exits with 1 if a peak reaches three times the array's size. Needs Linux or macOS.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from csbench.files import read_matrix

LIMIT = 3


def write(folder: Path, shape: tuple[int, int]) -> None:
    A = np.random.default_rng(0).standard_normal(shape)
    np.save(folder / "A.npy", A)
    np.savetxt(folder / "A.csv", A, fmt="%.17g", delimiter=",")


def load(path: Path) -> tuple[int, int, float]:
    """The process's peak in bytes before and after loading, and the seconds taken."""
    before, start = peak(), time.perf_counter()
    A = read_matrix(str(path))
    seconds, after = time.perf_counter() - start, peak()
    if not np.array_equal(A, np.load(path.with_suffix(".npy"))):
        raise AssertionError(f"{path.name} was misread")
    return before, after, seconds


def peak() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("--columns", type=int, default=20000)
    arguments = parser.parse_args()
    shape = arguments.rows, arguments.columns
    size = 8 * shape[0] * shape[1]
    print(f"{shape[0]} x {shape[1]} float64: {size / 1e6:.0f} MB")
    print("file   file MB  peak MB  before loading MB  peak/array  seconds")
    worst = 0.0
    with (
        TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        # A child inherits its parent's peak, so the parent must never hold the array.
        pool.submit(write, Path(folder), shape).result()
        for path in (Path(folder, "A.npy"), Path(folder, "A.csv")):
            before, after, seconds = pool.submit(load, path).result()
            worst = max(worst, after / size)
            print(
                f"{path.name}  {path.stat().st_size / 1e6:7.0f}  {after / 1e6:7.0f}  "
                f"{before / 1e6:17.0f}  {after / size:10.2f}  {seconds:7.1f}"
            )
    return int(worst >= LIMIT)


if __name__ == "__main__":
    sys.exit(main())
