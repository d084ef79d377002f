"""A map of the fastest solver that succeeds."""

from collections.abc import Iterator

from matplotlib.colors import ListedColormap

from csbench.analysis.study import Study, groups
from csbench.config.views import FigureSpec
from csbench.figures import style
from csbench.figures.line_styles import line_styles
from csbench.figures.output import FigureOutput
from csbench.figures.plane import draw_cells, draw_theory, finish, pages
from csbench.kinds.boundary import survey_sizes


def fastest(study: Study, spec: FigureSpec) -> Iterator[FigureOutput]:
    """In each cell, the solver of least median time among those that mostly succeed."""
    trials, level = study.trials, spec.level
    if study.searches is not None:
        surveyed = [k in survey_sizes(m) for m, k in zip(trials["m"], trials["k"], strict=True)]
        trials, level = trials[surveyed], study.config.level
    palette = line_styles(study, "solver")
    for suffix, title, _, rows in pages(study, trials, spec):
        cell = ["delta", "m", "k"]
        grouped = rows.groupby([*cell, "solver"], observed=True)
        table = grouped.agg(
            success=("success", "mean"), seconds=("seconds", "median"), trials=("id", "size")
        ).reset_index()
        able = table[(table["success"] >= level) & (table["trials"] >= study.config.survey)]
        best = able.sort_values("seconds").drop_duplicates(cell).sort_values(cell)
        table["fastest"] = table.index.isin(best.index)
        cells = table[cell].drop_duplicates()
        if study.searches is not None:  # with the cells that no search tried, so that none stretch
            cells = cells[cell[:2]].drop_duplicates()
            cells = cells.assign(k=cells["m"].map(survey_sizes)).explode("k").astype({"k": int})
        every = cells.merge(best, "left", cell)
        codes = every["solver"].cat.codes
        colours = ListedColormap([line_style.color for line_style in palette.values()])
        figure, (axes,) = style.panel_grid(1, size=(4.6, 3.8))
        draw_cells(
            axes,
            every.assign(code=codes.where(codes >= 0)),
            "code",
            cmap=colours,
            alpha=0.45,
            vmin=-0.5,
            vmax=len(palette) - 0.5,
        )
        entries = {}
        for at, won in groups(best, ["solver"]):
            line_style = palette[at["solver"]]._asdict()
            (entries[at["solver"]],) = axes.plot(
                won["delta"], won["k"] / won["m"], ls="", **line_style
            )
        entries["Donoho–Tanner 1-norm transition"] = draw_theory(axes, rows)
        finish(study, figure, [axes], entries, title)
        caption = (
            f"The solver of least median time among those with {100 * level:g}% success or more. "
            "In the white cells there is none."
        )
        yield FigureOutput(caption, table, figure, suffix=suffix)
