"""The rows that every trial can lose, against the rows there are."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from csbench.analysis.study import Study, groups, select
from csbench.analysis.wording import describe, interval_text
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.line_styles import LineStyle, line_styles, sample
from csbench.figures.output import FigureOutput
from csbench.stats.intervals import fit_line


def democracy(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """Lines are fitted where D > 0. Where some trial fails even with every row, D is drawn as 0."""
    trials = select(study.trials, spec.where)
    trials = trials[trials["status"] != "skipped"]
    panels = list(groups(trials, ["solver", *study.free_axes(trials, ["solver", "m"])]))
    if not panels:
        return
    figure, grid = style.panel_grid(len(panels), size=(4.8, 3.7), sharex=True, sharey=True)
    palette, points, fits = line_styles(study, "solver"), [], []
    for axes, (at, rows) in zip(grid, panels, strict=True):
        colour, entries = palette[at["solver"]].color, {}
        drops = rows[["max_drop_random", "max_drop_all"]].fillna(-1)  # where a trial failed
        least = drops.groupby(rows["m"]).min()
        points.append(least.reset_index().assign(**at))
        for metric, sets, face, dashes in (
            ("max_drop_random", "one random set", "white", "--"),
            ("max_drop_all", f"all {study.config.subsets} sets", colour, "-"),
        ):
            D = least[metric]
            line = fit_line(D.index[D > 0], D[D > 0])
            ends = np.array([line.onset.estimate, D.index.max()])
            axes.plot(ends, line.intercept + line.slope.estimate * ends, dashes, color=colour, lw=1)
            axes.plot(D.clip(lower=0), "o", color=colour, markerfacecolor=face)
            slope, onset = (interval_text(v._asdict()) for v in (line.slope, line.onset))
            fit = f"slope {line.slope.estimate:.3f}, starts at M = {line.onset.estimate:.0f}"
            label = sets if np.isnan(line.intercept) else f"{sets}: {fit}"
            entries[label] = sample(LineStyle(colour, "o"), markerfacecolor=face, ls=dashes, lw=1)
            fits.append(at | {"rows kept": sets, "slope": slope, "M at D = 0": onset})
        axes.set(
            title=describe(at), xlabel="measurements M", ylabel="measurements that may be lost, D"
        )
        style.legend_under(axes, entries | style.draw_marks(axes, spec.marks))
    style.make_room(figure, grid, 2 + len(spec.marks))
    caption = "The largest D at which every trial is recovered, and lines fitted where D > 0."
    yield FigureOutput(caption, pd.concat(points), figure, pd.DataFrame(fits).astype(str))
