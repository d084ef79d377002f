"""A metric, or a comparison of two solvers, as a table with intervals."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from csbench.analysis.estimates import estimate, published_axes, with_published
from csbench.analysis.study import Study, groups
from csbench.analysis.wording import describe, interval_text, number
from csbench.config.views import FITTED, FigureSpec
from csbench.figures.output import FigureOutput, fixed_axes, quantity


def tables(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """A column for each value of x. Published values get a row under ours."""
    rows: list[dict[str, str]] = []
    data = []
    across = [spec.x] if spec.x and spec.measure not in FITTED else []
    for metric in [spec.metric, *(spec.beside or [])]:
        view = spec if metric == spec.metric else spec.of_metric(metric)
        found = estimate(study, view, [*(spec.panels or []), spec.by, *published_axes(spec)])
        table = with_published(found, view).assign(metric=metric)
        if view.minus or view.over:
            same = 1 if view.over else 0
            table["significant"] = (table["low"] > same) | (table["high"] < same)
        data.append(table)
        keys = [key for key in found.keys if key not in across]
        keys = ["metric", *keys] if spec.beside else keys
        for at, line in groups(table, keys):
            rows += _rows(view, {axis: number(value) for axis, value in at.items()}, line, across)
    if rows:
        whole = pd.concat(data)
        columns = [_heading(at, spec) for at, _ in groups(whole, across)]
        labels = list(dict.fromkeys(name for row in rows for name in row if name not in columns))
        text = pd.DataFrame(rows, columns=labels + columns).fillna("-")
        yield FigureOutput(_caption(study, spec, whole), whole, table=text)


def _heading(at: dict[str, Any], view: FigureSpec) -> str:
    return describe(at) if at else view.measure


def _rows(
    view: FigureSpec, labels: dict[str, str], line: pd.DataFrame, across: list[str]
) -> list[dict[str, str]]:
    cells = {_heading(at, view): rows.iloc[0] for at, rows in groups(line, across)}
    ours = {heading: _measured(view, cell) for heading, cell in cells.items()}
    if not view.published:
        return [labels | ours]
    rows = [labels | {"source": "measured"} | ours]
    if line["published"].notna().any():
        theirs = {heading: _published(cell) for heading, cell in cells.items()}
        rows.append(labels | {"source": "published"} | theirs)
    return rows


def _measured(view: FigureSpec, cell: pd.Series) -> str:
    words = ["never" if view.payback and cell["estimate"] == math.inf else interval_text(cell)]
    words += [sign for name, sign in (("significant", "*"), ("failed", "(!)")) if cell.get(name)]
    return " ".join(words)


def _published(cell: pd.Series) -> str:
    value, error = number(cell["published"]), cell["published_error"]
    return value if pd.isna(error) else f"{value} ± {number(error)}"


def _caption(study: Study, spec: FigureSpec, data: pd.DataFrame) -> str:
    shown = spec.model_copy(update={"metric": "each metric"}) if spec.beside else spec
    caption = quantity(study, shown, plain=True)
    if fixed := fixed_axes(spec, data):
        caption += f" at {describe(fixed)}"
    caption += ", with 95% intervals."
    if "significant" in data:
        caption += f" * marks an interval that excludes {1 if spec.over else 0}."
    if data["failed"].any():
        caption += " (!) marks a cell that leaves out failed trials."
    return caption
