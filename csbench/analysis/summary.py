"""What a run came to, by solver."""

import pandas as pd

from csbench.analysis.study import Study, groups
from csbench.analysis.wording import interval_text, number

STATUSES = ("ok", "error", "timeout", "skipped")
COLUMNS = ("message", "seconds", "max_drop_random", "max_drop_all", "rip", "exact")


def summary(study: Study) -> pd.DataFrame:
    """Text, ready to print."""
    rows = []
    for at, trials in groups(study.trials, ["solver"]):
        counts = trials["status"].value_counts()
        row = {"variant" if study.config.kind == "rip" else "solver": at["solver"]}
        row |= {status: f"{counts.get(status, 0):,}" for status in STATUSES}
        if study.config.kind == "recovery":
            rate = trials["success"].mean()
            row["success"] = "-" if pd.isna(rate) else f"{rate:.1%}"
        for metric in ("rel_error", "max_drop_random", "max_drop_all", "rip", "seconds"):
            if metric in trials:
                values = trials[metric].dropna()
                row[f"median {metric}"] = number(values.median(), 3) if len(values) else "-"
        if "exact" in trials and not trials["exact"].dropna().all():
            row["median rip"] += " (lower bound)"
        rows.append(row)
    return pd.DataFrame(rows)


def search_summary(study: Study) -> pd.DataFrame:
    """Each boundary search's answer, as text."""
    searches = study.searches
    assert searches is not None
    given = [axis for axis in ("m", "n", "k") if axis not in set(searches["quantity"])]
    given = [axis for axis in given if searches[axis].notna().any()]
    keys = ["solver", *given, *study.free_axes(searches, ["solver", *given], ignore=["m"])]
    answer = (
        f"{' or '.join(searches['quantity'].unique())} at {100 * study.config.level:g}% success"
    )
    table = searches[keys].astype(object).map(number)
    table[answer] = searches.apply(interval_text, axis=1)
    return table.assign(trials=searches["trials"].astype(str), status=searches["status"])


def problems(study: Study) -> pd.DataFrame:
    """The trials that did not end `ok`: each solver, status and cause, with a count and an id."""
    trials = study.trials[study.trials["status"] != "ok"]
    causes = trials["message"].astype(str).str.split("\n").str[0]
    grouped = trials.assign(cause=causes).groupby(["solver", "status", "cause"], observed=True)
    return grouped.agg(trials=("id", "size"), example=("id", "first")).reset_index()
