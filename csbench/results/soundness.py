"""Doubts about stored rows: faults that have since been mended, and other random streams."""

import logging
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from csbench.problems.seeds import stream_fingerprint
from csbench.results.row_files import plain
from csbench.results.store import Store
from csbench.solvers.mended import mended_fault

ROWS_AT_ONCE = 10_000


def suspect_rows(store: Store) -> dict[str, list[str]]:
    """For each mended fault, the ids of the rows of version 0.1.0 that it may have made wrong."""
    table = store.read(("setting", "method", "m", "n", "stop", "rel_error", "products"))
    released = pc.and_(pc.is_valid(table["rel_error"]), pc.is_null(table["products"]))
    found = defaultdict(list)
    for batch in plain(table.filter(released)).to_batches(ROWS_AT_ONCE):
        for row in batch.to_pylist():
            if row["stop"] and (cause := mended_fault(row)):  # with no `stop`, no solver ran
                found[cause].append(row["id"])
    return found


def warn_of_other_streams(folder: Path, runs: list[dict[str, Any]]) -> None:
    """Warn if this NumPy draws other random numbers from a seed than an earlier run's did.

    Version 0.1.0 did not record its streams, so there only NumPy's version can be compared.
    """
    for run in runs:
        theirs = str(run.get("libraries", {}).get("numpy"))
        if "random_streams" in run:
            differ = "differ" if run["random_streams"] != stream_fingerprint() else None
        else:
            differ = (
                "may differ" if theirs.split(".")[:2] != np.__version__.split(".")[:2] else None
            )
        if differ:
            logging.getLogger("csbench").warning(
                f"%s was run with NumPy %s, whose random streams {differ} from those of this NumPy "
                "%s. A trial drawn here is then not the stored one, and old and new solvers do not "
                "meet the same instances. Use that NumPy, or run everything again with --force",
                folder,
                theirs,
                np.__version__,
            )
            return
