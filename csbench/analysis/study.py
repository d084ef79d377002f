"""An experiment's current trials, with their axes and metrics as columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from csbench.analysis.metrics import with_metrics
from csbench.analysis.searches import search_table
from csbench.config.model import Config
from csbench.config.views import Where
from csbench.design.series import Series
from csbench.design.vocabulary import Vocabulary
from csbench.kinds.boundary import BoundaryPlan
from csbench.results.folder import Results

MODES = ("drop_mode", "saturation_mode")


@dataclass(frozen=True)
class Study:
    """Text axes are categories, in the config's order."""

    config: Config
    vocabulary: Vocabulary
    trials: pd.DataFrame
    planned: pd.DataFrame  # a row for each series that the config names
    searches: pd.DataFrame | None  # a row for each boundary search
    missing: int  # trials that the config names and that are not stored

    @classmethod
    def of(cls, results: Results, columns: Sequence[str] | None = None) -> "Study":
        """`columns` limits what is read, for a run with very many trials."""
        config, plan = results.experiment.config, results.plan
        table, missing = results.read(columns)
        vocabulary = results.experiment.vocabulary
        planned = _planned(plan.series.values(), vocabulary)
        table = table.filter(table["current"])
        stored = table.drop_columns([n for n in table.column_names if n in planned]).to_pandas()
        axes = planned if columns is None else planned[["solver"]]
        position = planned.index.get_indexer(stored["series"].astype(str))
        trials = pd.concat([axes.iloc[position].reset_index(drop=True), stored], axis=1)
        searches = None
        if isinstance(plan, BoundaryPlan):
            searches = search_table(plan.probes, planned)
        return cls(config, vocabulary, with_metrics(trials, config), planned, searches, missing)

    def free_axes(
        self, frame: pd.DataFrame, used: Sequence[str], ignore: Sequence[str] = ()
    ) -> list[str]:
        """The further axes that tell apart rows with equal `used` axes, so that none are pooled."""
        given = [axis for grid in self.config.grid for axis in grid.axes]
        preferred = dict.fromkeys(("solver", "matrix", "signal", *given, *self.vocabulary.axes))
        order = [axis for axis in preferred if axis in frame]
        cells = frame[order].drop_duplicates()
        free: list[str] = []

        def count(axes: Sequence[str]) -> int:
            return len(cells[list(dict.fromkeys(axes))].drop_duplicates()) if axes else 1

        for axis in order:
            if axis not in ignore and count([*used, *free, axis]) > count([*used, *free]):
                free.append(axis)
        return free


def _planned(series: Iterable[Series], vocabulary: Vocabulary) -> pd.DataFrame:
    rows = {
        one.key: one.axes
        | {
            "complex": one.cell.signal.name == "complex",
            "best_exponent": _best_exponent(one),
        }
        for one in series
    }
    names = [*vocabulary.axes, "method", "complex", "best_exponent"]
    frame = pd.DataFrame.from_dict(rows, "index")[names]
    for axis in vocabulary.text_axes:
        frame[axis] = pd.Categorical(frame[axis], frame[axis].unique())
    return frame


def _best_exponent(series: Series) -> float:
    """The best k-term error of a p-compressible signal falls like k to this power."""
    signal = series.cell.signal
    return 0.5 - 1 / signal.options.get("p", 0.5) if signal.name == "compressible" else np.nan


def select(frame: pd.DataFrame, where: Where) -> pd.DataFrame:
    """The rows that `where` keeps. Trials with no fault stand in every mode of that fault."""
    for axis in MODES:
        modes = [mode for mode in frame[axis].unique() if mode != "none"] if axis in frame else []
        if modes and (plain := frame[axis] == "none").any():
            copies = [frame[plain].assign(**{axis: mode}) for mode in modes]
            categories = frame[axis].dtype
            frame = pd.concat([frame[~plain], *copies]).astype({axis: categories})
    for axis, values in where.items():
        if axis in frame:
            frame = frame[frame[axis].isin(values)]
    return frame


def groups(
    frame: pd.DataFrame, keys: Sequence[str]
) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each combination of the keys' values, in order, with its rows."""
    if not keys:
        if len(frame):
            yield {}, frame
        return
    for values, rows in frame.groupby(list(keys), observed=True, dropna=False):
        yield dict(zip(keys, values, strict=True)), rows
