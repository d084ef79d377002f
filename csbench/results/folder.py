"""A results folder: its config, its provenance and its trials."""

import logging
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from csbench.config.writing import to_yaml
from csbench.design.experiment import Experiment, resolve
from csbench.design.plan import Plan, StoredErrors
from csbench.design.view_checks import check_views
from csbench.errors import InputError
from csbench.files import write_bytes
from csbench.kinds.catalog import KINDS
from csbench.results.provenance import PROVENANCE, read_provenance, write_provenance
from csbench.results.provenance import DamagedError as DamagedError
from csbench.results.store import Store, stored_schema

CONFIG = "config.yaml"
FAILED = ("error", "timeout")
LABELS = ("solver", "matrix", "signal")
REVISED = ("series", "current", "variant", *LABELS)  # the columns that `revised` reads and writes


@dataclass(frozen=True)
class Results:
    """An experiment and the folder that holds, or will hold, its trials."""

    folder: Path
    experiment: Experiment

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Results":
        """Reads only the folder: no data file is needed and no plug-in runs."""
        folder = _folder(path)
        return cls(folder, resolve(folder / CONFIG, inputs=read_provenance(folder)["inputs"]))

    @cached_property
    def plan(self) -> Plan:
        experiment = self.experiment
        with experiment.document.locating_errors():
            plan = KINDS[experiment.config.kind].plan(experiment)
            check_views(experiment, plan.series.values())
        return plan

    @cached_property
    def store(self) -> Store:
        return Store(self.folder, KINDS[self.experiment.config.kind].schema)

    def known(
        self, table: pa.Table | None = None, without_failed: bool = False
    ) -> dict[str, float]:
        """What a plan needs to know of the stored trials."""
        table = self.store.read(("status", "rel_error")) if table is None else table
        if without_failed:
            table = table.filter(pc.invert(pc.is_in(table["status"], pa.array(FAILED))))
        ids = table["id"].to_pylist()
        if not self.plan.adaptive:
            return dict.fromkeys(ids, 0.0)
        outcomes = table.select(["status", "rel_error"]).to_pylist()
        return dict(zip(ids, map(known_error, outcomes), strict=True))

    def wanted_ids(self, known: StoredErrors) -> pa.Array:
        return pa.array(self.plan.ids(known), pa.string())

    def revised(self, table: pa.Table, wanted: pa.Array) -> pa.Table:
        """With the config's present labels, and `current` on the rows that it names."""
        table = _with(table, "current", pc.is_in(table["id"], wanted))
        series = list(self.plan.series.values())
        position = pc.index_in(table["series"], pa.array([one.key for one in series]))
        for name in {*LABELS, "variant"} & set(table.column_names):
            labels = pa.array([one.columns[name] for one in series]).take(position)
            merged = pc.coalesce(labels, table[name].cast(pa.string()))
            table = _with(table, name, merged.dictionary_encode())
        return table

    def read(self, columns: Sequence[str] | None = None) -> tuple[pa.Table, int]:
        """The stored rows, revised, and how many that the config names are not among them."""
        needed = ("status", "rel_error", "series", "current")
        table = self.store.read(columns and (*needed, *columns))
        wanted = self.wanted_ids(self.known(table) if self.plan.adaptive else {})
        table = self.revised(table, wanted)
        return table, len(wanted) - (pc.sum(table["current"]).as_py() or 0)

    def frame(self, current: bool) -> pd.DataFrame:
        table = self.read()[0]
        table = table.filter(table["current"]) if current else table
        return table.cast(self.store.schema).to_pandas(split_blocks=True)

    def save_description(self, runs: list[dict[str, Any]], inputs: dict[str, Any]) -> None:
        """The provenance goes first, since the config cannot be opened without its inputs."""
        experiment = self.experiment
        write_provenance(self.folder, experiment.config.kind, inputs | experiment.inputs, runs)
        write_bytes(self.folder / CONFIG, to_yaml(experiment.resolved).encode())


def load(path: str | os.PathLike[str], current: bool = False) -> pd.DataFrame:
    """The trials stored in a results folder, also while a run is going or after a crash.

    With `current`, only those that the folder's config names: not those of earlier options.
    """
    folder = _folder(path)
    try:
        results = Results.open(folder)
    except InputError as error:  # the rows do not depend on the files that describe them
        if current:
            raise
        store = Store(folder, stored_schema(folder) or KINDS["recovery"].schema)
        rows = store.read().cast(store.schema).to_pandas()
        logging.getLogger("csbench").warning("%s; the rows keep their stored labels", error)
        return rows
    return results.frame(current)


def known_error(outcome: dict[str, Any]) -> float:
    if outcome["status"] == "ok":
        return outcome.get("rel_error") or 0.0
    return math.nan if outcome["status"] == "skipped" else math.inf


def find_results(paths: Sequence[Path], default: Path = Path("results")) -> list[Results]:
    """Each path is an experiment's folder, or has experiments directly under it."""
    found: list[Path] = []
    for path in paths or [default]:
        inside = sorted(file.parent for file in path.glob(f"*/{PROVENANCE}"))
        found += inside if inside and not (path / PROVENANCE).exists() else [_folder(path)]
    return [Results.open(folder) for folder in dict.fromkeys(found)]


def _folder(path: str | os.PathLike[str]) -> Path:
    given = Path(path)
    folder = given.parent if given.name == "trials.parquet" else given
    if not any((folder / name).exists() for name in (PROVENANCE, "trials.parquet", ".lock")):
        raise InputError(
            f"{given} holds no results: `csbench run CONFIG` writes them to results/<name>"
        )
    return folder


def _with(table: pa.Table, name: str, values: Any) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, values)
