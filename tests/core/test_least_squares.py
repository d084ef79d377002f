"""The three fits against LAPACK, along supports that change as a solver's would."""

import numpy as np
import pytest
from instances import error, gaussian, normal

from csbench.linalg.inputs import wrap
from csbench.linalg.iterative import IterativeFit
from csbench.linalg.normal_equations import GramFit
from csbench.linalg.qr import UpdatingQR

FITS = {
    "qr": UpdatingQR,
    "gram": GramFit,
    "iterative": lambda A, b, capacity: IterativeFit(A, b),
}


def assert_solves(fit, A, b, close):
    C = A[:, fit.support]
    assert error(fit.values, np.linalg.lstsq(C, b)[0]) < close
    assert np.linalg.norm(fit.residual - (b - C @ fit.values)) < close * np.linalg.norm(b)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize(("size", "change"), [(10, 1), (60, 1), (60, 25), (78, 2)])
@pytest.mark.parametrize("name", FITS)
def test_follows_a_changing_support(name, size, change, dtype):
    rng = np.random.default_rng(0)
    A, b = gaussian(rng, 80, 200, dtype), normal(rng, 80, dtype)
    fit, support = FITS[name](wrap(A), b, size), rng.permutation(200)[:size]
    for _ in range(12):
        fit.select(support)
        assert sorted(fit.support) == sorted(support)
        assert_solves(fit, A, b, 1e-3 if name == "iterative" else 1e-9)
        outside = np.setdiff1d(np.arange(200), support)
        staying = rng.permutation(support)[change:]
        support = np.concatenate((staying, rng.permutation(outside)[:change]))


def test_thousands_of_updates_do_not_drift():
    rng = np.random.default_rng(0)
    A, b = gaussian(rng, 60, 120), normal(rng, 60)
    fit, order = UpdatingQR(wrap(A), b, 55), np.arange(120)
    for _ in range(3000):
        swap = [rng.integers(55), rng.integers(55, 120)]
        order[swap] = order[swap[::-1]]
        fit.select(order[:55].copy())
    assert_solves(fit, A, b, 1e-10)


@pytest.mark.parametrize("condition", [1e2, 1e4, 1e6, 1e8])
@pytest.mark.parametrize("size", [12, 60])
@pytest.mark.parametrize("name", ["qr", "gram"])
def test_error_grows_like_the_condition_number_not_its_square(name, size, condition):
    rng = np.random.default_rng(0)
    U, V = (np.linalg.qr(normal(rng, (rows, size)))[0] for rows in (80, size))
    A, x = np.asfortranarray(U * np.geomspace(1, 1 / condition, size) @ V), normal(rng, size)
    fit = FITS[name](wrap(A), A @ x, size)
    fit.select(np.arange(size))
    assert error(fit.values, x[fit.support]) < 1e-11 + 1e-14 * condition


@pytest.mark.parametrize("name", ["qr", "gram"])
def test_columns_of_very_different_lengths(name):
    rng = np.random.default_rng(0)
    unit, lengths, b = gaussian(rng, 200, 70), 10 ** rng.uniform(-10, 10, 70), normal(rng, 200)
    fit = FITS[name](wrap(unit * lengths), b, 70)
    fit.select(np.arange(70))
    assert error(fit.values * lengths, np.linalg.lstsq(unit, b)[0]) < 1e-11


@pytest.mark.parametrize("name", FITS)
def test_dependent_columns(name):
    rng = np.random.default_rng(0)
    A, b = np.asfortranarray(normal(rng, (70, 5)) @ normal(rng, (5, 50))), normal(rng, 70)
    fit = FITS[name](wrap(A), b, 50)
    fit.select(np.arange(50))
    assert error(fit.residual, b - A @ np.linalg.lstsq(A, b)[0]) < 1e-6
    assert_solves(fit, A, b, 1e-6)


@pytest.mark.parametrize("name", FITS)
def test_an_iterate_survives_later_changes(name):
    rng = np.random.default_rng(0)
    fit = FITS[name](wrap(gaussian(rng, 20, 30)), normal(rng, 20), 6)
    fit.select(np.arange(5))
    support, values, _ = fit.iterate()
    copies = support.copy(), values.copy()
    fit.select(np.arange(2, 8))
    assert np.array_equal(support, copies[0]) and np.array_equal(values, copies[1])
