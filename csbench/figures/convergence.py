"""The error at each iteration, against CoSaMP's bound."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from csbench.analysis.metrics import EXACT, cosamp_bound
from csbench.analysis.study import Study, groups, select
from csbench.analysis.wording import describe, interval_text
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.line_styles import line_styles, sample
from csbench.figures.output import FigureOutput
from csbench.stats import intervals


def convergence(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    traced = select(study.trials, spec.where).dropna(subset="trace_error")
    panels = list(groups(traced, study.free_axes(traced, ["solver"])))
    if not panels:
        return
    palette, data = line_styles(study, "solver"), []
    figure, grid = style.panel_grid(len(panels))
    for axes, (at, trials) in zip(grid, panels, strict=True):
        entries = {}
        lengths = trials["trace_error"].map(len).groupby(trials["solver"], observed=True)
        t = np.arange(max(2, int(1.1 * lengths.median().max())) + 1)
        for solver, rows in groups(trials, ["solver"]):
            line_style = palette[solver["solver"]]
            errors = np.array([_padded(trace, len(t)) for trace in rows["trace_error"]])
            low, middle, high = np.percentile(errors, [25, 50, 75], axis=0)
            axes.plot(t, middle, **line_style._asdict(), markevery=max(1, len(t) // 25))
            axes.fill_between(t, low, high, color=line_style.color, alpha=0.18, linewidth=0)
            factor = intervals.mean(rows["contraction"], rows["draw"])
            text = interval_text(factor._asdict())
            entries[f"{solver['solver']}: factor {text}"] = sample(line_style)
            curve = {
                "iteration": t,
                "median": middle,
                "lower_quartile": low,
                "upper_quartile": high,
            }
            data.append(pd.DataFrame(at | solver | curve | {"contraction": factor.estimate}))
        bound = cosamp_bound(t, trials["unrecoverable"].median())
        (entries["the bound 2⁻ᵗ|x| + 20v"],) = axes.plot(t, bound, "--", color="black")
        axes.set(
            xlabel="iteration t", ylabel="relative error", title=style.wrapped(describe(at), 48)
        )
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        style.log_scale(axes, "y")
        axes.set_ylim(bottom=max(EXACT, axes.dataLim.y0 / 2), top=2 * axes.dataLim.y1)
        style.legend_under(axes, entries)
    style.make_room(figure, grid, traced["solver"].nunique() + 1)
    caption = "The median error and its quartiles, with the mean contraction factor per iteration."
    yield FigureOutput(caption, pd.concat(data), figure)


def _padded(trace: np.ndarray, length: int) -> np.ndarray:
    """From x = 0. A solve that has ended keeps its last error."""
    errors = np.maximum(np.concatenate(([1.0], trace))[:length], 1e-17)
    return np.pad(errors, (0, length - len(errors)), "edge")
