"""Run a config afresh, and compare the progress bar's time left with the time that was left.

    python scripts/check_time_left.py [configs/scaling.yaml]

Run it on an idle machine. It fails if an estimate is off by over a factor of 2 at any moment from
a quarter of the way through until the last twentieth, when a single trial decides.
"""

import sys
import tempfile
import time
from unittest import mock

import csbench
from csbench.runner.time_left import TimeLeft

FIRST, LAST, FACTOR = 0.25, 0.95, 2


def ratios(estimates: list[tuple[float, float]], start: float, end: float) -> dict[float, float]:
    """From (moment, estimate) pairs: estimate over truth, by the share of the run gone by."""
    shares = (((now - start) / (end - start), now, left) for now, left in estimates)
    return {share: left / (end - now) for share, now, left in shares if FIRST <= share <= LAST}


def main(config: str = "configs/scaling.yaml") -> None:
    estimates, seconds = [], TimeLeft.seconds

    def recorded(self: TimeLeft, now: float) -> float | None:
        estimates.append((now, seconds(self, now) or 0.0))
        return estimates[-1][1]

    with tempfile.TemporaryDirectory() as out, mock.patch.object(TimeLeft, "seconds", recorded):
        start = time.monotonic()
        csbench.run(config, out)
    found = ratios(estimates, start, end=estimates[-1][0])
    if not found:
        sys.exit("the run is too short to judge")
    for share, ratio in list(found.items())[:: 1 + len(found) // 15]:
        print(f"{share:4.0%} of the way: {ratio:.2f} times the true time left")
    low, high = min(found.values()), max(found.values())
    print(f"from {low:.2f} to {high:.2f} times the true time left")
    sys.exit(not 1 / FACTOR <= low <= high <= FACTOR)


if __name__ == "__main__":
    main(*sys.argv[1:])
