"""The runner's own cost: time and memory for very many trials of a solver that does nothing.

python scripts/runner_overhead.py [TRIALS...]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

CELLS = 10
CONFIG = "grid: {m: 10, n: 20, k: {start: 1, stop: 10, step: 1}}\nsolvers: ['nothing.py:solve']\n"
PLUGIN = "import numpy as np\n\n\ndef solve(A, b, k):\n    return np.zeros(A.shape[1])\n"


def timed_run(folder: Path, trials: int) -> tuple[float, float]:
    """Wall seconds, and the main process's peak memory in MB."""
    command = [
        sys.executable,
        "-m",
        "csbench",
        "run",
        "many.yaml",
        "--trials",
        str(trials // CELLS),
    ]
    began, peak = time.monotonic(), 0
    process = psutil.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    assert process.returncode == 0
    return time.monotonic() - began, peak / 1e6


def main(sizes: list[int]) -> None:
    print("trials | seconds | µs a trial | main process, MB | files | nothing left to do, seconds")
    for trials in sizes:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "many.yaml").write_text(CONFIG)
            (folder / "nothing.py").write_text(PLUGIN)
            (seconds, peak), (again, peak_again) = (
                timed_run(folder, trials),
                timed_run(folder, trials),
            )
            files = sum(path.is_file() for path in (folder / "results").rglob("*"))
        each = 1e6 * seconds / trials
        peak = max(peak, peak_again)
        print(f"{trials:,} | {seconds:.1f} | {each:.0f} | {peak:.0f} | {files} | {again:.1f}")


if __name__ == "__main__":
    main([int(float(size)) for size in sys.argv[1:]] or [100_000, 1_000_000])
