"""The runner's own cost: time and memory for very many trials of a solver that does nothing.

A plain loop draws the same instances and calls the same solver. What a run takes beyond that is
the runner's: starting up, planning, guarding, scoring, sending and storing. Run it on an idle
machine.

    python scripts/bench/runner_overhead.py [TRIALS...]
"""

import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from csbench.design.experiment import resolve
from csbench.engine.machine import usable_cores
from csbench.problems.instances import Instances

CELLS = 10
CONFIG = "grid: {m: 10, n: 20, k: {start: 1, stop: 10, step: 1}}\nsolvers: ['nothing.py:solve']\n"
PLUGIN = "import numpy as np\n\n\ndef solve(A, b, k):\n    return np.zeros(A.shape[1])\n"
PLAIN_TRIALS = 20_000
HEADINGS = (
    *("trials", "workers", "seconds", "µs a trial", "of which the runner's"),
    *("main process, MB", "files", "nothing left to do, seconds"),
)


def timed_run(folder: Path, trials: int, workers: int) -> tuple[float, float]:
    """Wall seconds, and the main process's peak memory in MB."""
    options = ["--trials", str(trials // CELLS), "--jobs", str(workers)]
    command = [sys.executable, "-m", "csbench", "run", "many.yaml", *options]
    began, peak = time.monotonic(), 0
    process = psutil.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    assert process.returncode == 0
    return time.monotonic() - began, peak / 1e6


def plain_loop(folder: Path) -> float:
    """Seconds a trial."""
    solve = runpy.run_path(str(folder / "nothing.py"))["solve"]
    cells, instances = [p.cell for p in resolve(folder / "many.yaml").points], Instances({})
    instances.instance(cells[0], 0)  # loads the kernels
    began = time.monotonic()
    for trial in range(PLAIN_TRIALS // CELLS):
        A = instances.matrix(cells[0], trial).to_array()
        for cell in cells:
            solve(A, instances.instance(cell, trial).b, cell.k)
    return (time.monotonic() - began) / PLAIN_TRIALS


def measure(trials: int, workers: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "many.yaml").write_text(CONFIG)
        (folder / "nothing.py").write_text(PLUGIN)
        before = plain_loop(folder)
        seconds, peak = timed_run(folder, trials, workers)
        plain = (before + plain_loop(folder)) / 2
        again, peak_again = timed_run(folder, trials, workers)
        files = sum(path.is_file() for path in (folder / "results").rglob("*"))
    each = seconds / trials
    return [
        *(f"{trials:,}", str(workers), f"{seconds:.1f}"),
        *(f"{1e6 * each:.0f}", f"{1e6 * (each - plain / workers):.0f}"),
        *(f"{max(peak, peak_again):.0f}", str(files), f"{again:.1f}"),
    ]


def main(sizes: list[int]) -> None:
    """The first size also runs on one worker."""
    print(" | ".join(HEADINGS))
    for trials, workers in [(sizes[0], 1), *((size, usable_cores()) for size in sizes)]:
        print(" | ".join(measure(trials, workers)), flush=True)


if __name__ == "__main__":
    main([int(float(size)) for size in sys.argv[1:]] or [100_000, 1_000_000])
