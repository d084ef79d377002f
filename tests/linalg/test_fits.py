"""The three fits against LAPACK, along supports that change as a solver's would."""

import os
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from instances import error, gaussian, normal

from csbench.linalg.fits.cholesky import Cholesky
from csbench.linalg.fits.gram import share_gram
from csbench.linalg.fits.iterative import IterativeFit
from csbench.linalg.fits.normal_equations import GramFit
from csbench.linalg.fits.qr import UpdatingQR
from csbench.linalg.operators.inputs import wrap


class NeverSmall(GramFit):
    """Takes the path of large fits, though the tests' sizes are small."""

    def _select_small(self, support):
        return False


FITS = {
    "qr": UpdatingQR,
    "gram": GramFit,
    "gram, never small": NeverSmall,
    "iterative": lambda A, b, capacity: IterativeFit(A, b),
}


def assert_solves(fit, A, b, close):
    C = A[:, fit.support]
    assert error(fit.values, np.linalg.lstsq(C, b)[0]) < close
    assert np.linalg.norm(fit.residual - (b - C @ fit.values)) < close * np.linalg.norm(b)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize(("size", "change"), [(10, 1), (60, 1), (60, 5), (60, 25), (78, 2)])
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


@pytest.mark.parametrize("name", ["qr", "gram", "gram, never small"])
def test_thousands_of_updates_do_not_drift(name):
    rng = np.random.default_rng(0)
    A, b = gaussian(rng, 60, 120), normal(rng, 60)
    fit, order = FITS[name](wrap(A), b, 55), np.arange(120)
    for _ in range(3000):
        swap = [rng.integers(55), rng.integers(55, 120)]
        order[swap] = order[swap[::-1]]
        fit.select(order[:55].copy())
    assert_solves(fit, A, b, 1e-10)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    dtype=st.sampled_from([np.float64, np.complex128]),
    leaving=st.sets(st.integers(0, 11)),
    entering=st.integers(0, 12),
)
def test_an_updated_cholesky_factor_solves_the_new_system(dtype, leaving, entering):
    rng = np.random.default_rng(0)
    C, gaps = normal(rng, (30, 24), dtype), np.array(sorted(leaving), np.int64)
    factor = Cholesky(C[:, :12].conj().T @ C[:, :12])
    C = np.delete(C[:, : 12 + min(entering, len(gaps))], gaps, axis=1)
    gram, rhs = C.conj().T @ C, normal(rng, C.shape[1], dtype)
    factor.update(gaps, np.tril(gram))
    np.testing.assert_allclose(gram @ factor.solve(rhs), rhs, atol=1e-12)


def test_an_update_that_brings_a_repeated_column_gets_the_least_norm():
    rng = np.random.default_rng(0)
    A, b = gaussian(rng, 50, 40), normal(rng, 50)
    A[:, 30] = A[:, 5]
    fit = NeverSmall(wrap(A), b, 30)
    for first in range(10):
        fit.select(np.arange(first, first + 30))
        assert_solves(fit, A, b, 1e-9)


@pytest.mark.parametrize("condition", [1e2, 1e4, 1e6, 1e8])
@pytest.mark.parametrize("size", [12, 60])
@pytest.mark.parametrize("name", ["qr", "gram", "gram, never small"])
def test_error_grows_like_the_condition_number_not_its_square(name, size, condition):
    rng = np.random.default_rng(0)
    U, V = (np.linalg.qr(normal(rng, (rows, size)))[0] for rows in (80, size))
    A, x = np.asfortranarray(U * np.geomspace(1, 1 / condition, size) @ V), normal(rng, size)
    fit = FITS[name](wrap(A), A @ x, size)
    fit.select(np.arange(size))
    assert error(fit.values, x[fit.support]) < 1e-11 + 1e-14 * condition


@pytest.mark.parametrize("name", ["qr", "gram", "gram, never small"])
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


def test_kernels_round_alike_when_fresh_and_when_cached(tmp_path):
    code = textwrap.dedent("""
        import numpy as np
        from csbench.linalg.operators.inputs import wrap
        from csbench.linalg.fits.qr import UpdatingQR
        A = np.random.default_rng(0).standard_normal((31, 60)).view(complex).T
        fit = UpdatingQR(wrap(A), A[:, 30], 20)
        print([fit.grow(np.array([j])).values().tobytes() for j in range(20)])
    """)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh, cached = (
        subprocess.check_output([sys.executable, "-c", code], env=environment) for _ in range(2)
    )
    assert list(tmp_path.rglob("*.nbc")) and fresh == cached


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize("name", ["qr", "gram", "gram, never small"])
def test_fits_that_look_up_a_shared_gram_matrix(name, dtype):
    rng = np.random.default_rng(0)
    unit, b = gaussian(rng, 80, 300, dtype), normal(rng, 80, dtype)
    A = wrap(unit * rng.uniform(0.1, 10, 300))
    share_gram(A, 300**2 - 1)
    assert A.gram() is None
    share_gram(A, 300**2)
    assert A.gram() is not None
    fit = FITS[name](A.view(unit=True), b, 40)
    for first in (0, 2, 30):
        fit.select(np.arange(first, first + 40))
        assert_solves(fit, unit, b, 1e-10)


def test_a_small_fit_may_pass_between_easy_and_dependent_supports():
    rng = np.random.default_rng(0)
    A, b = gaussian(rng, 50, 60), normal(rng, 50)
    A[:, 8] = A[:, 5]
    fit = GramFit(wrap(A), b, 20)
    for first, size in [(0, 20), (10, 10), (0, 20), (3, 20), (0, 0), (3, 19), (7, 1)]:
        fit.select(np.arange(first, first + size))
        assert sorted(fit.support) == list(range(first, first + size))
        assert np.linalg.norm(fit.residual @ A[:, fit.support]) < 1e-12
        np.testing.assert_allclose(fit.residual, b - A[:, fit.support] @ fit.values, atol=1e-12)
