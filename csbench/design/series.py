"""Trials: their identity, and the columns that are known before they run."""

import contextlib
import json
import math
import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from csbench.design.plugins import PluginError
from csbench.engine.tasks import Context, Row, failure
from csbench.errors import NotApplicableError
from csbench.problems.cell import Cell, Component
from csbench.problems.seeds import digest, to_json

Measure = Callable[["Series", int, Context], Row]  # runs one trial, in a worker

PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"

# Columns are declared by the names of their Arrow types. Workers never import Arrow.
CELL_COLUMNS = {
    "matrix": "string",
    "m": "int64",
    "n": "int64",
    "k": "int64",
    "delta": "double",
    "rho": "double",
    "seed": "int64",
    "trial": "int64",
    "draw": "int64",
}
SOLVER_COLUMNS = {"solver": "string", "method": "string", "options": "string", "signal": "string"}
STATUS_COLUMNS = {"status": "string", "message": "string", "fault": "string", "seconds": "double"}
BOOKKEEPING_COLUMNS = {"current": "bool", "series": "string", "setting": "string"}
# The parts of a cell that have columns of their own. The rest is in `setting`.
OWN_COLUMNS = ("seed", "m", "n", "k")


@dataclass(frozen=True)
class Series:
    """All the trials of one solver in one cell."""

    measure: Measure
    cell: Cell
    solver: Component
    protocol: dict[str, Any] = field(default_factory=dict)  # what else changes a row
    timeout: float | None = None
    asked: dict[str, float] = field(default_factory=dict)  # as in its GridPoint
    swept: dict[str, Any] = field(default_factory=dict)  # a value, or None, for every swept axis
    metrics: tuple[Component, ...] = ()  # the user's own
    one_draw: bool = False  # all its trials share one draw of the matrix
    squared_sparsities: int = 0  # the work on each draw of its matrix, as `share_gram` counts it

    @cached_property
    def key(self) -> str:
        return digest(**self.cell.identity, solver=self.solver.identity, **self.protocol)

    def trial_id(self, number: int) -> str:
        return f"{self.key}-{number}"

    @cached_property
    def metric_versions(self) -> dict[str, str]:
        return versions_of(self.metrics)

    @cached_property
    def metric_versions_json(self) -> str:
        return to_json(self.metric_versions)

    @property
    def distinct_problems(self) -> int | None:
        """N if trial t poses the same problem as trial t % N. None if chance makes each anew."""
        cell = self.cell
        if cell.noise_model or cell.drop_mode in ("random", "burst"):
            return None
        if not (self.one_draw or _is_fixed(cell)) or "shape" not in cell.signal.facts:
            return None
        signals = 1 if cell.picture_shape else cell.signal.facts["shape"][1]
        return signals // math.gcd(signals, cell.snapshots or 1)

    @cached_property
    def columns(self) -> Row:
        cell, solver = self.cell, self.solver
        setting = {key: v for key, v in cell.identity.items() if key not in OWN_COLUMNS}
        setting |= {"source": solver.content, "protocol": self.protocol or None}
        return {
            **{name: getattr(cell, name) for name in OWN_COLUMNS},
            "series": self.key,
            "setting": to_json({key: v for key, v in setting.items() if v is not None}),
            "current": True,
            "solver": solver.label,
            "variant": solver.label,
            "method": solver.name,
            "options": solver.options_json,
            "matrix": cell.matrix.label,
            "signal": cell.signal.label,
            "delta": cell.m / cell.n,
            "rho": cell.k / cell.m,
            "noise": cell.noise or 0.0,
            "noise_model": cell.noise_model,
            "solver_k": cell.solver_k or cell.k,
            "drop": cell.drop or 0,
            "drop_mode": cell.drop_mode,
            "saturation": cell.saturation,
            "saturation_mode": cell.saturation_mode,
            "snapshots": cell.snapshots or 1,
            **self.swept,
        }

    @property
    def axes(self) -> Row:
        """Where the series lies in figures: ratios are as the config gave them."""
        cell = self.cell
        return {
            **self.columns,
            "solver_rho": self.columns["solver_k"] / cell.m,
            "saturation": cell.saturation or math.inf,
            "drop_mode": cell.drop_mode or "none",
            "saturation_mode": cell.saturation_mode or "none",
            **self.asked,
        }


def versions_of(metrics: tuple[Component, ...]) -> dict[str, str]:
    """A digest of each metric's code and options. Rows record it, to show what they lack."""
    return {metric.label: digest(**metric.identity) for metric in metrics}


def _is_fixed(cell: Cell) -> bool:
    """Whether every draw gives the same matrix."""
    matrix = cell.matrix
    if "shape" in matrix.facts:
        return cell.m == matrix.facts["shape"][0]
    if matrix.name == "steering":
        return "aperture" not in matrix.options
    if matrix.name == "fourier2" and matrix.options.get("mask") == "radial":
        return True
    return matrix.name in ("fourier", "dct", "fourier2") and cell.m == cell.n


class Trial(NamedTuple):
    """One solver on one instance: a task for a worker, and a row of the results."""

    series: Series
    number: int

    @property
    def id(self) -> str:
        return self.series.trial_id(self.number)

    def run(self, context: Context) -> Row:
        return as_row(lambda: self.series.measure(self.series, self.number, context))

    def row(self, outcome: Row) -> Row:
        draw = self.series.cell.draw(self.number)
        return {**self.series.columns, "id": self.id, "trial": self.number, "draw": draw, **outcome}


def as_row(measure: Callable[[], Row]) -> Row:
    """What `measure` gives, or the row of a skipped trial, or of one that a plug-in spoilt."""
    try:
        return measure()
    except NotApplicableError as reason:
        return failure("skipped", str(reason))
    except PluginError as error:
        return {"status": "error"} | blame(error)


def blame(error: PluginError) -> Row:
    """The columns that name the plug-in at fault, and show where it raised, if it did."""
    text = str(error)
    if cause := error.__cause__:
        frames = traceback.extract_tb(cause.__traceback__)
        own = [f for f in frames if not f.filename.startswith((PACKAGE, contextlib.__file__))]
        text += f"\n\n{''.join(traceback.format_list(own[-6:]))[-4000:]}"
    return {"message": failure("error", text)["message"], "fault": error.fault}


def from_row(row: Row) -> tuple[Cell, Component]:
    """The cell and the solver of a stored row."""
    setting = json.loads(row["setting"])
    setting.pop("protocol", None)
    method, options = row["method"], row.get("options", "{}")
    solver = Component(method, options, setting.pop("source", None))
    parts = {key: Component.of(v) for key, v in setting.items() if isinstance(v, dict)}
    return Cell(**{name: row[name] for name in OWN_COLUMNS}, **setting | parts), solver
