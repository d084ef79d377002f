"""One colour and marker for each solver, in every figure."""

import itertools
import math
from typing import Any, NamedTuple

from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from csbench.analysis.study import Study


class Look(NamedTuple):
    color: str
    marker: str


# The colours of Okabe and Ito, then of Paul Tol. Markers differ too, for print in grey.
LOOKS = {
    "ompr": Look("#0072B2", "o"),
    "omp": Look("#E69F00", "s"),
    "htp": Look("#009E73", "^"),
    "cosamp": Look("#D55E00", "D"),
    "sp": Look("#CC79A7", "v"),
    "ompr_hash": Look("#882255", "P"),
    "niht": Look("#56B4E9", "X"),
    "bp": Look("#332288", "*"),
    "iht": Look("#999933", "<"),
    "two_stage": Look("#222222", ">"),
    "amp": Look("#AA4499", "p"),
    "romp": Look("#117733", "h"),
    "stomp": Look("#CC6677", "d"),
    "ist": Look("#44AA99", "H"),
    "bpdn": Look("#332288", "8"),
    "oracle": Look("#777777", "."),
    "min_norm": Look("#777777", "x"),
}
REFERENCE = Look("black", "")
PUBLISHED: dict[str, Any] = {"linestyle": ":", "linewidth": 1, "markersize": 6, "fillstyle": "none"}


def looks(study: Study, axis: str) -> dict[Any, Look]:
    """A look for each value of an axis. A solver's variants take those least like the others."""
    planned = study.planned.sort_values(axis).drop_duplicates(axis)
    if axis != "solver":
        return dict(zip(planned[axis], itertools.cycle(LOOKS.values())))
    chosen: dict[Any, Look] = {}
    for label, method in zip(planned["solver"], planned["method"], strict=True):
        if method in LOOKS and LOOKS[method] not in chosen.values():
            chosen[label] = LOOKS[method]

    def distance(look: Look) -> float:
        others = (to_rgb(other.color) for other in chosen.values())
        return min((math.dist(to_rgb(look.color), other) for other in others), default=0)

    for label in planned["solver"]:
        if label not in chosen:
            free = [look for look in LOOKS.values() if look not in chosen.values()]
            chosen[label] = max(free or LOOKS.values(), key=distance)
    return {label: chosen[label] for label in planned["solver"]}


def sample(look: Look, **line: Any) -> Line2D:
    """A legend's sample of a line."""
    return Line2D([], [], color=look.color, marker=look.marker, **line)
