"""What a figure's code gives back."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from csbench.config.views import View, Where


@dataclass(frozen=True)
class FigureOutput:
    """A plot, a table of text, or both, and the numbers behind them.

    The title, the legend and the line of sizes are put around the plot afterwards.
    """

    caption: str
    data: pd.DataFrame
    plot: Figure | None = None
    table: pd.DataFrame | None = None
    suffix: str = ""  # to the file's name, where one figure of a config gives several
    legend: dict[str, Any] = field(default_factory=dict)  # labels, and the artists they stand for
    notes: str = ""  # sentences to print after the sizes
    where: Where = field(default_factory=dict)  # which of the figure's trials this output shows


def fixed_axes(view: View, table: pd.DataFrame) -> dict[str, Any]:
    """The axes that a view holds at one value, and that its table therefore lacks."""
    return {axis: v[0] for axis, v in view.where.items() if len(v) == 1 and axis not in table}


def only(at: dict[str, Any]) -> Where:
    """The `where` that keeps one value of each axis."""
    return {axis: [value] for axis, value in at.items()}
