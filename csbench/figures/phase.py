"""Phase diagrams: success rates and transitions."""

from collections.abc import Iterator
from typing import Any

from matplotlib import colormaps
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from csbench.analysis.estimates import estimate, with_published
from csbench.analysis.study import Study, groups
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.line_styles import LineStyle, sample
from csbench.figures.output import FigureOutput, fixed_axes
from csbench.figures.plane import compare, draw_cells, draw_theory, finish, pages

HALO = [withStroke(linewidth=3, foreground="white")]
MISSING = "#e8d9c5"
BLUES = colormaps["Blues"].with_extremes(bad=MISSING)


def phase(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """Each solver's success rate, and a panel that compares their transitions."""
    for suffix, title, view, trials in pages(study, study.trials, spec):
        fits = with_published(estimate(study, view, ["solver"]), view)
        solvers = list(groups(trials, ["solver"]))
        figure, grid = style.panel_grid(len(solvers) + 1, size=(4.2, 3.6), sharex=True, sharey=True)
        for axes, (at, rows) in zip(grid, solvers, strict=False):
            rates = rows.groupby(["delta", "k", "m"])["success"].mean().reset_index()
            mesh = draw_cells(axes, rates, "success", cmap=BLUES, vmin=0, vmax=1)
            fit = fits[fits["solver"] == at["solver"]]
            axes.plot(fit["delta"], fit["estimate"], ".-", color="#D55E00", path_effects=HALO)
            draw_theory(axes, trials, path_effects=HALO)
            axes.set_title(style.wrapped(at["solver"], 45))
        limits = grid[0].dataLim.frozen()
        level = f"{100 * view.level:g}%"
        entries: dict[str, Any] = {f"fitted {level} success": sample(LineStyle("#D55E00", "."))}
        entries |= compare(grid[-1], study, fits, trials)
        if trials["success"].isna().any():
            entries["skipped"] = Patch(color=MISSING)
        grid[-1].set(title=f"{level} success, with 95% bands")
        grid[-1].set(xlim=limits.intervalx, ylim=(max(0, limits.y0), limits.y1))
        figure.colorbar(mesh, ax=grid, label="success rate", shrink=0.6, aspect=30)
        finish(study, figure, grid, entries, title)
        caption = f"Success rates and the fitted {level} transitions. {title}".strip()
        yield FigureOutput(caption, fits.assign(**fixed_axes(view, fits)), figure, suffix=suffix)
