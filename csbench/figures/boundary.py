"""What boundary searches found: transitions against delta, or the measurements needed."""

from collections.abc import Iterator

import pandas as pd

from csbench.analysis.estimates import estimate, with_published
from csbench.analysis.study import Study
from csbench.analysis.summary import search_summary
from csbench.config.views import FigureSpec
from csbench.figures import plane, style
from csbench.figures.curves import curves
from csbench.figures.output import FigureOutput

LEADING = ["solver", "m", "n", "estimate", "low", "high", "quantity", "level", "status", "trials"]


def boundary(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """The first output holds every search, as a table and as data."""
    searches = study.searches
    assert searches is not None
    rest = ["k", "delta", "matrix", "signal", "noise"]
    data = searches[LEADING + rest + study.free_axes(searches, LEADING[:3] + rest)]
    caption = f"Each solver's point of {100 * study.config.level:g}% success, with 95% intervals."
    plots = [*_over_k(study, spec, searches), *_over_m(study, spec, searches)]
    lone = plots.pop().plot if len(plots) == 1 else None
    yield FigureOutput(caption, data, lone, search_summary(study))
    for index, plot in enumerate(plots, 1):
        yield FigureOutput(plot.caption, plot.data, plot.plot, suffix=f"-{index}")


def _over_k(study: Study, spec: FigureSpec, searches: pd.DataFrame) -> Iterator[FigureOutput]:
    over_k = searches[searches["quantity"] == "rho"]
    for _, title, view, rows in plane.pages(study, over_k, spec):
        fits = with_published(estimate(study, view, ["solver"]), view).dropna(subset="delta")
        figure, (axes,) = style.panel_grid(1, size=(4.6, 3.8))
        entries = plane.compare(axes, study, fits, rows)
        axes.set_ylim(0, 1.08 * max(axes.get_ylim()[1], fits["donoho_tanner"].max()))
        plane.finish(study, figure, [axes], entries, title)
        axes.set_ylabel(f"ρ = k/m at {100 * study.config.level:g}% success")
        yield FigureOutput(f"Transitions with 95% bands. {title}".strip(), fits, figure)


def _over_m(study: Study, spec: FigureSpec, searches: pd.DataFrame) -> Iterator[FigureOutput]:
    over_m = searches[searches["quantity"] == "m"]
    if over_m.empty:
        return
    x = next((axis for axis in ("k", "n", "noise") if over_m[axis].nunique() > 1), "matrix")
    where = spec.where | {"k": over_m["k"].unique().tolist()}
    view = spec.model_copy(update={"measure": "transition", "x": x, "where": where})
    for output in curves(study, view):
        assert output.plot
        for axes in output.plot.axes:
            axes.set_ylabel(f"measurements for {100 * study.config.level:g}% success")
        yield FigureOutput("The measurements needed, with 95% intervals.", output.data, output.plot)
