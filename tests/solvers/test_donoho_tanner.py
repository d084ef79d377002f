"""The theoretical transition against published values, and bp and amp against it."""

import numpy as np
import pytest
from instances import error, problem

import csbench
from csbench.stats.theory import donoho_tanner


def test_published_values():
    published = [0.189, 0.243, 0.291, 0.337, 0.386, 0.438, 0.499, 0.573, 0.678]
    computed = [donoho_tanner(tenths / 10).rho for tenths in range(1, 10)]
    np.testing.assert_allclose(computed, published, atol=6e-4)


@pytest.mark.parametrize("signs", ["signed", "nonnegative", "complex"])
def test_rises_from_near_zero_to_one(signs):
    curve = [donoho_tanner(delta, signs).rho for delta in (1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1)]
    assert 0 < curve[0] < 0.08
    assert np.all(np.diff(curve) > 0)
    assert curve[-1] == pytest.approx(1, abs=1e-3)


def test_knowing_more_about_the_signal_helps():
    signed, complex_, nonnegative = (
        donoho_tanner(0.5, signs).rho for signs in ("signed", "complex", "nonnegative")
    )
    assert signed < complex_ < nonnegative


@pytest.mark.parametrize(("method", "dtype"), [("bp", float), ("amp", float), ("amp", complex)])
def test_solvers_succeed_below_the_curve_and_fail_above(method, dtype):
    rho = donoho_tanner(0.4, "signed" if dtype is float else "complex").rho

    def successes(k):
        problems = (problem(200, 500, round(k), dtype, seed) for seed in range(6))
        results = ((csbench.solve(A, b, None, method, max_iter=600), x) for A, x, b in problems)
        return sum(error(result.x, x) < 0.01 for result, x in results)

    assert successes(200 * (rho - 0.08)) >= 5
    assert successes(200 * (rho + 0.08)) <= 1
