"""`csbench recover`. The numerical modules are imported late, so that --help is quick."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from csbench.recover import Problem, Recovery

PLOT_FORMS = (".png", ".pdf", ".svg")
MOST_SHOWN = 200
STOPS = {
    "converged": "the residual is within the tolerance",
    "k_reached": "all k entries are chosen",
    "unchanged": "another iteration would change nothing",
    "cycle": "the iterates repeat; this is the best of them",
    "max_iter": "the limit on iterations; --option max_iter=N raises it",
    "diverged": "the residual blew up; this is the best iterate",
    "optimal": "the optimality conditions hold",
    "infeasible": "no signal fits the measurements that closely",
    "no_candidates": "the search found no column to add",
}
OutputPath = click.Path(path_type=Path, readable=False)


def _shape(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*([1-9]\d{0,9})(?:\s*[x,\xd7]\s*([1-9]\d{0,9}))?\s*", text.lower())
    if not match:
        raise click.BadParameter(f"write ROWSxCOLUMNS, such as 64x64, not {text!r}")
    return tuple(int(side) for side in match.groups() if side)


def _options(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise click.BadParameter(f"write NAME=VALUE, such as sigma=0.1, not {pair!r}")
        if name in options:
            raise click.BadParameter(f"{name} is given twice")
        try:
            options[name] = json.loads(value)
        except ValueError:
            options[name] = value  # such as .5 or True, which the solver's model converts
    return options


@click.command()
@click.argument("matrix")
@click.argument("measurements")
@click.option(
    "-k",
    type=click.IntRange(min=0),
    metavar="K",
    help="The number of nonzeros. By default it is chosen on held-out measurements.",
)
@click.option("--solver", default="omp", metavar="NAME", help="See `csbench list`. Default: omp.")
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_options,
    help="A solver option, such as sigma=0.1. May be repeated.",
)
@click.option(
    "--output", "-o", type=OutputPath, metavar="FILE", help="Write the signal: .npy, .csv or .mat."
)
@click.option("--plot", type=OutputPath, metavar="FILE", help="Draw it: .png, .pdf or .svg.")
@click.option("--truth", metavar="FILE", help="The true signal, to report the error.")
@click.option(
    "--basis", metavar="NAME", help="The signal is sparse in dct, or a wavelet such as db4."
)
@click.option("--levels", type=int, metavar="N", help="The depth of the wavelet transform.")
@click.option(
    "--shape", metavar="ROWSxCOLUMNS", callback=_shape, help="The signal is a picture, row by row."
)
@click.option("--transpose", is_flag=True, help="MATRIX has a column for each measurement.")
def recover(
    matrix: str,
    measurements: str,
    *,
    k: int | None,
    solver: str,
    options: dict[str, Any],
    output: Path | None,
    plot: Path | None,
    truth: str | None,
    basis: str | None,
    levels: int | None,
    shape: tuple[int, ...] | None,
    transpose: bool,
) -> None:
    """Recover a sparse signal from your own files.

    MATRIX and MEASUREMENTS are .npy, .npz, .mat, Matrix Market or CSV files. FILE:NAME picks a
    variable or a column, as in rig.mat:A. MEASUREMENTS may hold several vectors, one per column.
    """
    from csbench.errors import InputError
    from csbench.files import check_output, split_variable
    from csbench.problems.bases import make_basis
    from csbench.recover import doubts, load_problem, recover_signals
    from csbench.solvers import SOLVERS

    method = SOLVERS[solver]
    method.check(options)
    if levels is not None and basis is None:
        raise InputError("--levels needs a wavelet: add --basis, such as --basis db4")
    inputs = [split_variable(spec)[0] for spec in (matrix, measurements, truth) if spec]
    if output:
        check_output(output, inputs)
    if plot:
        check_output(plot, inputs, PLOT_FORMS)
    problem = load_problem(matrix, measurements, truth, shape, transpose)
    sparsifier = None if basis is None else make_basis(basis, problem.shape, levels)

    (m, n), count = problem.A.shape, problem.b.shape[1]
    recoveries = []
    for i, recovery in enumerate(recover_signals(problem, k, solver, options, sparsifier), 1):
        recoveries.append(recovery)
        which = f"vector {i} of {count}: " if count > 1 else ""
        unknowns = f"{n} {sparsifier.name} coefficients" if sparsifier else f"{n} unknowns"
        click.echo("\n" * (i > 1) + f"{which}{method.name} on {m} measurements of {unknowns}")
        for label, text in _facts(recovery, k if method.traits.needs_k else None):
            click.echo(f"  {label:<9} {text}")
        for doubt in doubts(recovery, (m, n)):
            click.echo(f"warning: {which}{doubt}", err=True)
    _save(problem, recoveries, output, plot, f"{Path(measurements).name}, by {method.name}")


def _facts(recovery: "Recovery", k: int | None) -> Iterator[tuple[str, str]]:
    result = recovery.result
    size = len(result.support)
    if recovery.prediction is not None:
        how = (
            f"chosen by cross-validation: {result.info['held_out']} held-out measurements "
            f"were predicted with relative error {recovery.prediction:.2g}"
        )
        yield "k", f"{result.info['k']}, {how}"
    else:
        yield "k", f"{size}, as found by the solver, which takes no k" if k is None else f"{k}"
    shown = result.support[:MOST_SHOWN]
    rest = f" ... and {size - len(shown)} more" if size > len(shown) else ""
    yield "support", (" ".join(map(str, shown)) + f"{rest} (counting from 0)" if size else "empty")
    if size:
        yield "values", " ".join(f"{value:.4g}" for value in result.x[shown]) + rest
    yield "residual", f"{result.residual_norm:.3g} (relative: {recovery.residual:.3g})"
    reason = f": {STOPS[result.stop]}" if result.stop in STOPS else ""
    yield "stop", f"{result.stop} at iteration {result.iterations}{reason}"
    if recovery.error is not None:
        yield "error", f"{recovery.error:.3g} (relative to the truth)"


def _save(
    problem: "Problem",
    recoveries: list["Recovery"],
    output: Path | None,
    plot: Path | None,
    title: str,
) -> None:
    """Both files are complete before either takes its place."""
    import numpy as np

    from csbench.files import replacing, write_vectors

    x = np.column_stack([recovery.x for recovery in recoveries])
    with ExitStack() as stack:
        if output:
            write_vectors(stack.enter_context(replacing(output)), output.suffix, x)
        if plot:
            from csbench.figures.recovered import draw_recovered
            from csbench.figures.style import styled

            with styled():
                figure = draw_recovered(x, problem.truth, problem.shape, title)
                figure.savefig(stack.enter_context(replacing(plot)), format=plot.suffix[1:].lower())
    for path in filter(None, (output, plot)):
        click.echo(f"wrote {click.format_filename(path)}")
