"""An estimate, on the high side, of the memory that a worker needs."""

from collections import defaultdict
from collections.abc import Iterable

from csbench.design.plugins import is_plugin
from csbench.design.series import Series
from csbench.errors import NotApplicableError
from csbench.kinds import rip
from csbench.linalg.fits.least_squares import MOST_HELD
from csbench.problems import sizes
from csbench.problems.cell import Cell
from csbench.solvers import SOLVERS

INTERPRETER = 300_000_000  # with NumPy, SciPy and numba loaded


def matrix_bytes(cell: Cell) -> int:
    if held := cell.matrix.facts.get("bytes"):
        return 3 * held  # as read, reordered, and some of its rows
    return sizes.matrix_bytes(cell.matrix.name, cell.m, cell.n, cell.matrix.options)


def worker_bytes(series: Iterable[Series], kind: str) -> int:
    """The peak over all jobs. A job holds its matrix, every solver's index, and one solve."""
    indexes: defaultdict[str, dict[object, int]] = defaultdict(dict)
    solves: defaultdict[str, int] = defaultdict(int)
    for one in series:
        cell = one.cell
        copies = 1 + bool(cell.drop or cell.saturation) + 2 * (kind == "democracy")
        working = _gram_bytes(one) if kind == "rip" else _solve_bytes(one)
        key = cell.matrix_key
        solves[key] = max(solves[key], copies * matrix_bytes(cell) + working)
        if kind != "rip" and not is_plugin(one.solver):
            indexes[key] |= _index_bytes(one)
    return INTERPRETER + max(size + sum(indexes[key].values()) for key, size in solves.items())


def _solve_bytes(series: Series) -> int:
    cell = series.cell
    held_out = matrix_bytes(cell) * ("k" in series.solver.options)
    columns = 2 * min(MOST_HELD, cell.m * min(cell.m, cell.n))
    signals = cell.signal.facts.get("bytes", 0)
    return sizes.vector_bytes(cell.n) + 16 * columns + held_out + signals


def _gram_bytes(series: Series) -> int:
    columns = rip.columns_and_order(series.cell, series.solver)[0]
    return 16 * columns * (columns + 2 * series.cell.m)


def _index_bytes(series: Series) -> dict[object, int]:
    """By size, since solvers whose indexes are of one size share them."""
    memory = SOLVERS[series.solver.name].traits.memory
    try:
        size = memory(series.cell.m, series.cell.n, **series.solver.options) if memory else 0
    except NotApplicableError:
        return {}
    return {(size, series.solver.options.get("seed")): size}
