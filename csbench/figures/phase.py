"""Phase diagrams in the plane of delta and rho."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from csbench.analysis.estimates import estimate, with_published
from csbench.analysis.study import Study, groups, select
from csbench.analysis.transitions import theory
from csbench.analysis.wording import describe
from csbench.config.views import Figure
from csbench.config.vocabulary import AXES, SPARSITY_AXES
from csbench.experiments.boundary import survey_sizes
from csbench.figures import style
from csbench.figures.curves import PUBLISHED
from csbench.figures.exhibit import Exhibit, fixed_axes
from csbench.figures.style import Look

HALO = [withStroke(linewidth=3, foreground="white")]
MISSING = "#e8d9c5"
BLUES = colormaps["Blues"].with_extremes(bad=MISSING)


def pages(
    study: Study, frame: pd.DataFrame, spec: Figure
) -> Iterator[tuple[str, str, Figure, pd.DataFrame]]:
    """A suffix, a title, a view and rows for each combination of the axes that a diagram lacks."""
    frame = select(frame, spec.where)
    free = study.free_axes(frame, ["solver", "delta"], ignore=SPARSITY_AXES)
    free += study.free_axes(frame, ["solver", "delta", "k", *free])
    for index, (at, rows) in enumerate(groups(frame, free), 1):
        where = spec.where | {axis: [value] for axis, value in at.items()}
        view = spec.model_copy(update={"where": where, "measure": "transition", "x": "delta"})
        yield f"-{index}" if free else "", describe(at), view, rows


def phase(study: Study, spec: Figure) -> Iterator[Exhibit]:
    """Each solver's success rate, and a panel that compares their transitions."""
    for suffix, title, view, trials in pages(study, study.trials, spec):
        fits = with_published(estimate(study, view, ["solver"]), view)
        solvers = list(groups(trials, ["solver"]))
        figure, grid = style.panel_grid(len(solvers) + 1, size=(4.2, 3.6), sharex=True, sharey=True)
        for axes, (at, rows) in zip(grid, solvers, strict=False):
            rates = rows.groupby(["delta", "k", "m"])["success"].mean().reset_index()
            mesh = _cells(axes, rates, "success", cmap=BLUES, vmin=0, vmax=1)
            fit = fits[fits["solver"] == at["solver"]]
            axes.plot(fit["delta"], fit["estimate"], ".-", color="#D55E00", path_effects=HALO)
            _theory(axes, trials, path_effects=HALO)
            axes.set_title(style.wrapped(at["solver"], 45))
        limits = grid[0].dataLim.frozen()
        level = f"{100 * view.level:g}%"
        entries: dict[str, Any] = {f"fitted {level} success": style.key(Look("#D55E00", "."))}
        entries |= compare(grid[-1], study, fits, trials)
        if trials["success"].isna().any():
            entries["skipped"] = Patch(color=MISSING)
        grid[-1].set(title=f"{level} success, with 95% bands")
        grid[-1].set(xlim=limits.intervalx, ylim=(max(0, limits.y0), limits.y1))
        figure.colorbar(mesh, ax=grid, label="success rate", shrink=0.6, aspect=30)
        finish(figure, grid, entries, title)
        caption = f"Success rates and the fitted {level} transitions. {title}".strip()
        yield Exhibit(caption, fits.assign(**fixed_axes(view, fits)), figure, suffix=suffix)


def compare(axes: Axes, study: Study, fits: pd.DataFrame, rows: pd.DataFrame) -> dict[str, Any]:
    """The solvers' transitions with their bands. An arrow marks one outside the range tried."""
    looks, entries = style.looks(study, "solver"), {}
    for at, fit in groups(fits, ["solver"]):
        look, delta = looks[at["solver"]], fit["delta"]
        (entries[at["solver"]],) = axes.plot(delta, fit["estimate"], **look._asdict())
        known = np.isfinite(fit["low"]) & np.isfinite(fit["high"])
        axes.fill_between(delta, fit["low"], fit["high"], known, color=look.color, alpha=0.25, lw=0)
        axes.vlines(delta[known], fit["low"][known], fit["high"][known], look.color, lw=0.9)
        if fit["published"].notna().any():
            axes.plot(delta, fit["published"], **look._asdict(), **PUBLISHED)
        for note, end, arrow in (("above range", "low", "2"), ("below range", "high", "1")):
            if (outside := (fit["note"] == note) & np.isfinite(fit[end])).any():
                axes.plot(
                    delta[outside], fit[end][outside], ls="", marker=arrow, ms=8, c=look.color
                )
                entries[note] = style.key(Look("0.3", arrow), ls="", ms=8)
    entries["Donoho–Tanner 1-norm transition"] = _theory(axes, rows)
    if fits["published"].notna().any():
        entries["published"] = style.key(Look("0.3", "o"), **PUBLISHED)
    return entries


def fastest(study: Study, spec: Figure) -> Iterator[Exhibit]:
    """In each cell, the solver of least median time among those that mostly succeed."""
    trials, level = study.trials, spec.level
    if study.searches is not None:
        surveyed = [k in survey_sizes(m) for m, k in zip(trials["m"], trials["k"], strict=True)]
        trials, level = trials[surveyed], study.config.level
    looks = style.looks(study, "solver")
    for suffix, title, _, rows in pages(study, trials, spec):
        cell = ["delta", "m", "k"]
        grouped = rows.groupby([*cell, "solver"], observed=True)
        table = grouped.agg(
            success=("success", "mean"), seconds=("seconds", "median"), trials=("id", "size")
        ).reset_index()
        able = table[(table["success"] >= level) & (table["trials"] >= study.config.survey)]
        best = able.sort_values("seconds").drop_duplicates(cell).sort_values(cell)
        table["fastest"] = table.index.isin(best.index)
        every = table[cell].drop_duplicates().merge(best, "left", cell)
        codes = every["solver"].cat.codes
        colours = ListedColormap([look.color for look in looks.values()])
        figure, (axes,) = style.panel_grid(1, size=(4.6, 3.8))
        _cells(
            axes,
            every.assign(code=codes.where(codes >= 0)),
            "code",
            cmap=colours,
            alpha=0.45,
            vmin=-0.5,
            vmax=len(looks) - 0.5,
        )
        entries = {}
        for at, won in groups(best, ["solver"]):
            look = looks[at["solver"]]._asdict()
            (entries[at["solver"]],) = axes.plot(won["delta"], won["k"] / won["m"], ls="", **look)
        entries["Donoho–Tanner 1-norm transition"] = _theory(axes, rows)
        finish(figure, [axes], entries, title)
        caption = (
            f"The solver of least median time among those with {100 * level:g}% success or more."
        )
        yield Exhibit(caption, table, figure, suffix=suffix)


def _edges(centres: Any, lone: float) -> Any:
    centres = np.asarray(centres, float)
    if len(centres) == 1:
        return centres + np.array([-lone, lone])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate(([2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]))


def _cells(axes: Axes, table: pd.DataFrame, value: str, **colours: Any) -> Any:
    """A column at a time, since each may have its own values of rho."""
    columns = list(table.groupby("delta"))
    across = _edges([delta for delta, _ in columns], 0.05)
    for index, (_, column) in enumerate(columns):
        column = column.sort_values("k")
        up = _edges(column["k"] / column["m"], 0.025)
        values = column[[value]].to_numpy(float)
        mesh = axes.pcolormesh(across[index : index + 2], up, values, rasterized=True, **colours)
    axes.grid(False)
    return mesh


def _theory(axes: Axes, rows: pd.DataFrame, **line: Any) -> Any:
    span = _edges(np.unique(rows["delta"]), 0.05)
    deltas = np.linspace(max(span[0], 0.005), min(span[-1], max(0.97, span[0])), 80)
    curve = [theory({"delta": delta, "complex": rows["complex"].all()}) for delta in deltas]
    # Drawn as a bare artist, so that it does not stretch the axes beyond the data.
    artist = style.key(style.REFERENCE, linestyle="--", linewidth=1.1, **line)
    artist.set_data(deltas, curve)
    return axes.add_artist(artist)


def finish(figure: Any, grid: list[Axes], entries: dict[str, Any], title: str) -> None:
    for axes in grid:
        axes.set(xlabel=AXES["delta"], ylabel=AXES["rho"])
    if title:
        figure.suptitle(style.wrapped(title, 80))
    style.legend_below(figure, entries)
