"""What a figure's code gives back, and the words that describe a view."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from csbench.analysis.study import Study
from csbench.config.views import FITTED, View


@dataclass(frozen=True)
class FigureOutput:
    """A plot, a table of text, or both, and the numbers behind them."""

    caption: str
    data: pd.DataFrame
    plot: Figure | None = None
    table: pd.DataFrame | None = None
    suffix: str = ""  # to the file's name, where one figure of a config gives several


def fixed_axes(view: View, table: pd.DataFrame) -> dict[str, Any]:
    """The axes that a view holds at one value, and that its table therefore lacks."""
    return {axis: v[0] for axis, v in view.where.items() if len(v) == 1 and axis not in table}


def quantity(study: Study, view: View, plain: bool = False) -> str:
    """`plain` gives the metric's name, not its title with symbols."""
    name = view.metric if plain else study.vocabulary.metrics[view.metric].title
    if view.measure == "transition":
        name = f"{'rho' if plain else 'ρ'} at {100 * view.level:g}% success"
    elif view.statistic != "mean":
        name = f"{view.statistic} {name}"
    if view.measure in FITTED:
        return f"{view.measure} of {name} in {view.x}"
    if view.payback:
        return f"solves to pay for the setup, against {view.comparison}"
    if view.comparison:
        return f"{name}, {view.comparison.how} that of {view.comparison}"
    return name
