"""The README's first solve from an empty cache of kernels, beside the same in version 0.1.0."""

import math
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from bench.targets import Target
from bench.timing import race

ROOT = Path(__file__).parents[2]
RELEASED = "0a1ee29"  # the commit of version 0.1.0
SCRIPT = """
import numpy as np
import csbench

A = np.random.default_rng(0).standard_normal((50, 200))
result = csbench.solve(A, A[:, 3] - 2 * A[:, 70], k=2, method="cosamp")
print(result.support, result.stop)
"""


def run(source: Path, script: str) -> bytes:
    """What a new process prints, given the package in this folder and an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(source)}
        return subprocess.check_output([sys.executable, "-c", script], cwd=cache, env=environment)


def first_solve() -> Target:
    target = partial(Target, "the README's first solve, empty cache", "version 0.1.0")
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "released.zip")
        command = ["git", "archive", "--output", str(archive), RELEASED, "csbench"]
        if not shutil.which("git") or subprocess.run(command, cwd=ROOT).returncode:
            return target(math.nan, 4, "not measured: this needs git, and a clone with its history")
        shutil.unpack_archive(archive, folder)
        contenders = {"now": partial(run, ROOT), "then": partial(run, Path(folder))}
        race(contenders, ["import csbench.solvers"])  # writes the bytecode, as installing does
        result = race(contenders, [SCRIPT] * 2)
    same = "the same" if result.answers["now"] == result.answers["then"] else "different"
    times = [f"{result.milliseconds(name) / 1e3:.1f} s" for name in contenders]
    return target(result.ratio("then", "now"), 4, f"{same}, in {times[0]} against {times[1]}")


TARGETS = [first_solve]
