"""Restricted isometry constants against brute force and closed forms."""

from itertools import combinations

import numpy as np
import pytest
import scipy.linalg
from instances import KINDS, gaussian, normal

import csbench


def brute_force(A, supports):
    singular = (np.linalg.svd(A[:, list(support)], compute_uv=False) for support in supports)
    return max(np.abs(values**2 - 1).max() for values in singular)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_exact_constant_and_its_lower_bound(k, dtype):
    for seed in range(4):
        A = normal(np.random.default_rng(seed), (16, 11), dtype) / 5
        exact, bound = csbench.rip_constant(A, k), csbench.rip_constant(A, k, "bound", restarts=4)
        assert exact.value == pytest.approx(brute_force(A, combinations(range(11), k)))
        assert 0.7 * exact.value < bound.value <= exact.value + 1e-12
        assert (exact.exact, bound.exact) == (True, False)
        assert "lower bound" in str(bound)
        for constant in (exact, bound):
            assert len(set(constant.support)) == k
            assert constant.value == pytest.approx(brute_force(A, [constant.support]))


@pytest.mark.parametrize("kind", KINDS)
def test_spikes_and_hadamard_columns(kind):
    A = KINDS[kind](np.hstack((np.eye(16), scipy.linalg.hadamard(16) / 4)))
    assert csbench.coherence(A) == pytest.approx(1 / 4)
    assert csbench.rip_constant(A, 2).value == pytest.approx(1 / 4)
    assert csbench.rip_constant(A, 3).value == pytest.approx(np.sqrt(2) / 4)


def test_coherence_ignores_lengths_and_zero_columns():
    assert csbench.coherence([[2, 5, 0], [0, 5, 0]]) == pytest.approx(np.sqrt(0.5))


@pytest.mark.parametrize(("m", "k", "dropped"), [(64, 2, 1), (64, 1, 2), (128, 2, 1)])
def test_deleting_rows_keeps_the_constant_within_the_democracy_bound(m, k, dropped):
    A = np.sign(gaussian(np.random.default_rng(0), m, 8)) / np.sqrt(m)
    d = csbench.rip_constant(np.hstack((np.eye(m), A)), k + dropped, "exact").value
    assert d / (1 - d) < 1
    worst = max(
        csbench.rip_constant(np.delete(A, rows, axis=0), k, "exact").value
        for rows in combinations(range(m), dropped)
    )
    assert 0 < worst <= d / (1 - d)


def test_beyond_the_limit():
    A = gaussian(np.random.default_rng(0), 30, 200)
    assert not csbench.rip_constant(A, 8).exact
    with pytest.raises(ValueError, match=r"about 10\^14 supports.*2,000,000"):
        csbench.rip_constant(A, 8, "exact")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "from 1 to n = 4"),
        ({"k": 5}, "from 1 to n = 4"),
        ({"k": 2, "method": "exakt"}, "did you mean 'exact'"),
        ({"k": 2, "restarts": 0}, "restarts"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        csbench.rip_constant(np.eye(4), **options)
