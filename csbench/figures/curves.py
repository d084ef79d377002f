"""A metric against an axis: a line for each solver, with intervals, in panels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from csbench.analysis.estimates import estimate, published_axes, with_published
from csbench.analysis.study import Study, groups, select
from csbench.analysis.wording import describe, interval_text, number
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.line_styles import PUBLISHED, REFERENCE, LineStyle, line_styles, sample
from csbench.figures.output import FigureOutput, quantity

MOST_PANELS = 12  # in one file
OPEN: dict[str, Any] = {"markerfacecolor": "white"}


def curves(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    views = [spec, *map(spec.of_metric, spec.beside or [])]
    keys = [*(spec.panels or []), spec.by, *published_axes(spec)]
    found = [estimate(study, view, keys) for view in views]
    panel_axes = [key for key in found[0].keys if key not in (spec.by, spec.x)]
    tables = [with_published(one, view) for one, view in zip(found, views, strict=True)]
    cells = [at for at, _ in groups(tables[0], panel_axes)]
    per_page = max(1, MOST_PANELS // len(views))
    for start in range(0, len(cells), per_page):
        page = cells[start : start + per_page]
        suffix = f"-{start // per_page + 1}" if len(cells) > per_page else ""
        yield _page(study, spec, list(zip(views, tables, strict=True)), page, suffix)


def _page(
    study: Study,
    spec: FigureSpec,
    metrics: list[tuple[FigureSpec, pd.DataFrame]],
    cells: list[dict[str, Any]],
    suffix: str,
) -> FigureOutput:
    columns = len(metrics) if len(metrics) > 1 and len(cells) > 1 else None
    shared = len(metrics) == 1 and not spec.fit
    figure, grid = style.panel_grid(len(cells) * len(metrics), columns, sharey=shared)
    panels, data, fit_lines = iter(grid), [], 0
    entries: dict[str, Any] = {}
    for at in cells:
        where = {axis: [value] for axis, value in at.items()}
        for view, table in metrics:
            axes, rows = next(panels), select(table, where)
            view = view.model_copy(update={"where": view.where | where})
            lines = _lines(axes, study, view, rows)
            if view.fit:
                rows, lines = _with_fits(study, view, rows, lines)
                style.legend_under(axes, lines)
                fit_lines = max(fit_lines, len(lines))
            else:
                entries |= lines
            entries |= _notes(rows) | style.draw_marks(axes, view.marks)
            _finish(axes, study, view, rows, describe(at))
            data.append(rows.assign(metric=view.metric))
    style.make_room(figure, grid, fit_lines)
    style.legend_below(figure, entries)
    caption = f"{quantity(study, spec)} against {study.vocabulary.axes[str(spec.x)].title}"
    bars = "" if spec.statistic == "min" else ", with 95% intervals"
    return FigureOutput(
        f"{caption[0].upper()}{caption[1:]}{bars}.", pd.concat(data), figure, suffix=suffix
    )


def _lines(axes: Axes, study: Study, view: FigureSpec, rows: pd.DataFrame) -> dict[str, Any]:
    palette, entries = line_styles(study, view.by), {}
    for index, (at, line) in enumerate(lines := list(groups(rows, [view.by]))):
        line_style, x = palette[at[view.by]], line[view.x]
        if (
            view.x in study.vocabulary.text_axes
        ):  # side by side, since nothing lies between two names
            x = x.cat.codes + 0.5 * (index + 0.5) / len(lines) - 0.25
        draw_line(
            axes,
            x.to_numpy(float),
            line,
            line_style,
            joined=view.x not in study.vocabulary.text_axes,
        )
        known = line["published"].notna().to_numpy()
        if known.any():
            axes.plot(x[known], line["published"][known], **line_style._asdict(), **PUBLISHED)
        label = at[view.by] if view.by in study.vocabulary.text_axes else describe(at)
        if line["estimate"].isna().all():
            label += " (no results)"
        entries[label] = sample(line_style)
    if view.reference and view.x not in study.vocabulary.text_axes:
        of_problem = view.of_metric(view.reference)
        level = estimate(study, of_problem).table.groupby(view.x)["estimate"].mean()
        (entries[study.vocabulary.metrics[view.reference].title],) = axes.plot(
            level, "--", color=REFERENCE.color
        )
    if view.comparison and not view.payback:
        axes.axhline(1 if view.over else 0, color="0.5", linewidth=0.8)
    return entries


def draw_line(
    axes: Axes, x: Any, line: pd.DataFrame, line_style: LineStyle, joined: bool = True
) -> None:
    """Points with their intervals. A lower bound gets an open marker."""
    y, low, high = (line[name].to_numpy(float) for name in ("estimate", "low", "high"))
    axes.plot(x, y, linestyle="-" if joined else "", **line_style._asdict())
    closed = np.isfinite(low) & np.isfinite(high)
    bars = axes.vlines(
        x[closed], low[closed], high[closed], color=line_style.color, linewidth=0.9, alpha=0.7
    )
    bars.set_zorder(1.5)
    bound = (line["note"] == "lower bound").to_numpy()
    axes.plot(x[bound], y[bound], linestyle="", **line_style._asdict(), **OPEN)


def _notes(rows: pd.DataFrame) -> dict[str, Any]:
    grey, notes = LineStyle("0.3", "o"), {}
    if rows["published"].notna().any():
        notes["published"] = sample(grey, **PUBLISHED)
    if (rows["note"] == "lower bound").any():
        notes["open marker: only a lower bound"] = sample(grey, linestyle="", **OPEN)
    if rows["failed"].any():
        notes["trials that failed are left out"] = sample(LineStyle("none", ""))
    return notes


def _with_fits(
    study: Study, view: FigureSpec, rows: pd.DataFrame, lines: dict[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Each line's fitted slope or exponent, in the data and in the legend."""
    fitting = view.model_copy(update={"measure": view.fit, "published": []})
    fits = estimate(study, fitting, [view.by]).table
    texts = [interval_text(fit) for _, fit in fits.iterrows()]
    if view.reference:
        reference = estimate(study, fitting.of_metric(view.reference)).table
        texts.append(number(reference["estimate"].mean(), 3))
    entries = {
        f"{label}: {view.fit} {text}": line
        for (label, line), text in zip(lines.items(), texts, strict=False)
    }
    theory = select(study.planned, view.where)["best_exponent"].dropna().unique()
    if len(theory) == 1 and (view.x, view.fit, view.metric) == ("k", "exponent", "rel_error"):
        entries[f"theory: 1/2 − 1/p = {theory[0]:.3g}"] = sample(LineStyle("none", ""))
    names = {"estimate": view.fit, "low": f"{view.fit}_low", "high": f"{view.fit}_high"}
    return rows.merge(fits[[view.by, *names]].rename(columns=names), "left", view.by), entries


def _finish(axes: Axes, study: Study, view: FigureSpec, rows: pd.DataFrame, title: str) -> None:
    x = rows[view.x]
    axes.set_title(style.wrapped(title, 48))
    axes.set(
        xlabel=study.vocabulary.axes[str(view.x)].title,
        ylabel=style.wrapped(quantity(study, view), 40),
    )
    if view.x in study.vocabulary.text_axes:
        names = x.drop_duplicates()
        axes.set_xticks(names.cat.codes, [style.wrapped(name, 14) for name in names])
        axes.set_xlim(names.cat.codes.min() - 0.5, names.cat.codes.max() + 0.5)
    elif pd.api.types.is_integer_dtype(x):
        axes.xaxis.set_major_locator(
            MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        )
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    rate = view.metric == "success" and view.measure == "value" and not view.comparison
    if rate:
        axes.set_ylim(-0.03, 1.03)
    can_log = {"x": view.x not in study.vocabulary.text_axes and x.min() > 0, "y": not rate}
    style.log_scale(axes, [name for name in view.log if can_log[name]])
