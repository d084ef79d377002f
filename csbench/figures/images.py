"""Reconstructed pictures side by side."""

import io
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from PIL import Image

from csbench.analysis.study import Study, groups, select
from csbench.analysis.wording import describe
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.output import FigureOutput
from csbench.files import CAMERA_CREDIT

ROWS_PER_PAGE = 6


def images(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """A row for each cell: the original, then each solver's picture from the first trial."""
    trials = select(study.trials, spec.where).dropna(subset="picture")
    keys = study.free_axes(trials, ["solver"])
    cells = list(groups(trials, keys))
    solvers = list(trials["solver"].drop_duplicates().sort_values())
    signals = [s for grid in study.config.grid for s in grid.signal or study.config.signal]
    camera = any(s.name.lower() == "image" and not s.options.get("path") for s in signals)
    for start in range(0, len(cells), ROWS_PER_PAGE):
        page, width = cells[start : start + ROWS_PER_PAGE], len(solvers) + 1
        figure, grid = style.panel_grid(len(page) * width, width, size=(2.2, 2.4))
        for axes in grid:
            axes.set(xticks=[], yticks=[], frame_on=False)
        for row, (at, rows) in enumerate(page):
            first, *rest = grid[row * width : (row + 1) * width]
            _show(first, rows["original"].iloc[0], "original")
            first.set_ylabel(style.wrapped(describe(at), 26))
            for _, trial in rows.iterrows():
                title = f"{trial['solver']}, {trial['psnr']:.1f} dB"
                _show(rest[solvers.index(trial["solver"])], trial["picture"], title)
        if camera:
            figure.supxlabel(CAMERA_CREDIT, fontsize=8, color="0.3")
        suffix = f"-{start // ROWS_PER_PAGE + 1}" if len(cells) > ROWS_PER_PAGE else ""
        data = trials.sort_values([*keys, "solver"])[["solver", *keys, "psnr"]]
        yield FigureOutput(
            "The first trial's pictures, with their PSNR.", data, figure, suffix=suffix
        )


def _show(axes: Axes, png: Any, title: str) -> None:
    axes.imshow(Image.open(io.BytesIO(png)), cmap="gray", vmin=0, vmax=255)
    axes.set_title(style.wrapped(title, 26), fontsize=9)
