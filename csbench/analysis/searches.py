"""What each boundary search found."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from csbench.kinds.boundary import TransitionSearch


def search_table(
    probes: Sequence[TransitionSearch], planned: pd.DataFrame, confidence: float = 0.95
) -> pd.DataFrame:
    """`estimate`, `low` and `high` are of the `quantity`: rho in a search over k, or else m."""
    axes = planned.loc[[probe.largest.key for probe in probes]].reset_index(drop=True)
    found = pd.DataFrame([_finding(probe, confidence) for probe in probes])
    over_m = found["quantity"] == "m"
    axes["m"] = axes["m"].astype("Int64").mask(over_m, np.ceil(found["estimate"]).astype("Int64"))
    axes["delta"] = axes["delta"].mask(over_m)
    axes["k"] = axes["k"].astype("Int64").where(over_m)
    axes = axes.drop(columns=["rho", "solver_k", "solver_rho"])
    return pd.concat([axes, found], axis=1).assign(probe=probes)


def _finding(probe: TransitionSearch, confidence: float) -> dict[str, Any]:
    search = probe.search
    status, fit = search.status or "unfinished", search.fit(confidence)
    sizes = [math.nan, -math.inf, math.inf]
    if status == "above range":
        sizes[1] = search.highest
    elif status == "below range":
        sizes[2] = search.lowest
    elif fit and status != "skipped":  # nothing is extrapolated beyond the sizes allowed
        sizes = [fit.estimate, fit.low, fit.high]
        inside = [search.lowest <= size <= search.highest for size in sizes]
        sizes = np.where(inside, sizes, [math.nan, -math.inf, math.inf]).tolist()
    estimate, low, high = sizes if probe.over_m else map(probe.rho, sizes)
    return {
        "estimate": estimate,
        "low": low,
        "high": high,
        "quantity": "m" if probe.over_m else "rho",
        "level": search.level,
        "status": status,
        "trials": search.trials.total(),
    }
