"""A config with every name resolved and its grids expanded."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from csbench.config.document import Document, Source
from csbench.config.model import Config, Grid, read_config
from csbench.design.components import Facts, Resolver, as_config_entry, labelled
from csbench.design.grid import GridPoint, expand, fits
from csbench.design.vocabulary import Vocabulary, vocabulary_of
from csbench.errors import InputError, located, unknown
from csbench.files import split_variable
from csbench.problems.cell import Cell, Component

# The axes that a kind has no use for.
LOSSES = ("drop", "drop_mode", "saturation", "saturation_mode")
UNUSED_AXES = {
    "boundary": ("solver_k", "solver_rho"),
    "democracy": (*LOSSES, "noise"),
    "rip": (*LOSSES[1:], "noise", "solver_k", "solver_rho"),
}

log = logging.getLogger("csbench")


@dataclass(frozen=True)
class Experiment:
    config: Config
    points: list[GridPoint]
    solvers: list[Component]
    inputs: dict[str, Facts]
    resolved: dict[str, Any]  # a config that gives the same experiment from any folder
    document: Document
    vocabulary: Vocabulary

    @property
    def input_files(self) -> list[Path]:
        paths = (facts["path"] for facts in self.inputs.values())
        return [split_variable(path)[0] for path in paths if path]


def resolve(
    source: Source, trials: int | None = None, inputs: dict[str, Facts] | None = None
) -> Experiment:
    """`inputs`, from a provenance record, stands in for the files that the config names."""
    document, config = read_config(source, trials)
    data = document.data
    resolver = Resolver(document.folder, inputs is None, dict(inputs or {}))
    with document.locating_errors():
        resolved = {
            **config.model_dump(include={"name", "kind", "seed", "trials", "success"}),
            **{key: data[key] for key in data if key not in ("name", "kind", "trials", "grid")},
        }
        with located("solvers"):
            solvers = labelled(config.solvers or [], resolver.solver, "solver")
        if solvers:
            resolved["solvers"] = [as_config_entry(part) for part in solvers]
        written = data["grid"] if isinstance(data["grid"], list) else [data["grid"]]
        resolved["grid"] = []
        points: list[GridPoint] = []
        for index, grid in enumerate(config.grid):
            parts = _parts(config, grid, index, resolver)
            for role, chosen in parts.items():
                owner = written[index] if getattr(grid, role) else resolved
                owner[role] = [as_config_entry(part) for part in chosen]
            resolved["grid"].append(written[index])
            with located("grid", index):
                points += _points(config, grid, parts, solvers)
        points = _with_bases(config, _merged(points, config.kind, resolver.live), resolver)
    return Experiment(
        config, points, solvers, resolver.inputs, resolved, document, vocabulary_of(config)
    )


def _parts(
    config: Config, grid: Grid, index: int, resolver: Resolver
) -> dict[str, list[Component]]:
    """The matrices and signals of a grid: its own, or else the config's."""

    def part_list(role: str, resolve_one: Any) -> list[Component]:
        own = getattr(grid, role)
        with located(*(("grid", index) if own else ()), role):
            return labelled(own or getattr(config, role), resolve_one, role)

    matrices = part_list("matrix", resolver.matrix)
    n = matrices[0].facts.get("shape", [0, grid.n and grid.n[0]])[1]
    return {"matrix": matrices, "signal": part_list("signal", partial(resolver.signal, n=n))}


def _points(
    config: Config, grid: Grid, parts: dict[str, list[Component]], solvers: list[Component]
) -> Iterator[GridPoint]:
    for axis in UNUSED_AXES.get(config.kind, ()):
        if axis in grid.axes:
            raise InputError(f"is not an axis of `kind: {config.kind}`", (axis,))
    labels = [solver.label for solver in solvers]
    for label in grid.solvers or ():
        if label not in labels:
            raise InputError(unknown("solver label", label, labels), ("solvers",))
    chosen = tuple(solver for solver in solvers if solver.label in (grid.solvers or labels))
    for matrix in parts["matrix"]:
        for signal in parts["signal"]:
            yield from expand(config, grid, matrix, signal, chosen)


def _merged(points: list[GridPoint], kind: str, warn: bool) -> list[GridPoint]:
    """Each cell once, with the solvers of every grid that has it; only the cells that fit."""
    merged: dict[tuple[Cell, str | None], GridPoint] = {}
    labels: dict[tuple[str, str], Component] = {}
    for point in points:
        first = merged.setdefault((point.cell, point.searched), point)
        if first is not point:
            solvers = tuple(dict.fromkeys(first.solvers + point.solvers))
            merged[point.cell, point.searched] = replace(first, solvers=solvers)
        for role, part in (("matrix", point.cell.matrix), ("signal", point.cell.signal)):
            if labels.setdefault((role, part.label), part) != part:
                cause = f"the label {part.label!r} is used twice; give each {role} its own `label`"
                raise InputError(cause, ("grid",))
    # With fewer measurements than nonzeros no row may be lost, and a constant is still defined.
    needs_rows = kind not in ("democracy", "rip")
    kept = [p for p in merged.values() if (fits(p.cell) if needs_rows else p.cell.k <= p.cell.n)]
    if not kept:
        cell = points[0].cell
        k = max(cell.k, cell.solver_k or 0)
        cause = f"k is above m or n in every cell, as in k = {k}, m = {cell.m}, n = {cell.n}"
        raise InputError(cause, ("grid", 0, "k"))
    if warn and len(kept) < len(merged):
        log.warning("%d cells have k above m or n and are left out", len(merged) - len(kept))
    return kept


def _with_bases(config: Config, points: list[GridPoint], resolver: Resolver) -> list[GridPoint]:
    if config.basis is None:
        return points
    basis = cache(partial(resolver.basis, config.basis))
    with located("basis"):
        return [
            replace(p, cell=replace(p.cell, basis=basis(p.cell.signal, p.cell.n))) for p in points
        ]
