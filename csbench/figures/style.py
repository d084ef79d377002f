"""The layout that figures share: panels, legends and scales."""

import itertools
import logging
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from csbench.config.views import Mark

RC: Any = {
    "text.parse_math": False,  # a label with $ in it is text
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9.5,
    "axes.titlesize": 10,
    "figure.titlesize": 11.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.hashsalt": "csbench",
}


DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


@contextmanager
def styled() -> Iterator[None]:
    """Also puts Matplotlib's warnings, as of characters that its font lacks, in plain words."""
    with mpl.rc_context(RC), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        logging.getLogger("csbench").warning("%s", message)


def panel_grid(
    count: int, columns: int | None = None, size: tuple[float, float] = (4.2, 3.3), **share: Any
) -> tuple[Figure, list[Axes]]:
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4)
    rows = math.ceil(count / columns)
    width, height = size if count > 1 else (1.45 * size[0], 1.25 * size[1])
    figure = Figure((width * columns + 0.3, height * rows + 0.4), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **share).flat)
    for unused in grid[count:]:
        unused.remove()
    for axes in grid[:count]:
        axes.tick_params(labelbottom=True)
    return figure, grid[:count]


def wrapped(text: str, width: int) -> str:
    return textwrap.fill(text, width, break_on_hyphens=False)


def legend_below(figure: Figure, entries: dict[str, Any]) -> None:
    """Under the panels, where it hides no data."""
    if not entries:
        return
    width, height = figure.get_size_inches()
    labels = [wrapped(label, int(11 * width)) for label in entries]
    longest = max(len(line) for label in labels for line in label.splitlines())
    columns = max(1, min(len(labels), int(width / (0.075 * longest + 0.7))))
    rows = math.ceil(len(labels) / columns)
    figure.set_size_inches(width, height + 0.2 * rows)
    figure.legend(
        entries.values(), labels, loc="outside lower center", ncols=math.ceil(len(labels) / rows)
    )


def legend_under(axes: Axes, entries: dict[str, Any]) -> None:
    """A panel's own legend, for values that differ between panels."""
    offset = mpl.transforms.ScaledTranslation(0, -0.48, axes.figure.dpi_scale_trans)
    axes.legend(
        entries.values(),
        [wrapped(label, 62) for label in entries],
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=axes.transAxes + offset,
        borderaxespad=0,
        fontsize=8.5,
    )


def make_room(figure: Figure, grid: Sequence[Axes], lines: int) -> None:
    """Add the height of a legend of this many lines under every row of panels."""
    width, height = figure.get_size_inches()
    rows = grid[0].get_gridspec().nrows  # type: ignore[union-attr]
    figure.set_size_inches(width, height + 0.19 * lines * rows)


def draw_marks(axes: Axes, marks: Iterable[Mark]) -> dict[str, Any]:
    entries = {}
    for mark, dashes in zip(marks, itertools.cycle(DASHES)):
        line, at = (axes.axhline, mark.y) if mark.x is None else (axes.axvline, mark.x)
        entries[mark.label] = line(at or 0, color="0.35", linestyle=dashes, linewidth=1)
    return entries


def log_scale(axes: Axes, which: Iterable[str]) -> None:
    """With plain tick labels, since mathtext is off. Call it once the data are drawn."""
    for name in which:
        limits = getattr(axes.dataLim, f"interval{name}")
        least = getattr(axes.dataLim, f"minpos{name}")
        if not 0 < limits[1] < math.inf:
            continue
        getattr(axes, f"set_{name}scale")("log")
        axis, decades = getattr(axes, f"{name}axis"), math.log10(limits[1] / least)
        steps = (1,) if decades > 2.5 else (1, 2, 5) if decades > 0.7 else range(1, 10)
        axis.set_major_locator(LogLocator(subs=[float(step) for step in steps]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: tick(value)))
        axis.set_minor_formatter(NullFormatter())


def tick(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        return f"{value:,g}"
    mantissa, exponent = f"{value:.3e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return power if float(mantissa) == 1 else f"{float(mantissa):g}·{power}"
