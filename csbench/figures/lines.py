"""Drawing estimates as lines with intervals, so that none hides another.

Where points would cover each other, their markers and bars stand side by side; equal points take
turns if there is no room for that. Where lines run together, they take turns in dashes. The lines
themselves always pass through the true values.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from csbench.figures import style
from csbench.figures.line_styles import PUBLISHED, LineStyle, sample

# In points: the gap under which two markers touch, the same for lines, and the step sideways.
MARKERS_TOUCH, LINES_TOUCH, SIDE_STEP = 2.4, 1.2, 2.6
NEUTRAL = LineStyle("0.3", "o")
OPEN: dict[str, Any] = {"markerfacecolor": "white"}
ARROW = np.array([(-4, 0), (4, 0), (0, 0), (0, 10), (-3, 6), (0, 10), (3, 6), (0, 10), (0, 0)])
BOUNDS = {"at least this": ("low", Path(ARROW)), "at most this": ("high", Path(-ARROW))}

Span = tuple[float, float]  # the bottom and top of a point with its bar


@dataclass(frozen=True)
class Line:
    """`rows` has the columns of an estimate, with a row for each position in `x`.

    A line whose only position is NaN does not depend on the axis, and runs level across it.
    """

    label: str
    style: LineStyle
    x: np.ndarray
    rows: pd.DataFrame

    def values(self, column: str) -> np.ndarray:
        values = self.rows[column].to_numpy(float)
        return np.where(np.isfinite(values), values, np.nan)

    @property
    def is_empty(self) -> bool:
        return bool(
            np.isnan([self.values("estimate"), self.bounds("low"), self.bounds("high")]).all()
        )

    def bounds(self, end: str) -> np.ndarray:
        """That end of the interval, where there is no estimate and the other end is open."""
        open_above = np.isnan(self.values("high"))
        known = np.isnan(self.values("estimate")) & (open_above == (end == "low"))
        return np.where(known & (self.values(end) != 0), self.values(end), np.nan)


def make_room(axes: Axes, lines: list[Line], intervals: bool, log: bool) -> None:
    """Stretch the panel over the lines. A bar that reaches 0 runs off a logarithmic one."""
    for line in lines:
        columns = ["estimate", "published", *(["low", "high"] if intervals else [])]
        heights = [line.values(name) for name in columns if name in line.rows]
        for y in (*heights, line.bounds("low"), line.bounds("high")):
            keep = y > 0 if log else np.isfinite(y)
            level = np.isnan(line.x).all()
            axes.update_datalim(np.c_[np.nan_to_num(line.x), y][keep], updatex=not level)
        if np.isfinite(line.x).any():
            axes.update_datalim(np.c_[line.x, np.ones_like(line.x)], updatey=False)
    axes.autoscale_view()


def draw_lines(
    axes: Axes, lines: list[Line], intervals: bool = True, joined: bool = True
) -> dict[str, Any]:
    """Call this once the panel has its scales and limits. Returns the legend's entries."""
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    entries: dict[str, Any] = {}
    notes: dict[str, Any] = {}
    shifts = _side_steps(axes, lines, intervals, joined)
    for line, shift in zip(lines, shifts, strict=True):
        look = line.style if joined else line.style._replace(linestyle="")
        if np.isnan(line.x).all():
            entries[line.label] = _draw_level(axes, line, intervals)
            continue
        y, every = line.values("estimate"), list(shift == 0)
        axes.plot(line.x, y, **look._asdict(), markevery=every, label=line.label)
        notes |= _draw_points(axes, line, shift, intervals)
        if "published" in line.rows and line.rows["published"].notna().any():
            _draw_published(axes, line, joined)
            notes["published"] = sample(NEUTRAL, **PUBLISHED)
        entries[line.label] = sample(look)
    if joined:
        _take_turns(axes, lines)
    return entries | notes


def _draw_level(axes: Axes, line: Line, intervals: bool) -> Line2D:
    y, low, high = (line.values(name)[0] for name in ("estimate", "low", "high"))
    if intervals and np.isfinite(low + high):
        axes.axhspan(low, high, color=line.style.color, alpha=0.15, linewidth=0)
    return axes.axhline(y, **line.style._replace(marker="")._asdict(), label=line.label)


def _draw_points(axes: Axes, line: Line, shift: np.ndarray, intervals: bool) -> dict[str, Any]:
    """The bars, the markers that stand aside, and the signs of values that are only bounds."""
    y, low, high = (line.values(name) for name in ("estimate", "low", "high"))
    look, notes = line.style._replace(linestyle=""), {}
    for step in np.unique(shift[np.isfinite(shift)]):
        x = np.where(shift == step, line.x, np.nan)
        moved = offset_copy(axes.transData, axes.get_figure(root=True), step, 0, "points")

        def mark(
            heights: np.ndarray, x: np.ndarray = x, moved: Any = moved, **changes: Any
        ) -> bool:
            if shown := np.isfinite(x + heights).any():
                axes.add_artist(Line2D(x, heights, transform=moved, **look._asdict() | changes))
            return bool(shown)

        if intervals:
            bars = np.stack([np.c_[x, low], np.c_[x, high]], axis=1)[np.isfinite(x + low + high)]
            options: dict[str, Any] = {
                "colors": look.color,
                "linewidths": 0.7,
                "zorder": 1.8,
                "transform": moved,
            }
            axes.add_collection(LineCollection(list(bars), **options), autolim=False)
        if step:
            mark(y, zorder=2.2)
        if mark(np.where(line.rows["note"] == "lower bound", y, np.nan), zorder=2.3, **OPEN):
            notes["open marker: only a lower bound"] = sample(NEUTRAL, linestyle="", **OPEN)
        for label, (end, arrow) in BOUNDS.items():
            if mark(line.bounds(end), marker=arrow, markersize=12):
                notes[label] = sample(NEUTRAL, linestyle="", marker=arrow, markersize=12)
    return notes


def _draw_published(axes: Axes, line: Line, joined: bool) -> None:
    known = line.rows["published"].notna().to_numpy()
    x, y, error = (
        line.x[known],
        line.values("published")[known],
        line.values("published_error")[known],
    )
    look: dict[str, Any] = PUBLISHED | ({} if joined else {"linestyle": ""})
    axes.plot(x, y, **line.style._asdict() | look)
    axes.vlines(x, y - error, y + error, line.style.color, ":", linewidth=0.7)


def _in_points(axes: Axes, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """About where data will fall on paper, from the panel's corner."""
    shares = (axes.transScale + axes.transLimits).transform(np.c_[x, y])
    return shares * 72 * np.maximum(np.subtract(style.inches(axes), 0.45), 0.5)


def _side_steps(axes: Axes, lines: list[Line], intervals: bool, joined: bool) -> list[np.ndarray]:
    """How far each point of each line moves sideways, in points. NaN leaves its marker out."""
    columns: dict[float, dict[int, Span]] = defaultdict(dict)
    for index, line in enumerate(lines):
        y = np.fmax(line.values("estimate"), np.fmax(line.bounds("low"), line.bounds("high")))
        ends = (
            (np.fmin(line.values("low"), y), np.fmax(line.values("high"), y))
            if intervals
            else (y, y)
        )
        low, high = (_in_points(axes, line.x, end)[:, 1] for end in ends)
        for i in np.flatnonzero(np.isfinite(line.x + low + high)):
            columns[line.x[i]][index] = low[i], high[i]
    places = np.sort(list(columns))
    room = 0.7 * np.diff(_in_points(axes, places, np.ones_like(places))[:, 0]).min(initial=60)
    shifts = [np.zeros(len(line.x)) for line in lines]
    for turn, position in enumerate(places):
        spans = columns[position]
        if not joined:  # nothing lies between two names, so every line keeps a place of its own
            slots = [{index: index - (len(lines) - 1) / 2 for index in spans}]
        elif max(map(len, slots := _slots(spans))) * SIDE_STEP > room:
            slots = _slots(_by_turns(spans, turn))
        steps = dict.fromkeys(spans, np.nan)
        for run in slots:
            width = max(run.values()) - min(run.values()) + 1 if joined else len(lines)
            step = min(SIDE_STEP * (1 if joined else 2), room / width)
            steps |= {index: step * slot for index, slot in run.items()}
        for index, step in steps.items():
            shifts[index][lines[index].x == position] = step
    return shifts


def _slots(spans: dict[int, Span]) -> list[dict[int, float]]:
    """The spans in sets that touch, each span with a place around 0 where it touches no other."""
    runs: list[dict[int, float]] = []
    reaches: list[float] = []  # how far up each place of the present set is taken
    for index, (low, high) in sorted(spans.items(), key=lambda item: (round(item[1][0]), item[0])):
        free = [place for place, reach in enumerate(reaches) if low - reach > MARKERS_TOUCH]
        if len(free) == len(reaches):
            runs.append({})
            reaches, free = [], []
        place = free[0] if free else len(reaches)
        reaches[place : place + 1] = [high]
        runs[-1][index] = place
    return [{i: place - max(run.values()) / 2 for i, place in run.items()} for run in runs]


def _by_turns(spans: dict[int, Span], turn: int) -> dict[int, Span]:
    """Of the spans that are the same, as for solvers that all succeed, the one whose turn it is."""
    alike = defaultdict(list)
    for index, span in spans.items():
        alike[span].append(index)
    return {indexes[turn % len(indexes)]: span for span, indexes in alike.items()}


def _take_turns(axes: Axes, lines: list[Line]) -> None:
    """Redraw each stretch that several lines share, in dashes of each one's colour by turns."""
    stretches: dict[tuple[float, float], dict[int, tuple[Any, Any]]] = defaultdict(dict)
    for index, line in enumerate(lines):
        data = np.c_[line.x, line.values("estimate")]
        heights = _in_points(axes, *data.T)[:, 1]
        for i in np.flatnonzero(np.isfinite(data[1:] + data[:-1]).all(axis=1)):
            stretches[line.x[i], line.x[i + 1]][index] = data[i : i + 2], heights[i : i + 2]
    for shared in stretches.values():
        while shared:
            heights = next(iter(shared.values()))[1]
            run = [i for i, one in shared.items() if np.abs(one[1] - heights).max() < LINES_TOUCH]
            for rank, index in enumerate(run or list(shared)[:1]):
                ends = shared.pop(index)[0]
                if len(run) > 1:
                    dashes = (-2.5 * rank, (2.5, 2.5 * (len(run) - 1)))
                    look: dict[str, Any] = {
                        "color": lines[index].style.color,
                        "linestyle": dashes,
                        "zorder": 2.1,
                    }
                    axes.add_artist(Line2D(*ends.T, **look))
