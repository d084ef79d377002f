"""One colour and marker for each solver, in every figure."""

import itertools
import math
from typing import Any, NamedTuple

from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from csbench.analysis.study import Study


class LineStyle(NamedTuple):
    color: str
    marker: str


# The colours of Okabe and Ito, then of Paul Tol. Markers differ too, for print in grey.
LINE_STYLES = {
    "ompr": LineStyle("#0072B2", "o"),
    "omp": LineStyle("#E69F00", "s"),
    "htp": LineStyle("#009E73", "^"),
    "cosamp": LineStyle("#D55E00", "D"),
    "sp": LineStyle("#CC79A7", "v"),
    "ompr_hash": LineStyle("#882255", "P"),
    "niht": LineStyle("#56B4E9", "X"),
    "bp": LineStyle("#332288", "*"),
    "iht": LineStyle("#999933", "<"),
    "two_stage": LineStyle("#222222", ">"),
    "amp": LineStyle("#AA4499", "p"),
    "romp": LineStyle("#117733", "h"),
    "stomp": LineStyle("#CC6677", "d"),
    "ist": LineStyle("#44AA99", "H"),
    "bpdn": LineStyle("#332288", "8"),
    "oracle": LineStyle("#777777", "."),
    "min_norm": LineStyle("#777777", "x"),
}
REFERENCE = LineStyle("black", "")
PUBLISHED: dict[str, Any] = {"linestyle": ":", "linewidth": 1, "markersize": 6, "fillstyle": "none"}


def line_styles(study: Study, axis: str) -> dict[Any, LineStyle]:
    """A style for each value of an axis. Variants of a solver take those least like the rest."""
    planned = study.planned.sort_values(axis).drop_duplicates(axis)
    if axis != "solver":
        return dict(zip(planned[axis], itertools.cycle(LINE_STYLES.values())))
    chosen: dict[Any, LineStyle] = {}
    for label, method in zip(planned["solver"], planned["method"], strict=True):
        if method in LINE_STYLES and LINE_STYLES[method] not in chosen.values():
            chosen[label] = LINE_STYLES[method]

    def distance(line_style: LineStyle) -> float:
        others = (to_rgb(other.color) for other in chosen.values())
        return min((math.dist(to_rgb(line_style.color), other) for other in others), default=0)

    for label in planned["solver"]:
        if label not in chosen:
            free = [
                line_style
                for line_style in LINE_STYLES.values()
                if line_style not in chosen.values()
            ]
            chosen[label] = max(free or LINE_STYLES.values(), key=distance)
    return {label: chosen[label] for label in planned["solver"]}


def sample(line_style: LineStyle, **line: Any) -> Line2D:
    """A legend's sample of a line."""
    return Line2D([], [], color=line_style.color, marker=line_style.marker, **line)
