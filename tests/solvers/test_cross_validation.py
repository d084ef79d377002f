"""k="auto"."""

import numpy as np
import pytest
from instances import KINDS, error, problem

import csbench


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
