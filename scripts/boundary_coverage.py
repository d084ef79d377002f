"""How often the boundary search's 95% interval holds the true crossing, by seeded simulation.

Usage: python scripts/boundary_coverage.py [RUNS]
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from csbench.stats.search import Search


class Curve(NamedTuple):
    chance: Callable[[float], float]  # of success, at a size from 1 to 400
    rising: bool = False
    level: float = 0.5
    half_width: float = 2  # of the interval at which the search ends


CURVES = {
    "logistic": Curve(lambda k: expit((117.3 - k) / 6)),
    "probit": Curve(lambda k: ndtr((117.3 - k) / 10)),
    "probit over m, 95% level": Curve(lambda m: ndtr((m - 80) / 8), True, 0.95, 4),
    "levels off at 0.9": Curve(lambda k: 0.9 * expit((117.3 - k) / 6)),
    "levels off at 0.9, narrow": Curve(lambda k: 0.9 * expit((60.4 - k) / 2)),
    "levels off at 0.9, over m": Curve(lambda m: 0.9 * ndtr((m - 80) / 8), True),
    "levels off at 0.9, 80% level": Curve(lambda k: 0.9 * expit((117.3 - k) / 4), False, 0.8, 4),
}


def simulate(curve: Curve, seed: int) -> Search:
    rng = np.random.default_rng(seed)
    search = Search(
        1, 400, curve.rising, curve.level, 4000, lambda a, b: b - a <= 2 * curve.half_width
    )
    while search.batch:
        search.record([bool(rng.random() < curve.chance(size)) for size in search.batch])
    return search


def coverage(curve: Curve, runs: int) -> dict[str, float]:
    """The shares of runs whose interval holds the truth, and the cost of that in width."""
    truth = brentq(lambda size: curve.chance(size) - curve.level, 1, 400)
    searches = [simulate(curve, seed) for seed in range(runs)]
    pairs = [(search.answer(), plain) for search in searches if (plain := search.fit())]
    return {
        "covers": sum(fit.low <= truth <= fit.high for fit, _ in pairs) / runs,
        "plain logistic covers": sum(fit.low <= truth <= fit.high for _, fit in pairs) / runs,
        "does not fit": sum(fit.status == "curve does not fit" for fit, _ in pairs) / runs,
        "median width over plain": np.median(
            [(a.high - a.low) / (b.high - b.low) for a, b in pairs]
        ),
    }


if __name__ == "__main__":
    for name, curve in CURVES.items():
        found = coverage(curve, int(sys.argv[1]) if sys.argv[1:] else 500)
        print(f"{name:30}", ", ".join(f"{key} {value:.3f}" for key, value in found.items()))
