"""Rebuilding one stored trial and solving it again, in this process."""

import json
import logging
from dataclasses import dataclass, replace
from typing import Any

import pyarrow.compute as pc
from threadpoolctl import threadpool_limits

from csbench.design import plugins
from csbench.design.series import Series, from_row
from csbench.engine.tasks import Context, Row, failure
from csbench.engine.worker import describe
from csbench.errors import InputError, NotApplicableError
from csbench.kinds import recovery, rip
from csbench.kinds.catalog import KINDS
from csbench.kinds.harness import Harness
from csbench.linalg.kernels import Array
from csbench.linalg.operators.dense import Dense
from csbench.problems.cell import Component
from csbench.problems.instances import Instance
from csbench.results.folder import Results
from csbench.results.provenance import read_provenance

LARGEST_SAVED = 2**27  # entries of A


@dataclass(frozen=True)
class Replay:
    stored: Row
    again: Row
    problem: Instance
    x_hat: Array | None = None

    def arrays(self) -> dict[str, Any]:
        """With a basis, x and x_hat are the signals, not their coefficients."""
        problem, (m, n) = self.problem, self.problem.A.shape
        arrays = {"b": problem.b, "x": problem.synthesise(problem.x)}
        if self.x_hat is not None:
            arrays["x_hat"] = problem.synthesise(self.x_hat)
        if isinstance(problem.sensing, Dense) or m * n <= LARGEST_SAVED:
            return {"A": problem.sensing.to_array(), **arrays}
        logging.getLogger("csbench").warning("A is left out: it has %d x %d entries", m, n)
        return arrays


def replay(results: Results, prefix: str) -> Replay:
    """The trial with this id, or the only one whose id starts so."""
    stored = _find(results, prefix)
    # The record lists files in the order that runs met them, so a moved file's last place wins.
    inputs = read_provenance(results.folder)["inputs"].values()
    facts = {record["content"]: record for record in inputs}
    cell, solver = from_row(stored)
    matrix, signal, solver = (_located(part, facts) for part in (cell.matrix, cell.signal, solver))
    if plugins.is_plugin(solver):
        solver = plugins.with_source(solver)
    context = Context({key: record["path"] for key, record in facts.items()})
    measure = KINDS[results.experiment.config.kind].measure
    protocol = json.loads(stored["setting"]).get("protocol", {})
    series = Series(measure, replace(cell, matrix=matrix, signal=signal), solver, protocol)
    harness, trial = context.once(Harness), stored["trial"]
    with threadpool_limits(1):  # as in a worker: threads would sum in another order
        whole = replace(series.cell, drop=None) if measure is rip.measure else series.cell
        problem = harness.instances.instance(whole, trial)
        try:
            if measure is not recovery.measure:
                return Replay(stored, measure(series, trial, context), problem)
            answer = recovery.attempt(series, trial, harness)[1]
        except NotApplicableError as reason:
            return Replay(stored, failure("skipped", str(reason)), problem)
        except (Exception, SystemExit) as error:
            return Replay(stored, failure("error", describe(error)), problem)
    return Replay(stored, recovery.score(problem, answer), problem, answer.x)


def _find(results: Results, prefix: str) -> Row:
    table = results.read()[0]
    found = table.filter(pc.equal(table["id"], prefix))
    found = found if len(found) else table.filter(pc.starts_with(table["id"], prefix))
    if len(found) != 1:
        example = f", such as {table['id'][0]}" if len(table) else ""
        raise InputError(
            f"{len(found) or 'no'} trials in {results.folder} have an id that starts with "
            f"{prefix!r}; give one from the `id` column{example}"
        )
    return found.to_pylist()[0]


def _located(part: Component, facts: dict[str, Any]) -> Component:
    if not part.content:
        return part
    if part.content not in facts:
        raise InputError(f"the file behind {part.name!r} has changed since this trial ran")
    return replace(part, path=facts[part.content]["path"], facts=facts[part.content])
