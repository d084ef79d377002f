"""Where a falling success rate crosses a level, from a logistic curve.

Maximum likelihood has no answer when outcomes jump from all to none, and its usual interval is
poor near that case. So the posterior is integrated on a grid, with a flat prior on the crossing
and on the logarithm of the curve's width. With mixed outcomes that gives the usual estimate;
with a clean jump, the middle of the gap and an interval that spans it.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import logit

from csbench.stats.intervals import wilson

Status = Literal["ok", "above range", "below range"]
CROSSINGS, WIDTHS, ZOOMS = 64, 24, 8
NEGLIGIBLE = 12.0  # in log posterior, below its peak


class Transition(NamedTuple):
    """`width` is the distance over which the odds of success change by a factor e."""

    estimate: float
    low: float
    high: float
    width: float = np.nan
    status: Status = "ok"


def fit_transition(
    x: ArrayLike,
    successes: ArrayLike,
    trials: ArrayLike,
    level: float = 0.5,
    confidence: float = 0.95,
) -> Transition:
    """Nothing is extrapolated: if the rate stays on one side of the level, the estimate is NaN.

    An interval that leaves the range of x is open on that side.
    """
    x, wins, total = (np.asarray(values, float) for values in (x, successes, trials))
    first, last = x.min(), x.max()
    above, below = wins > level * total, wins < level * total
    if first == last or not (above.any() and below.any()):
        return _never_crossing(x, wins, total, level, confidence)
    fit = logistic_posterior(x, wins, total, level, confidence)
    low = fit.low if fit.low >= first else -np.inf
    high = fit.high if fit.high <= last else np.inf
    if fit.estimate > last:
        return Transition(np.nan, min(low, last), high, status="above range")
    if fit.estimate < first:
        return Transition(np.nan, low, max(high, first), status="below range")
    return fit._replace(low=low, high=high)


def _never_crossing(
    x: NDArray[Any], wins: NDArray[Any], total: NDArray[Any], level: float, confidence: float
) -> Transition:
    """One end of the interval is the furthest x whose rate is significantly off the level."""
    low, high = wilson(wins / total, total, confidence)
    if wins.sum() >= level * total.sum():
        return Transition(np.nan, x[low > level].max(initial=-np.inf), np.inf, status="above range")
    return Transition(np.nan, -np.inf, x[high < level].min(initial=np.inf), status="below range")


def logistic_posterior(
    x: NDArray[Any], wins: NDArray[Any], total: NDArray[Any], level: float, confidence: float = 0.95
) -> Transition:
    """The posterior median and interval of the crossing, which may lie outside the range of x."""
    span, gap = np.ptp(x), np.diff(np.unique(x)).min()
    box = np.array([[x.min() - span / 2, x.max() + span / 2], np.log([gap / 20, span])])
    for _ in range(ZOOMS):
        edges = [
            np.linspace(a, b, size + 1)
            for (a, b), size in zip(box, (CROSSINGS, WIDTHS), strict=True)
        ]
        crossings, log_widths = ((e[1:] + e[:-1]) / 2 for e in edges)
        odds = logit(level) + (crossings[:, None, None] - x) * np.exp(-log_widths)[:, None]
        softplus = np.maximum(odds, 0) + np.log1p(np.exp(-np.minimum(np.abs(odds), 40)))
        log_posterior = odds @ wins - softplus @ total
        log_posterior -= log_posterior.max()
        before = box.copy()
        for axis in (0, 1):
            held = np.flatnonzero(log_posterior.max(axis=1 - axis) > -NEGLIGIBLE)
            box[axis] = edges[axis].take([held[0] - 1, held[-1] + 2], mode="clip")
        if (np.diff(box) > 0.5 * np.diff(before)).all():
            break
    mass = np.exp(log_posterior)
    tail = (1 - confidence) / 2
    estimate, low, high = _quantiles(edges[0], mass.sum(axis=1), [0.5, tail, 1 - tail])
    return Transition(estimate, low, high, np.exp(_quantiles(edges[1], mass.sum(axis=0), [0.5])[0]))


def _quantiles(edges: NDArray[Any], mass: NDArray[Any], shares: list[float]) -> list[float]:
    cumulative = np.concatenate(([0], np.cumsum(mass))) / mass.sum()
    return np.interp(shares, cumulative, edges).tolist()
