"""The progress bar."""

import math
import sys
from collections.abc import Iterable

from tqdm import tqdm

from csbench.design.series import Trial
from csbench.runner.memory import matrix_bytes

FIXED = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} elapsed, {remaining} left{postfix}"
OPEN_ENDED = "{desc}: {elapsed} elapsed{postfix}"
STARTING = "starting (a first run also compiles)"
TYPICAL_OVERHEAD = 100_000  # of a trial, in bytes of matrix
TRANSFORM = 100  # times n log2(n): the bytes of a dense matrix that is about as slow to solve with


class Progress:
    """Counts a trial by the size of its problem, and the pace from the first result on.

    So neither compiling nor a grid that ends with its largest sizes misleads the time left.
    """

    def __init__(self, name: str, trials: Iterable[Trial] | None, show: bool) -> None:
        """`trials` is None if they are not known beforehand."""
        self.done = self._count = 0
        self._weights: dict[str, int] = {}
        total = 0
        for trial in trials or ():
            total += self._weight(trial)
            self._count += 1
        self._bar = tqdm(
            desc=name,
            total=total or None,
            bar_format=FIXED if total else OPEN_ENDED,
            postfix=STARTING,
            disable=not show,
            smoothing=0,
            miniters=0,
            mininterval=0.2 if sys.stderr.isatty() else 30,
        )

    def _weight(self, trial: Trial) -> int:
        key = trial.series.key
        if key not in self._weights:
            cell = trial.series.cell
            vectors = int(TRANSFORM * cell.n * math.log2(cell.n))
            self._weights[key] = TYPICAL_OVERHEAD + matrix_bytes(cell) + vectors
        return self._weights[key]

    def update(self, trials: list[Trial]) -> None:
        if not self.done and not self._bar.disable:
            self._bar.unpause()
        self.done += len(trials)
        of = f" of {self._count:,}" if self._count else ""
        if self.done:
            self._bar.set_postfix_str(f"{self.done:,}{of} trials", refresh=False)
            self._bar.update(sum(map(self._weight, trials)))

    def close(self) -> None:
        self._bar.close()
