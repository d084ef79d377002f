"""k="auto"."""

import numpy as np
import pytest
from instances import KINDS, error, normal, problem

import csbench
from csbench.solvers.cross_validation import row_labels


@pytest.mark.parametrize("k", [1, 7, 13])
@pytest.mark.parametrize("method", ["omp", "ompr", "htp", "cosamp", "sp", "niht"])
def test_finds_k_without_noise(method, k):
    A, x, b = problem(120, 300, k)
    result = csbench.solve(A, b, "auto", method)
    assert result.info["k"] == k
    assert error(result.x, x) < 1e-8


@pytest.mark.parametrize("kind", ["fortran", "sparse", "scipy"])
@pytest.mark.parametrize("method", ["omp", "sp"])
def test_does_not_fit_the_noise(method, kind):
    A, x, b = problem(120, 300, 11, noise=0.02)
    result = csbench.solve(KINDS[kind](A), b, "auto", method)
    assert 11 <= result.info["k"] <= 13
    assert error(result.x, x) < 2 * error(csbench.solve(A, b, 11, method).x, x)
    errors = result.info["held_out_errors"]
    assert errors[result.info["k"]] < errors[4] / 3


def test_solvers_without_k_ignore_it():
    A, x, b = problem(60, 100, 4)
    assert error(csbench.solve(A, b, "auto", "bp").x, x) < 1e-9


def test_no_signal():
    A, _, b = problem(60, 100, 4)
    assert csbench.solve(A, 0 * b, "auto").info["k"] == 0


def test_too_few_measurements():
    with pytest.raises(ValueError, match="at least 4"):
        csbench.solve(np.eye(3), np.ones(3), "auto")


def test_copies_of_a_row_are_held_out_together():
    """14 nonzeros are too many for 20 rows, however often each is measured."""
    A, _, b = problem(20, 100, 14)
    result = csbench.solve(np.vstack((A, 2 * A, -A)), np.concatenate((b, 2 * b, -b)), "auto")
    assert min(result.info["held_out_errors"].values()) > 0.5


@pytest.mark.parametrize("dtype", [np.float32, np.complex128])
def test_rows_with_a_large_mean_are_not_copies(dtype):
    A = 30_000 + normal(np.random.default_rng(0), (40, 100), dtype)
    assert row_labels(csbench.as_operator(A)).tolist() == list(range(40))


def test_finds_k_for_centred_blocks_and_for_snapshots():
    rng = np.random.default_rng(0)
    A, X = rng.integers(2, size=(80, 120)), np.zeros((120, 3))
    X[6:12], X[60:63] = rng.uniform(1, 2, (6, 3)), 1
    B = A @ X + 0.01 * normal(rng, (80, 3))
    assert csbench.solve(A, B[:, 0] + 50, "auto", block=3, center=True).info["k"] == 9
    result = csbench.solve(A, B, "auto", "htp", center=True)
    assert result.info["k"] == 9
    assert error(result.x, X) < 0.01
