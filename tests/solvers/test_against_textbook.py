"""Each solver takes the same steps as a plain version of its paper."""

from itertools import islice

import numpy as np
import pytest
import textbook
from instances import KINDS, error, problem
from sklearn.linear_model import orthogonal_mp

import csbench

CASES = [
    ("omp", {}),
    ("ompr", {}),
    ("ompr", {"replace": 2}),
    ("ompr", {"replace": 5, "step": 0.7}),
    ("htp", {}),
    ("htp", {"step": 0.5}),
    ("iht", {}),
    ("iht", {"step": 0.5}),
    ("niht", {}),
    ("cosamp", {}),
    ("cosamp", {"add_fraction": 1}),
    ("sp", {}),
    ("two_stage", {"add": 1}),
    ("two_stage", {"add": 7}),
    ("romp", {}),
]


def assert_same_steps(expected, A, b, k, method, **options):
    steps = []
    csbench.solve(A, b, k, method, max_iter=15, callback=steps.append, **options)
    expected = list(islice(expected, len(steps)))
    assert len(steps) == len(expected) > 0
    for step, (x, r) in zip(steps, expected, strict=True):
        assert error(step.x, x) < 1e-8
        assert step.residual_norm == pytest.approx(np.linalg.norm(r), abs=1e-8)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize(("m", "n", "k"), [(60, 301, 8), (60, 301, 18), (200, 500, 60)])
@pytest.mark.parametrize(("method", "options"), CASES)
def test_same_iterates(method, options, m, n, k, dtype):
    for seed, noise in enumerate((0, 0.05)):
        A, _, b = problem(m, n, k, dtype, seed, noise)
        expected = getattr(textbook, method)(A, b, k, **options)
        assert_same_steps(expected, csbench.as_operator(A), b, k, method, **options)


@pytest.mark.parametrize("method", ["ompr", "htp", "niht", "sp"])
@pytest.mark.parametrize("k", [20, 50, 90])
def test_same_answer_when_run_to_the_end(method, k):
    for seed in range(3):
        A, _, b = problem(100, 400, k, seed=seed)
        expected = textbook.finish(getattr(textbook, method)(A, b, k), b, 100)
        assert error(csbench.solve(A, b, k, method, max_iter=100).x, expected) < 1e-6


@pytest.mark.parametrize("kind", ["fortran", "sparse", "scipy"])
@pytest.mark.parametrize(("method", "k"), [("cosamp", 15), ("sp", 16)])
def test_more_columns_than_rows_take_the_least_norm(method, k, kind):
    A, _, b = problem(24, 100, k)
    assert_same_steps(getattr(textbook, method)(A, b, k), KINDS[kind](A), b, k, method)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("stomp", {"threshold": 2.2}),
        ("ist", {"step": 0.6, "false_alarm": 0.1}),
        ("amp", {"threshold": 1.3}),
    ],
)
def test_solvers_that_need_no_k(method, options):
    for seed in range(3):
        A, _, b = problem(100, 301, 10, seed=seed, noise=0.01)
        assert_same_steps(getattr(textbook, method)(A, b, **options), A, b, None, method, **options)


def test_cosamp_goes_on_when_only_its_values_have_changed():
    """Its support can stand still for a step, and the residual rise, before it recovers."""
    for seed in range(25):
        A, x, _ = problem(100, 400, 26, seed=seed)
        b = A @ (x * np.random.default_rng(seed).random(400) ** 2)
        expected = textbook.finish(textbook.cosamp(A, b, 26), b, 100)
        assert error(csbench.solve(A, b, 26, "cosamp").x, expected) < 1e-6


@pytest.mark.parametrize("fit_steps", [1, 3])
def test_cosamp_with_a_few_conjugate_gradient_steps(fit_steps):
    A, _, b = problem(80, 300, 12, noise=0.01)
    expected = textbook.cosamp_by_conjugate_gradients(A, b, 12, fit_steps)
    assert_same_steps(expected, A, b, 12, "cosamp", fit_steps=fit_steps)


def test_fractions_of_k():
    A, _, b = problem(60, 300, 20)
    assert_same_steps(textbook.ompr(A, b, 20, 10), A, b, 20, "ompr", replace_fraction=0.5)
    assert_same_steps(textbook.htp(A, b, 20), A, b, 20, "ompr", replace_fraction=1)
    assert_same_steps(textbook.two_stage(A, b, 20, 30), A, b, 20, "two_stage", add_fraction=1.5)


@pytest.mark.parametrize("k", [5, 30, 95])
def test_omp_matches_scikit_learn(k):
    for seed in range(4):
        A, _, b = problem(100, 600, k, seed=seed, noise=0.01)
        expected, result = orthogonal_mp(A, b, n_nonzero_coefs=k), csbench.solve(A, b, k)
        assert np.array_equal(result.support, np.flatnonzero(expected))
        assert error(result.x, expected) < 1e-9


def test_ompr_with_a_short_step_never_raises_the_residual():
    A, _, b = problem(60, 300, 25)
    step, residuals = 0.999 / (1 + csbench.coherence(A)), []
    csbench.solve(A, b, 25, "ompr", step=step, callback=lambda s: residuals.append(s.residual_norm))
    assert len(residuals) > 3
    assert np.all(np.diff(residuals) <= 1e-12)


@pytest.mark.parametrize("rank", [7, 16, 60])
@pytest.mark.parametrize("sparsity", [3, 16, 40])
def test_omp_in_compiled_bursts_takes_the_steps_of_its_plain_loop(sparsity, rank):
    """A burst may end early at an exact fit or a dependent column, and be cut by `max_iter`."""
    A, x, _ = problem(60, 300, sparsity)
    A[rank:] = 0
    b = A @ x + 0.1 * (np.arange(60) >= rank)
    for max_iter in (None, 5):
        bursts, plain = (
            csbench.solve(A, b, 40, screen=s, max_iter=max_iter) for s in (True, False)
        )
        assert (bursts.iterations, bursts.stop) == (plain.iterations, plain.stop)
        assert bursts.residual_norm == pytest.approx(plain.residual_norm, abs=1e-12)
        assert error(A @ bursts.x, A @ plain.x) < 1e-9
