"""The quantity that a figure or a claim asks for, with its interval, in each cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from csbench.analysis.study import Study, groups, select
from csbench.analysis.transitions import transitions
from csbench.config.views import FITTED, View
from csbench.stats import intervals
from csbench.stats.intervals import UNKNOWN, Interval

ROUNDING = 1e-12  # two exact fits differ by less, and often all in one direction
RESULT = ["estimate", "low", "high", "trials", "failed", "note"]


@dataclass(frozen=True)
class Estimates:
    """`table` has a row for each combination of `keys`, and the columns of RESULT."""

    table: pd.DataFrame
    keys: list[str]


def estimate(
    study: Study, view: View, keys: Sequence[str] = (), confidence: float = 0.95
) -> Estimates:
    """The cells are those of `keys`, the view's x, and every other axis that varies."""
    keys = list(dict.fromkeys([*keys, *([view.x] if view.x else [])]))
    if view.measure == "transition":
        table, keys = transitions(study, view, keys, confidence)
        return Estimates(table, keys)
    trials = select(study.trials, view.where)
    if view.comparison:
        trials = _paired(study, trials, view)
    keys += study.free_axes(trials, keys)
    if view.measure in FITTED:
        keys.remove(str(view.x))
    rows = [at | _cell(study, cell, view, confidence) for at, cell in groups(trials, keys)]
    table = pd.DataFrame(rows, columns=[*keys, *RESULT]).astype(trials[keys].dtypes.to_dict())
    return Estimates(table.astype(dict.fromkeys(RESULT[:-1], float)), keys)


def _paired(study: Study, trials: pd.DataFrame, view: View) -> pd.DataFrame:
    """The trials other than the rival's, each with the rival's values for the same signal."""
    assert view.comparison
    _, axis, rival = view.comparison
    metrics = ["seconds", "setup_seconds"] if view.payback else [view.metric]
    instance = [name for name in (*study.vocabulary.axes, "trial") if name != axis]
    theirs = select(study.trials, {axis: [rival]})[[*instance, "failed", *metrics]]
    pairs = trials[trials[axis] != rival].merge(theirs, on=instance, suffixes=("", "_rival"))
    return pairs.assign(failed=pairs["failed"] | pairs["failed_rival"])


def _cell(study: Study, cell: pd.DataFrame, view: View, confidence: float) -> dict[str, Any]:
    metric = "seconds" if view.payback else view.metric
    scored = cell.dropna(subset=[metric, f"{metric}_rival"] if view.comparison else [metric])
    interval, count = UNKNOWN, len(scored)
    if count and view.measure in FITTED:
        interval = fitted(scored, view, confidence)
        count = scored.groupby(view.x).size().min()
    elif count and view.comparison:
        interval = _compared(study, scored, view, confidence)
    elif count:
        interval = _level(scored, view, confidence)
    note = "lower bound" if metric == "rip" and not scored["exact"].all() else ""
    failed = 0 if metric == "success" else cell["failed"].sum()  # those left out of the estimate
    return {**interval._asdict(), "trials": count, "failed": failed, "note": note}


def _level(cell: pd.DataFrame, view: View, confidence: float) -> Interval:
    values = cell[view.metric].to_numpy(float)
    if view.statistic == "min":
        return UNKNOWN._replace(estimate=values.min())
    if view.statistic == "median":
        return intervals.median(values, cell["draw"], confidence)
    method = intervals.rate if view.metric == "success" else intervals.mean
    return method(values, cell["draw"], confidence)


def _compared(study: Study, cell: pd.DataFrame, view: View, confidence: float) -> Interval:
    if view.payback:
        return _payback(cell, confidence)
    pair = cell[[view.metric, f"{view.metric}_rival"]].to_numpy(float)
    if view.over:
        return intervals.jackknife(lambda v: v[:, 0] / v[:, 1], pair, cell["draw"], confidence)
    method = intervals.rate_difference if view.metric == "success" else intervals.mean
    gain = pair[:, 0] - pair[:, 1]
    if view.metric in ("rel_error", "residual"):
        gain[np.abs(gain) < ROUNDING] = 0
    if not view.minus and not study.vocabulary.metrics[view.metric].higher_is_better:
        gain = -gain
    return method(gain, cell["draw"], confidence)


def _payback(cell: pd.DataFrame, confidence: float) -> Interval:
    """The extra setup time over the time saved by each solve. Infinite if none is saved."""
    extra = max(0.0, (cell["setup_seconds"] - cell["setup_seconds_rival"]).mean())
    saved = intervals.mean(cell["seconds_rival"] - cell["seconds"], cell["draw"], confidence)
    ends = (saved.estimate, saved.high, saved.low)
    return Interval(*(extra / end if end > 0 else np.inf for end in ends))


def fitted(cell: pd.DataFrame, view: View, confidence: float = 0.95) -> Interval:
    """The slope, exponent or onset of a line through the metric's value at each x."""
    cell = cell[np.isfinite(cell[view.x].astype(float))]
    scale = np.log if view.measure == "exponent" else np.asarray
    if view.statistic == "min":  # a minimum has no interval, so the points' scatter gives one
        least = cell.groupby(view.x)[view.metric].min().astype(float)
        least = least[least > 0]
        line = intervals.fit_line(scale(least.index), scale(least), confidence)
        return line.onset if view.measure == "onset" else line.slope
    wide = cell.pivot(index=["draw", "trial"], columns=view.x, values=view.metric).astype(float)
    if view.measure != "slope":
        wide = wide.loc[:, (wide.mean() > 0) & (wide.columns > 0)]
    if wide.shape[1] < 2:
        return UNKNOWN
    x = scale(wide.columns.to_numpy(float))
    weights = (x - x.mean()) / np.sum((x - x.mean()) ** 2)

    def statistic(means: Any) -> Any:
        slope = scale(means) @ weights
        return x.mean() - means.mean(axis=1) / slope if view.measure == "onset" else slope

    return intervals.jackknife(statistic, wide, wide.index.get_level_values("draw"), confidence)


def with_published(found: Estimates, view: View) -> pd.DataFrame:
    """The table, with the columns `published` and `published_error` where the view has them."""
    table = found.table.assign(published=np.nan, published_error=np.nan)
    for values in view.published:
        rows = pd.Series(True, table.index)
        for axis, chosen in values.where.items():
            rows &= table[axis].isin(chosen) if axis in table else True
        for x, y, error in zip(
            values.x, values.y, values.error or [np.nan] * len(values.x), strict=True
        ):
            table.loc[rows & (table[view.x] == x), ["published", "published_error"]] = y, error
    return table


def published_axes(view: View) -> list[str]:
    """The axes that say which cells a view's published values belong to."""
    return [axis for values in view.published for axis in values.where if axis not in view.where]
