"""`tv` against cvxpy, and on the phantom of Candes, Romberg and Tao."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import csbench
from csbench.linalg.operators.inputs import wrap
from csbench.linalg.operators.masked_fourier import MaskedFourier
from csbench.problems.imaging import fourier2, shepp_logan
from csbench.problems.masks import radial_lines
from csbench.solvers.imaging.differences import adjoint_of_difference, gradient
from csbench.solvers.imaging.linear_steps import Exact, linear_step

norm = np.linalg.norm


def differences(shape):
    """One matrix for each axis, made without the code under test."""
    index = np.arange(np.prod(shape)).reshape(shape)
    identity = np.eye(index.size)
    return [identity[np.roll(index, -1, axis).ravel()] - identity for axis in range(len(shape))]


def by_cvxpy(A, b, sigma, shape, real):
    x = cp.Variable(A.shape[1], complex=not real)
    parts = [D @ x for D in differences(shape)]
    parts = parts if real else [part(Dx) for Dx in parts for part in (cp.real, cp.imag)]
    r = A @ x - b
    r = cp.hstack([cp.real(r), cp.imag(r)]) if r.is_complex() else r
    fits = cp.norm(r) <= sigma if sigma else r == 0
    problem = cp.Problem(cp.Minimize(cp.sum(cp.norm(cp.vstack(parts), axis=0))), [fits])
    return problem.solve("CLARABEL"), x.value


def variation(x, shape):
    return norm([D @ x for D in differences(shape)], axis=0).sum()


def matrix(kind, rng, shape):
    n = np.prod(shape)
    if kind in ("radial", "uniform"):
        return fourier2(rng, n // 3, n, mask=kind, shape=shape).to_array()
    if kind == "blur":
        return scipy.linalg.circulant(np.arange(n) < 4) / 4
    if kind == "binary":
        return rng.integers(2, size=(n // 3, n)).astype(float)
    real, imaginary = rng.standard_normal((2, n // 3, n))
    return real + 1j * imaginary if kind == "complex" else real


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize(
    ("kind", "shape", "options", "exact"),
    [
        ("radial", (9, 8), {}, True),
        ("uniform", (7, 10), {}, True),
        ("uniform", (7, 9), {"real": True}, True),
        ("blur", (48,), {}, True),
        ("gaussian", (9, 8), {}, False),
        ("binary", (9, 8), {}, False),
        ("complex", (6, 7), {}, False),
        ("gaussian", (60,), {}, False),
    ],
)
def test_it_agrees_with_cvxpy(kind, shape, options, exact, noise):
    rng = np.random.default_rng(0)
    A = matrix(kind, rng, shape)
    clean = A @ rng.standard_normal(A.shape[1]).cumsum()
    e = rng.standard_normal(len(A))
    sigma = noise * norm(clean - clean.mean())
    b = clean + 0.9 * sigma * e / norm(e)
    least, x = by_cvxpy(A, b, sigma, shape, bool(options) or np.isrealobj(A))
    result = csbench.solve(A, b, method="tv", shape=shape, sigma=sigma, max_iter=30_000, **options)
    assert isinstance(linear_step(wrap(A), b, sigma, (1, *shape)[-2:]), Exact) == exact
    assert result.stop == "optimal"
    assert norm(A @ result.x - b) <= sigma + 1e-5 * norm(b)
    assert variation(result.x, shape) == pytest.approx(least, rel=1e-3)
    if len(shape) == 2:  # in one dimension the least is often not unique
        assert norm(result.x - x) < 1e-2 * norm(x)


@pytest.mark.parametrize(("lines", "low", "high"), [(22, 0, 1e-3), (12, 0.1, 1)])
def test_the_phantom_comes_back_from_22_lines_and_not_from_12(lines, low, high):
    x, mask = shepp_logan(256), np.fft.ifftshift(radial_lines((256, 256), lines))
    A, b = MaskedFourier(mask, 256), np.fft.fft2(x)[mask]
    result = csbench.solve(A, b, method="tv", shape=x.shape, accuracy=1e-3)
    assert result.stop == "optimal"
    assert low <= norm(result.x - x.ravel()) / norm(x) < high


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 6), min_size=2, max_size=2))
def test_the_gradient_and_its_adjoint(shape):
    rng = np.random.default_rng(0)
    x, (p, q) = rng.standard_normal(shape), rng.standard_normal((2, 2, *shape))
    D = np.vstack(differences(shape))
    np.testing.assert_allclose(gradient(x).ravel(), D @ x.ravel(), atol=1e-12)
    adjoint = adjoint_of_difference(p, q, np.empty(shape))
    np.testing.assert_allclose(adjoint.ravel(), D.T @ (p - q).ravel(), atol=1e-12)


rng = np.random.default_rng(1)
A, steps = rng.standard_normal((30, 64)), np.repeat([1.0, 3, -1, 2], 16)


@pytest.mark.parametrize(("a", "c"), [(1, 1), (1e-6, 1e9), (1e5, 1e-7)])
def test_units_do_not_matter(a, c):
    result = csbench.solve(a * A, c * A @ steps, method="tv")
    assert result.stop == "optimal"
    np.testing.assert_allclose(result.x * a / c, steps, atol=1e-3)


def test_a_constant_that_fits_is_the_answer():
    b = A @ steps
    result = csbench.solve(A, b, method="tv", sigma=0.99 * norm(b))
    assert result.stop == "optimal" and np.ptp(result.x) == 0
    assert result.residual_norm <= 0.99 * norm(b)


def test_measurements_that_contradict_each_other_are_fitted_as_well_as_can_be():
    b = A @ steps
    result = csbench.solve(np.vstack([A, A]), np.concatenate([b + 1, b - 1]), method="tv")
    assert result.stop == "infeasible"
    np.testing.assert_allclose(result.x, steps, atol=1e-3)


def test_too_few_iterations_are_not_called_optimal():
    assert csbench.solve(A, A @ steps, method="tv", max_iter=20).stop == "max_iter"


def test_an_unknown_mean_brings_a_warning(caplog):
    blind = A - A.mean(axis=1, keepdims=True)
    result = csbench.solve(blind, blind @ steps, method="tv")
    assert "the mean is unknown" in caplog.text
    np.testing.assert_allclose(result.x, steps - steps.mean(), atol=1e-3)


def test_a_shape_of_another_size_is_refused():
    with pytest.raises(ValueError, match="has 72 entries, but A has 64 columns"):
        csbench.solve(A, A @ steps, method="tv", shape=(8, 9))
