"""Running the trials of an experiment that are not stored yet."""

import contextlib
import itertools
import logging
import os
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from csbench.config.document import Source
from csbench.design.experiment import resolve
from csbench.design.plan import StoredErrors
from csbench.design.series import Trial
from csbench.engine.dispatch import Executor, dispatch
from csbench.engine.local import LocalExecutor
from csbench.engine.machine import free_memory, usable_cores
from csbench.errors import InputError, import_extra, size_text
from csbench.kinds.catalog import KINDS
from csbench.results.folder import REVISED, Results, known_error
from csbench.results.provenance import PROVENANCE, DamagedError, describe_run, read_provenance
from csbench.runner.memory import worker_bytes
from csbench.runner.oversize import too_large
from csbench.runner.progress import Progress

ROW_ORDER = ("m", "n", "k", "trial", "id")


def run(
    config: Source,
    out: str | os.PathLike[str] = "results",
    *,
    jobs: int | None = None,
    trials: int | None = None,
    force: bool = False,
    retry_failed: bool = False,
    scheduler: Any = None,
    client: Any = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run what is missing of a config, a path or a dict, into `out/<name>`; return its trials.

    jobs: the most worker processes; by default, as many as there are cores and memory for.
    trials: replaces the config's.
    force: drop the folder's stored rows first.
    retry_failed: run the `error` and `timeout` trials again.
    scheduler, client: a Dask scheduler's address, or a Dask client, to run on.
    """
    with connected(scheduler if client is None else client) as cluster:
        pending = Run.of(config, out, trials, Options(jobs, force, retry_failed, cluster))
        pending.execute(progress)
    return pending.results.frame(current=True)


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client, or None for a local run."""
    if scheduler is None:
        yield None
        return
    import_extra("distributed", "cluster", "running on a Dask scheduler")
    from csbench.engine.cluster import connect

    with connect(scheduler) as client:
        yield client


@dataclass(frozen=True)
class Options:
    jobs: int | None = None
    force: bool = False
    retry_failed: bool = False
    client: Any = None


@dataclass(frozen=True)
class Run:
    results: Results
    options: Options

    @classmethod
    def of(
        cls, config: Source, out: str | os.PathLike[str], trials: int | None, options: Options
    ) -> "Run":
        """Checks all that can be checked, and writes nothing."""
        if options.jobs is not None and not (isinstance(options.jobs, int) and options.jobs >= 1):
            raise InputError(f"jobs must be a whole number from 1 up, not {options.jobs!r}")
        experiment = resolve(config, trials)
        self = cls(Results(Path(out) / experiment.config.name, experiment), options)
        self.results.plan  # noqa: B018
        self._require_memory()
        self._check_folder()
        return self

    @cached_property
    def worker_memory(self) -> int:
        return worker_bytes(self.results.plan.series.values(), self.results.experiment.config.kind)

    @cached_property
    def workers(self) -> int:
        """How many local workers there are cores and memory for."""
        asked = self.options.jobs or usable_cores()
        allowed = self.results.experiment.config.jobs or asked
        return max(1, min(asked, allowed, free_memory() // self.worker_memory))

    def _require_memory(self) -> None:
        client = self.options.client
        free = min(client.run(free_memory).values(), default=None) if client else free_memory()
        if free is not None and self.worker_memory > free:
            largest = max((p.cell for p in self.results.experiment.points), key=lambda c: c.m * c.n)
            with self.results.experiment.document.locating_errors():
                raise too_large(largest.m, largest.n, size_text(self.worker_memory), free)

    def _check_folder(self) -> None:
        folder, kind = self.results.folder, self.results.experiment.config.kind
        source = self.results.experiment.document.path
        mine = (folder / PROVENANCE).exists() or (folder / "trials.parquet").exists()
        if source and not mine and source.resolve() == (folder / "config.yaml").resolve():
            raise InputError(f"the results would overwrite {source}; choose another --out")
        with contextlib.suppress(DamagedError):
            stored = read_provenance(folder)["kind"]
            alike = stored in KINDS and KINDS[stored].columns == KINDS[kind].columns
            if not alike and not self.options.force:
                raise InputError(
                    f"{folder} holds a {stored} experiment, not a {kind} one; "
                    "choose another name, or drop its rows with --force"
                )

    def _known(self) -> dict[str, float]:
        return {} if self.options.force else self.results.known(None, self.options.retry_failed)

    def count_trials(self) -> tuple[int, int]:
        """The numbers of trials to run, so far as they are known, and of those already stored."""
        known, plan = self._known(), self.results.plan
        stored = Counter(map(known.__contains__, plan.ids(known)))
        return stored[False], stored[True]

    def execute(self, show_progress: bool) -> int:
        """Returns the number of trials that were run."""
        results, count = self.results, 0
        with results.store.writing():
            earlier = self._earlier()
            if self.options.force:
                results.store.clear()
            known = self._known()
            runs, busy = earlier["runs"], any(id_ not in known for id_ in results.plan.ids(known))
            if busy:
                runs.append(describe_run(results.experiment.document.folder))
            results.save_description(runs, earlier["inputs"])
            if busy:
                start = time.monotonic()
                count = self._compute(known, show_progress)
                workers = "dask" if self.options.client else self.workers
                seconds = round(time.monotonic() - start, 1)
                runs[-1] |= {"workers": workers, "trials": count, "seconds": seconds}
                results.save_description(runs, earlier["inputs"])
            wanted = results.wanted_ids(known)
            del known
            results.store.compact(lambda table: results.revised(table, wanted), ROW_ORDER, REVISED)
        return count

    def _earlier(self) -> dict[str, Any]:
        folder = self.results.folder
        if (folder / PROVENANCE).exists() and not self.options.force:
            try:
                return read_provenance(folder)
            except DamagedError:
                logging.getLogger("csbench").warning(
                    "%s is damaged; writing anew", folder / PROVENANCE
                )
        return {"runs": [], "inputs": {}}

    def _compute(self, known: dict[str, float], show_progress: bool) -> int:
        plan, store = self.results.plan, self.results.store
        trials = None if plan.adaptive else itertools.chain.from_iterable(plan.missing(known))
        progress = Progress(self.results.experiment.config.name, trials, show_progress)
        with contextlib.closing(progress), contextlib.closing(self._executor()) as executor:
            while True:
                before = progress.done
                for arrived in dispatch(executor, self._jobs(known, executor.slots())):
                    store.add(trial.row(outcome) for trial, outcome in arrived)
                    if plan.adaptive:
                        known |= {trial.id: known_error(outcome) for trial, outcome in arrived}
                    progress.update([trial for trial, _ in arrived])
                if not plan.adaptive or progress.done == before:
                    return progress.done

    def _jobs(self, known: StoredErrors, slots: int) -> Iterator[list[Trial]]:
        """Too few jobs to keep every worker busy are split. Each worker draws the matrix once."""
        jobs = self.results.plan.missing(known)
        first = list(itertools.islice(jobs, 2 * slots))
        pieces = 1 if len(first) == 2 * slots else 4 * slots
        for job in itertools.chain(first, jobs):
            size = -(-len(job) // pieces)
            yield from (job[start : start + size] for start in range(0, len(job), size))

    def _executor(self) -> Executor:
        experiment = self.results.experiment
        parts = (part for p in experiment.points for part in (p.cell.matrix, p.cell.signal))
        files = {part.content: part.path for part in parts if part.content and part.path}
        if self.options.client is None:
            return LocalExecutor(self.workers, files)
        from csbench.engine.cluster import ClusterExecutor

        limits = filter(None, (self.options.jobs, experiment.config.jobs))
        return ClusterExecutor(self.options.client, files, min(limits, default=None))
