"""`kind: democracy`: how many rows may be lost before recovery fails.

Each trial deletes rows in `subsets` random orders; losing D rows means the first D of an order.
`max_drop_random` is the largest D at which the first order recovers. Each later order lowers D,
if it must, to the largest value at which it recovers, which leaves `max_drop_all`. Most orders
therefore take one solve. Both are -1 if recovery fails with every row.

For basis pursuit more rows never hurt, so this is the largest D at which every order recovers.
For other solvers an order that recovered at a larger D is not tried again at the final one, so
the result is an upper bound on that.
"""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from csbench.engine.tasks import Context, Row, failure
from csbench.errors import NotApplicableError
from csbench.experiments.plan import Plan
from csbench.experiments.plugins import is_plugin
from csbench.experiments.series import SOLVER_COLUMNS, Series
from csbench.experiments.workbench import Workbench
from csbench.linalg.dense import Dense
from csbench.linalg.kernels import Array, norm
from csbench.problems.cell import Part
from csbench.problems.instances import Instance
from csbench.problems.seeds import stream, to_json
from csbench.solvers.certificate import certifies
from csbench.solvers.l1 import is_exact

if TYPE_CHECKING:
    from csbench.experiments.experiment import Experiment

COLUMNS = SOLVER_COLUMNS | {
    "max_drop_random": "int64",
    "max_drop_all": "int64",
    "subsets": "int64",
    "tests": "int64",
}


def plan(experiment: "Experiment") -> Plan:
    config = experiment.config
    protocol = {"subsets": config.subsets, "success": config.success}
    series = (
        Series(measure, point.cell, solver, protocol, config.timeout, point.asked)
        for point in experiment.points
        for solver in point.solvers
    )
    return Plan(series, config.trials)


def largest_drop(recovers: Callable[[int], bool], highest: int, monotone: bool) -> int:
    """The largest D up to `highest` that `recovers`, or -1."""
    if not monotone:
        return next((drop for drop in range(highest, -1, -1) if recovers(drop)), -1)
    failing, step = highest + 1, 1
    while (working := max(-1, failing - step)) >= 0 and not recovers(working):
        failing, step = working, 2 * step
    while failing - working > 1:
        middle = (working + failing) // 2
        working, failing = (middle, failing) if recovers(middle) else (working, middle)
    return working


def running_minimum(
    recovers: Callable[[Array, int], bool], orders: Iterable[Array], highest: int, monotone: bool
) -> tuple[int, int]:
    """D after the first order, and after them all."""
    drops = []
    for order in orders:
        highest = largest_drop(partial(recovers, order), highest, monotone)
        drops.append(highest)
        if highest < 0:
            break
    return drops[0], highest


def deletion_orders(series: Series, trial: int) -> Iterable[Array]:
    rng = stream(series.cell.key("orders"), trial)
    return (rng.permutation(series.cell.m) for _ in range(series.protocol["subsets"]))


def measure(series: Series, trial: int, context: Context) -> Row:
    bench, cell, solver = context.kept(Workbench), series.cell, series.solver
    whole = bench.instances.instance(cell, trial)
    if isinstance(whole.A, Dense):  # rows are copied fastest from C order
        whole = replace(whole, A=Dense(np.ascontiguousarray(whole.A.to_array())))
    monotone = _is_basis_pursuit(solver, whole)
    if not is_plugin(solver):  # each subset is solved once, which does not pay for a screen
        solver = replace(solver, options_json=to_json({"screen": False} | solver.options))
    tests = 0

    def recovers(order: Array, drop: int) -> bool:
        nonlocal tests
        tests += 1
        rows = order[drop:]
        problem = replace(whole, A=whole.A.take_rows(rows), b=whole.b[rows])
        if monotone and certifies(problem.A, whole.x):
            return True
        solve = bench.call(solver, problem, cell.solver_k or cell.k)
        x_hat = bench.estimate(solver, bench.stopwatch.time(solve, series.timeout)[0], problem.A)
        return norm(x_hat - whole.x) <= series.protocol["success"] * norm(whole.x)

    start, highest = time.perf_counter(), max(-1, cell.m - cell.k)
    try:
        first, least = running_minimum(recovers, deletion_orders(series, trial), highest, monotone)
    except NotApplicableError as reason:
        return failure("skipped", str(reason))
    return {
        "status": "ok",
        "max_drop_random": first,
        "max_drop_all": least,
        "subsets": series.protocol["subsets"],
        "tests": tests,
        "seconds": time.perf_counter() - start,
    }


def _is_basis_pursuit(solver: Part, problem: Instance) -> bool:
    """Whether the solver finds the exact minimiser of a sparse x, which a certificate can prove."""
    sparse = len(problem.by_size) <= problem.k
    plain = solver.name in ("bp", "bpdn") and not solver.options
    return plain and sparse and is_exact(problem.A, problem.b)
