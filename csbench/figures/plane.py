"""Drawing in the plane of delta and rho."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from csbench.analysis.study import Study, groups, select
from csbench.analysis.transitions import theory
from csbench.analysis.wording import describe
from csbench.config.views import FigureSpec
from csbench.design.vocabulary import SPARSITY_AXES
from csbench.figures import style
from csbench.figures.line_styles import PUBLISHED, REFERENCE, LineStyle, line_styles, sample


def pages(
    study: Study, frame: pd.DataFrame, spec: FigureSpec
) -> Iterator[tuple[str, str, FigureSpec, pd.DataFrame]]:
    """A suffix, a title, a view and rows for each combination of the axes that a diagram lacks."""
    frame = select(frame, spec.where)
    free = study.free_axes(frame, ["solver", "delta"], ignore=SPARSITY_AXES)
    free += study.free_axes(frame, ["solver", "delta", "k", *free])
    for index, (at, rows) in enumerate(groups(frame, free), 1):
        where = spec.where | {axis: [value] for axis, value in at.items()}
        view = spec.model_copy(update={"where": where, "measure": "transition", "x": "delta"})
        yield f"-{index}" if free else "", describe(at), view, rows


def compare(axes: Axes, study: Study, fits: pd.DataFrame, rows: pd.DataFrame) -> dict[str, Any]:
    """The solvers' transitions with their bands. An arrow marks one outside the range tried."""
    palette, entries = line_styles(study, "solver"), {}
    for at, fit in groups(fits, ["solver"]):
        line_style, delta = palette[at["solver"]], fit["delta"]
        (entries[at["solver"]],) = axes.plot(delta, fit["estimate"], **line_style._asdict())
        known = np.isfinite(fit["low"]) & np.isfinite(fit["high"])
        axes.fill_between(
            delta, fit["low"], fit["high"], known, color=line_style.color, alpha=0.25, lw=0
        )
        axes.vlines(delta[known], fit["low"][known], fit["high"][known], line_style.color, lw=0.9)
        if fit["published"].notna().any():
            axes.plot(delta, fit["published"], **line_style._asdict(), **PUBLISHED)
        for note, end, arrow in (("above range", "low", "2"), ("below range", "high", "1")):
            if (outside := (fit["note"] == note) & np.isfinite(fit[end])).any():
                axes.plot(
                    delta[outside], fit[end][outside], ls="", marker=arrow, ms=8, c=line_style.color
                )
                entries[note] = sample(LineStyle("0.3", arrow), ls="", ms=8)
    entries["Donoho–Tanner 1-norm transition"] = draw_theory(axes, rows)
    if fits["published"].notna().any():
        entries["published"] = sample(LineStyle("0.3", "o"), **PUBLISHED)
    return entries


def draw_cells(axes: Axes, table: pd.DataFrame, value: str, **colours: Any) -> Any:
    """A column at a time, since each may have its own values of rho."""
    columns = list(table.groupby("delta"))
    across = np.maximum(_edges([delta for delta, _ in columns], 0.05), 0)
    for index, (_, column) in enumerate(columns):
        column = column.sort_values("k")
        up = np.clip(_edges(column["k"] / column["m"], 0.025), 0, 1)
        values = column[[value]].to_numpy(float)
        mesh = axes.pcolormesh(across[index : index + 2], up, values, rasterized=True, **colours)
    axes.grid(False)
    return mesh


def _edges(centres: Any, lone: float) -> Any:
    centres = np.asarray(centres, float)
    if len(centres) == 1:
        return centres + np.array([-lone, lone])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate(([2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]))


def draw_theory(axes: Axes, rows: pd.DataFrame, **line: Any) -> Any:
    span = _edges(np.unique(rows["delta"]), 0.05)
    deltas = np.linspace(max(span[0], 0.005), min(span[-1], max(0.97, span[0])), 80)
    curve = [theory({"delta": delta, "complex": rows["complex"].all()}) for delta in deltas]
    # Drawn as a bare artist, so that it does not stretch the axes beyond the data.
    artist = sample(REFERENCE, linestyle="--", linewidth=1.1, **line)
    artist.set_data(deltas, curve)
    return axes.add_artist(artist)


def finish(
    study: Study, figure: Any, grid: list[Axes], entries: dict[str, Any], title: str
) -> None:
    for axes in grid:
        axes.set_xlabel(study.vocabulary.axes["delta"].title)
        axes.set_ylabel(study.vocabulary.axes["rho"].title)
    if title:
        figure.suptitle(style.wrapped(title, 80))
    style.legend_below(figure, entries)
