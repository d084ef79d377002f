"""Each solver's transition: fitted to a grid's trials, or found by a boundary search."""

from typing import Any

import numpy as np
import pandas as pd

from csbench.analysis.searches import search_table
from csbench.analysis.study import Study, groups, select
from csbench.config.views import View
from csbench.design.vocabulary import SPARSITY_AXES
from csbench.stats.intervals import effective_trials
from csbench.stats.theory import donoho_tanner
from csbench.stats.transition import fit_transition

COLUMNS = ["estimate", "low", "high", "trials", "failed", "note", "donoho_tanner"]


def transitions(
    study: Study, view: View, keys: list[str], confidence: float = 0.95
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each combination of the keys, which grow by any other axis that varies."""
    along = view.comparison.axis if view.comparison else "solver"
    where = {axis: values for axis, values in view.where.items() if axis != along}
    keys = list(dict.fromkeys([*keys, "solver", along]))
    if study.searches is None:
        source = select(study.trials, where if view.comparison else view.where)
        source = source.dropna(subset="success")
        keys += study.free_axes(source, keys, ignore=SPARSITY_AXES)
        rows = [at | _fit(cell, view.level, confidence) for at, cell in groups(source, keys)]
    else:
        source = search_table(list(study.searches["probe"]), study.planned, confidence)
        source = select(source, where if view.comparison else view.where)
        ignore = ["m"] if (source["quantity"] == "m").any() else []
        keys += study.free_axes(source, keys, ignore)
        rows = [at | _found(search.iloc[0]) for at, search in groups(source, keys)]
    table = pd.DataFrame(rows, columns=[*keys, *COLUMNS]).astype(source[keys].dtypes.to_dict())
    table = table.astype({name: float for name in COLUMNS if name != "note"})
    if view.comparison:
        fewer_is_better = study.searches is not None and (source["quantity"] == "m").all()
        table = _compared(table, keys, view, fewer_is_better)
        table = select(table, {axis: view.where[axis] for axis in view.where.keys() - where})
    return table, keys


def theory(row: Any) -> float:
    """The 1-norm transition at a row's delta."""
    if pd.isna(row["delta"]):
        return np.nan
    return donoho_tanner(float(row["delta"]), "complex" if row["complex"] else "signed").rho


def _fit(cell: pd.DataFrame, level: float, confidence: float) -> dict[str, Any]:
    points = []
    for _, at_k in cell.groupby("k"):
        outcomes = at_k["success"].to_numpy()
        size = effective_trials(outcomes, at_k["draw"], confidence)
        points.append((at_k["k"].iloc[0] / at_k["m"].iloc[0], outcomes.mean() * size, size))
    rho, successes, trials = np.transpose(points)
    fit = fit_transition(rho, successes, trials, level, confidence)
    return fit._asdict() | {
        "trials": cell.groupby("k").size().min(),
        "failed": 0,
        "note": "" if fit.status == "ok" else fit.status,
        "donoho_tanner": theory(cell.iloc[0]),
    }


def _found(search: pd.Series) -> dict[str, Any]:
    note = "" if search["status"] == "converged" else search["status"]
    ends = search[["estimate", "low", "high", "trials"]].to_dict()
    return ends | {"failed": 0, "note": note, "donoho_tanner": theory(search)}


def _compared(
    table: pd.DataFrame, keys: list[str], view: View, fewer_is_better: bool
) -> pd.DataFrame:
    """Differences or ratios of transitions, whose intervals combine as if independent."""
    assert view.comparison
    how, axis, value = view.comparison
    rival, on = table[axis] == value, [key for key in keys if key != axis]
    pairs = table[~rival].merge(
        table[rival].drop(columns=axis), "inner" if on else "cross", on or None, suffixes=("", "_")
    )
    with np.errstate(all="ignore"):
        ends = [["estimate", "low", "high"], ["estimate_", "low_", "high_"]]
        (a, a_low, a_high), (b, b_low, b_high) = (pairs[names].to_numpy().T for names in ends)
        if view.over:
            a, a_low, a_high, b, b_low, b_high = np.log(
                np.maximum([a, a_low, a_high, b, b_low, b_high], 0)
            )
        # A transition outside the range has no estimate, but may still have one end.
        low = np.fmax(a - b - np.hypot(a - a_low, b_high - b), a_low - b_high)
        high = np.fmin(a - b + np.hypot(a_high - a, b - b_low), a_high - b_low)
        result = np.exp([a - b, low, high]) if view.over else np.array([a - b, low, high])
    if fewer_is_better and how == "better_than":
        result = -result[[0, 2, 1]]
    pairs[["estimate", "low", "high"]] = result.T
    return pairs.assign(trials=pairs[["trials", "trials_"]].min(axis=1))[[*keys, *COLUMNS]]
