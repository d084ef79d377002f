"""Trials: their identity, and the columns that are known before they run."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from csbench.engine.tasks import Context, Row
from csbench.problems.cell import Cell, Component
from csbench.problems.seeds import digest, to_json

Measure = Callable[["Series", int, Context], Row]  # runs one trial, in a worker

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
STATUS_COLUMNS = {"status": "string", "message": "string", "seconds": "double"}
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
    asked: dict[str, float] = field(default_factory=dict)

    @cached_property
    def key(self) -> str:
        return digest(**self.cell.identity, solver=self.solver.identity, **self.protocol)

    def trial_id(self, number: int) -> str:
        return f"{self.key}-{number}"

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


class Trial(NamedTuple):
    series: Series
    number: int

    @property
    def id(self) -> str:
        return self.series.trial_id(self.number)

    def run(self, context: Context) -> Row:
        return self.series.measure(self.series, self.number, context)

    def row(self, outcome: Row) -> Row:
        draw = self.series.cell.draw(self.number)
        return {**self.series.columns, "id": self.id, "trial": self.number, "draw": draw, **outcome}


def from_row(row: Row) -> tuple[Cell, Component]:
    """The cell and the solver of a stored row."""
    setting = json.loads(row["setting"])
    setting.pop("protocol", None)
    method, options = row["method"], row.get("options", "{}")
    solver = Component(method, options, setting.pop("source", None))
    parts = {key: Component.of(v) for key, v in setting.items() if isinstance(v, dict)}
    return Cell(**{name: row[name] for name in OWN_COLUMNS}, **setting | parts), solver
