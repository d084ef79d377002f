"""`kind: recovery`: each solver on each instance of each cell, scored against the truth."""

import io
import math
from typing import TYPE_CHECKING

import numpy as np

from csbench.design.plan import Plan, grid_plan
from csbench.design.plugins import is_plugin
from csbench.design.series import SOLVER_COLUMNS, Series
from csbench.engine.tasks import Context, Row, failure
from csbench.errors import NotApplicableError
from csbench.kinds.harness import Answer, Harness
from csbench.linalg.kernels import Array, norm
from csbench.problems.instances import Instance
from csbench.solvers import Result

if TYPE_CHECKING:
    from csbench.design.experiment import Experiment

COLUMNS = SOLVER_COLUMNS | {
    "noise": "double",
    "noise_model": "string",
    "solver_k": "int64",
    "drop": "int64",
    "drop_mode": "string",
    "saturation": "double",
    "saturation_mode": "string",
    "stop": "string",
    "rel_error": "double",
    "residual": "double",
    "support_recall": "double",
    "iterations": "int64",
    "setup_seconds": "double",
    "kept": "int64",
    "best_k_error": "double",
    "unrecoverable": "double",
    "psnr": "double",
    "columns_scored": "double",
    "index_bytes": "int64",
    "trace_error": "list",
    "trace_residual": "list",
    "picture": "binary",
    "original": "binary",
}


def plan(experiment: "Experiment") -> Plan:
    return grid_plan(experiment, measure, {"trace": True} if experiment.config.trace else {})


def attempt(series: Series, trial: int, harness: Harness) -> tuple[Instance, Answer]:
    cell = series.cell
    problem = harness.instances.instance(cell, trial)
    if len(problem.b) == 0:  # every measurement was rejected
        return problem, Answer(np.zeros(cell.n), 0.0)
    return problem, harness.solve(series.solver, problem, cell.solver_k or cell.k, series.timeout)


def measure(series: Series, trial: int, context: Context) -> Row:
    harness, cell = context.once(Harness), series.cell
    try:
        problem, answer = attempt(series, trial, harness)
    except NotApplicableError as reason:
        return failure("skipped", str(reason))
    row = score(problem, answer)
    if "trace" in series.protocol and answer.result and not is_plugin(series.solver):
        row |= _trace(series, problem, harness)
    if cell.signal.name == "image":
        row |= _pictures(problem, answer.x, cell.signal.facts["shape"], keep=trial == 0)
    return row


def score(problem: Instance, answer: Answer) -> Row:
    """The runner's verdict on x_hat. Nothing here relies on the solver's own account."""
    A, b, x, x_hat = problem.A, problem.b, problem.x, answer.x
    length, found = norm(x), x_hat.nonzero()[0]
    values = x_hat[found].astype(np.result_type(x_hat, b))
    residual = norm(b - A.combine(found, values) if len(found) else b)
    if len(found) > problem.k:
        found = found[np.argsort(-np.abs(values), kind="stable")[: problem.k]]
    recalled = len(set(found.tolist()).intersection(problem.support.tolist()))
    lost = spread = 0.0
    if len(problem.by_size) > problem.k:
        tail = x[problem.by_size[problem.k :]]
        lost, spread = norm(tail), float(np.abs(tail).sum()) / math.sqrt(problem.k)
    row = {
        "status": "ok",
        "rel_error": norm(x_hat - x) / length,
        "residual": residual,
        "support_recall": recalled / len(problem.support),
        "seconds": answer.seconds,
        "setup_seconds": answer.setup_seconds,
        "kept": len(b),
        "best_k_error": lost / length,
        "unrecoverable": (lost + spread + problem.noise_norm) / length,
    }
    if result := answer.result:
        row |= {"stop": str(result.stop), "iterations": int(result.iterations)}
        row |= {key: result.info.get(key) for key in ("columns_scored", "index_bytes")}
    return row


def _trace(series: Series, problem: Instance, harness: Harness) -> Row:
    """From a second solve, so that the callback is not in the first one's time."""
    errors, residuals, length = [], [], norm(problem.x)

    def record(iterate: Result) -> None:
        errors.append(norm(iterate.x - problem.x) / length)
        residuals.append(iterate.residual_norm)

    harness.call(series.solver, problem, series.cell.solver_k or problem.k, record)()
    return {"trace_error": errors, "trace_residual": residuals}


def _pictures(problem: Instance, x_hat: Array, shape: list[int], keep: bool) -> Row:
    """PSNR for a peak of 1, and to `keep`, both pictures as PNG."""
    from PIL import Image

    def png(coefficients: Array) -> bytes:
        levels = np.clip(problem.synthesise(coefficients).real, 0, 1).reshape(shape)
        Image.fromarray(np.rint(255 * levels).astype(np.uint8)).save(file := io.BytesIO(), "png")
        return file.getvalue()

    mean_square = norm(x_hat - problem.x) ** 2 / len(x_hat)
    row: Row = {"psnr": -10 * math.log10(max(mean_square, 1e-40))}
    return row | {"picture": png(x_hat), "original": png(problem.x)} if keep else row
