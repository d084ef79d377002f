"""A metric, or a comparison of two solvers, as a table with intervals."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from csbench.analysis.estimates import estimate, published_axes, with_published
from csbench.analysis.study import Study, groups
from csbench.analysis.wording import describe, interval_text, number
from csbench.config.views import FITTED, Figure
from csbench.figures.exhibit import Exhibit, quantity


def tables(study: Study, spec: Figure) -> Iterator[Exhibit]:
    """A column for each value of x. Published values get a row under ours."""
    rows: list[dict[str, str]] = []
    data = []
    across = [spec.x] if spec.x and spec.measure not in FITTED else []
    for metric in [spec.metric, *(spec.beside or [])]:
        view = (
            spec
            if metric == spec.metric
            else spec.model_copy(update={"metric": metric, "published": []})
        )
        found = estimate(study, view, [*(spec.panels or []), spec.by, *published_axes(spec)])
        table = with_published(found, view).assign(metric=metric)
        if view.minus or view.over:
            same = 1 if view.over else 0
            table["significant"] = (table["low"] > same) | (table["high"] < same)
        data.append(table)
        keys = ["metric"] * bool(spec.beside) + [key for key in found.keys if key not in across]
        for at, line in groups(table, keys):
            rows += _rows(view, {axis: number(value) for axis, value in at.items()}, line, across)
    if rows:
        whole = pd.concat(data)
        columns = [_heading(at, spec) for at, _ in groups(whole, across)]
        labels = [name for name in rows[0] if name not in columns]
        text = pd.DataFrame(rows, columns=labels + columns).fillna("-")
        yield Exhibit(_caption(spec, whole), whole, table=text)


def _heading(at: dict[str, Any], view: Figure) -> str:
    return describe(at) if at else view.measure


def _rows(
    view: Figure, labels: dict[str, str], line: pd.DataFrame, across: list[str]
) -> list[dict[str, str]]:
    ours, theirs = {}, {}
    for at, cells in groups(line, across):
        cell, heading = cells.iloc[0], _heading(at, view)
        ours[heading] = (
            "never" if view.payback and cell["estimate"] == float("inf") else interval_text(cell)
        )
        ours[heading] += " *" * bool(cell.get("significant")) + " (!)" * bool(cell["failed"])
        if pd.notna(cell["published"]):
            error = cell["published_error"]
            theirs[heading] = number(cell["published"]) + f" ± {number(error)}" * pd.notna(error)
    if not view.published:
        return [labels | ours]
    return [labels | {"source": "measured"} | ours] + [
        labels | {"source": "published"} | theirs
    ] * bool(theirs)


def _caption(spec: Figure, data: pd.DataFrame) -> str:
    name = quantity(
        spec.model_copy(update={"metric": "each metric"}) if spec.beside else spec, plain=True
    )
    fixed = {axis: values[0] for axis, values in spec.where.items() if len(values) == 1}
    fixed = {axis: value for axis, value in fixed.items() if axis not in data}
    caption = f"{name}{f' at {describe(fixed)}' * bool(fixed)}, with 95% intervals."
    if "significant" in data:
        caption += f" * marks an interval that excludes {1 if spec.over else 0}."
    return caption + " (!) marks a cell that leaves out failed trials." * bool(data["failed"].any())
