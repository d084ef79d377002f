"""Giving stored trials a metric that was added, or edited, after they ran.

A row does not hold the solver's answer, so its trial is solved again. Only the missing metrics
are then worked out, and every stored value stays, the timings too.
"""

import json
import math
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from csbench.design.plan import StoredErrors
from csbench.design.series import Series, as_row
from csbench.engine.tasks import Context, Row
from csbench.kinds import recovery
from csbench.kinds.harness import Harness
from csbench.problems.seeds import to_json
from csbench.results.folder import Results

ADDED = "_added"  # in an outcome that repeats the stored answer: the columns to add to its row


class Rescore(NamedTuple):
    """The task of adding some metrics to one stored trial."""

    series: Series
    number: int
    metrics: tuple[str, ...]
    stored_error: float
    position: int  # of its row among the unscored ones

    def run(self, context: Context) -> Row:
        return as_row(lambda: self._measure(context.once(Harness)))

    def _measure(self, harness: Harness) -> Row:
        """If the solver now gives another answer, the whole row is that answer's."""
        problem, answer = recovery.attempt(self.series, self.number, harness)
        scores = recovery.score(problem, answer)
        if not same_value(scores["rel_error"], self.stored_error):
            return recovery.whole_row(self.series, problem, answer, harness)
        added = recovery.own_metrics(self.series, problem, answer.x, harness, self.metrics, {})
        return scores | {ADDED: added}


def same_value(a: float, b: float) -> bool:
    """Whether two measurements of one trial differ by no more than rounding."""
    return math.isclose(a, b, rel_tol=1e-5, abs_tol=1e-9)


class Unscored:
    """The stored trials that the config names, and that lack one of its metrics."""

    def __init__(self, results: Results, known: StoredErrors, retry_failed: bool) -> None:
        self._results, self._known = results, known
        self.changed = 0  # how many have given another answer than the stored one
        self._rows = pa.table({"id": pa.array([], pa.string())})
        self._needs: list[tuple[str, ...]] = []
        if not (results.experiment.metrics and known):
            return
        table = results.store.read()
        wanted = pa.array([id_ for id_ in results.plan.ids(known) if id_ in known], pa.string())
        solved = pc.equal(table["status"].cast(pa.string()), "ok")
        table = table.filter(pc.and_(solved, pc.is_in(table["id"], wanted)))
        lacking = {name: mask.to_pylist() for name, mask in results.lacking(table).items()}
        positions = []
        for position, faulty in enumerate(pc.is_valid(table["fault"]).to_pylist()):
            needs = tuple(name for name, mask in lacking.items() if mask[position])
            if needs or (faulty and retry_failed):
                positions.append(position)
                self._needs.append(tuple(lacking) if faulty else needs)
        self._rows = table.take(pa.array(positions, pa.int64()))

    def __len__(self) -> int:
        return len(self._rows)

    def describe(self) -> str:
        names = ", ".join(dict.fromkeys(name for needs in self._needs for name in needs))
        return (
            f"{len(self):,} stored trials are solved again to add {names}, since answers are not "
            "stored; their other columns are kept"
        )

    def jobs(self) -> Iterator[list[Rescore]]:
        """The tasks, grouped by their matrix as a run's trials are."""
        positions = {id_: i for i, id_ in enumerate(self._rows["id"].to_pylist())}
        errors = self._rows["rel_error"].to_pylist()
        for job in self._results.plan.wanted(self._known):
            found = [(trial, positions[trial.id]) for trial in job if trial.id in positions]
            if found:
                yield [Rescore(*trial, self._needs[i], errors[i], i) for trial, i in found]

    def merged(self, arrived: list[tuple[Rescore, Row]]) -> Iterator[Row]:
        """The stored rows with these outcomes. A solve that failed this time changes nothing."""
        positions = pa.array([task.position for task, _ in arrived], pa.int64())
        for row, (_, outcome) in zip(self._rows.take(positions).to_pylist(), arrived, strict=True):
            if added := outcome.get(ADDED):
                before, now = (json.loads(r["metric_versions"] or "{}") for r in (row, added))
                yield row | added | {"metric_versions": to_json(before | now)}
            elif outcome["status"] == "ok":
                self.changed += 1
                yield row | outcome
