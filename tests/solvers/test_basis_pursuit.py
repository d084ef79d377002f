"""bp and bpdn against HiGHS and against their optimality conditions."""

import numpy as np
import pytest
import textbook
from instances import KINDS, error, gaussian, normal, problem, signal

import csbench
from csbench.linalg.operators.inputs import wrap
from csbench.solvers.convex.certificate import certifies


def matrix(rng, family, m, n):
    A = gaussian(rng, m, n)
    if family == "sign":
        return np.sign(A)
    if family == "binary":
        return (A > 0.1).astype(float)
    if family == "repeated":
        return np.hstack((A[:, : n // 2], -A[:, : n // 4], A[:, : n - n // 2 - n // 4]))
    if family == "scaled":
        return A * 10 ** rng.uniform(-2, 2, n)
    if family == "coherent":
        return A + 3
    if family == "dependent rows":
        return np.vstack((A[: m // 2], A[: m - m // 2]))
    return A


FAMILIES = ["gaussian", "sign", "binary", "repeated", "scaled", "coherent", "dependent rows"]


@pytest.mark.parametrize("k", [3, 10, 30])
@pytest.mark.parametrize("family", FAMILIES)
def test_bp_reaches_the_optimum_of_highs(family, k):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        A, x = np.asfortranarray(matrix(rng, family, 30, 150)), signal(rng, 150, k)
        b = A @ (np.sign(x) if seed % 2 else x)
        result = csbench.solve(A, b, method="bp")
        assert result.stop == "converged"
        assert error(A @ result.x, b) < 1e-9
        optimum = np.abs(textbook.basis_pursuit(A, b)).sum()
        assert np.abs(result.x).sum() == pytest.approx(optimum, rel=1e-7)


def test_bp_on_small_degenerate_problems():
    rng = np.random.default_rng(0)
    for _ in range(200):
        m, n = rng.integers(1, 8), rng.integers(1, 14)
        A, b = rng.integers(-1, 2, (m, n)).astype(float), rng.integers(-2, 3, m).astype(float)
        expected, result = textbook.basis_pursuit(A, b), csbench.solve(A, b, method="bp")
        assert (result.stop == "infeasible") == (expected is None)
        if expected is not None:
            assert np.abs(result.x).sum() == pytest.approx(np.abs(expected).sum(), rel=1e-7)


def test_bad_conditioning_is_not_taken_for_infeasibility():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        rotation = np.linalg.qr(normal(rng, (30, 30)))[0]
        A, x = rotation * np.geomspace(1, 1e-6, 30) @ normal(rng, (30, 160)), signal(rng, 160, 3)
        assert error(csbench.solve(A, A @ x, method="bp").x, x) < 1e-7
        assert csbench.solve(KINDS["scipy"](A), A @ x, method="bp", max_iter=9).stop == "max_iter"


def assert_optimal(A, b, sigma, x, slack):
    """The residual is sigma, and A* r is largest on the support, where it has the signs of x."""
    r = b - A @ x
    g = A.conj().T @ r
    g /= np.abs(g).max()
    assert np.linalg.norm(r) == pytest.approx(sigma, rel=slack)
    assert np.vdot(g, x).real == pytest.approx(np.abs(x).sum(), rel=slack)


@pytest.mark.parametrize("share", [1e-4, 0.05, 0.5, 0.99])
@pytest.mark.parametrize("family", FAMILIES)
def test_bpdn_meets_its_optimality_conditions(family, share):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        A = np.asfortranarray(matrix(rng, family, 30, 150))
        b = A @ np.sign(signal(rng, 150, 4 + 5 * seed))
        sigma = share * np.linalg.norm(b)
        result = csbench.solve(A, b, method="bpdn", sigma=sigma)
        assert result.stop == "optimal"
        assert_optimal(A, b, sigma, result.x, 1e-7)


def test_bpdn_gives_zero_when_zero_fits():
    A, _, b = problem(20, 50, 3)
    result = csbench.solve(A, b, method="bpdn", sigma=1.01 * np.linalg.norm(b))
    assert result.stop == "optimal"
    assert not result.x.any()


@pytest.mark.parametrize("k", [4, 20])
@pytest.mark.parametrize("family", ["gaussian", "sign", "repeated"])
def test_first_order_bp_reaches_the_optimum_of_highs(family, k):
    rng = np.random.default_rng(0)
    A = matrix(rng, family, 24, 60)
    b = A @ signal(rng, 60, k)
    result = csbench.solve(KINDS["scipy"](A), b, method="bp")
    assert result.stop in ("optimal", "converged")
    assert error(A @ result.x, b) < 1e-7
    optimum = np.abs(textbook.basis_pursuit(A, b)).sum()
    assert np.abs(result.x).sum() == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize("noise", [0.01, 0.2])
def test_first_order_bpdn_meets_its_optimality_conditions(noise, dtype):
    A, x, b = problem(40, 120, 5, dtype, noise=noise)
    A = A * np.linspace(0.5, 2, 120)
    sigma = np.linalg.norm(b - A @ (x / np.linspace(0.5, 2, 120)))
    result = csbench.solve(KINDS["scipy"](A), b, method="bpdn", sigma=sigma)
    assert result.stop == "optimal"
    assert_optimal(A, b, sigma, result.x, 1e-5)


def test_a_certificate_is_never_wrong_and_seldom_missing():
    rng = np.random.default_rng(0)
    outcomes = []
    for trial in range(90):
        A = matrix(rng, ["gaussian", "sign", "scaled"][trial % 3], 16 + trial // 3, 100)
        x = signal(rng, 100, 5)
        recovered = error(textbook.basis_pursuit(A, A @ x), x) < 1e-6
        outcomes.append((certifies(wrap(A), x), recovered))
    assert (True, False) not in outcomes
    assert outcomes.count((False, False)) > 10
    assert outcomes.count((True, True)) > 5 * outcomes.count((False, True))


def test_no_certificate_where_the_answer_is_not_unique():
    A = normal(np.random.default_rng(0), (20, 30))
    x = np.eye(30)[0]
    assert certifies(wrap(A), x)
    A[:, 1] = A[:, 0]
    assert not certifies(wrap(A), x)
    assert not certifies(wrap(A), x + np.eye(30)[1])
    assert not certifies(wrap(A), np.ones(30))
