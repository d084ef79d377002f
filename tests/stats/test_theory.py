"""The theory curves against published values, quadrature and simulation."""

import numpy as np
import pytest
import scipy.stats

from csbench.stats.theory import bayes_optimal, donoho_tanner, least_delta, mmse, state_evolution

DELTAS = (0.1, 0.25, 0.5, 0.75)


@pytest.mark.parametrize(
    ("signs", "group", "expected"),
    [
        ("nonnegative", 1, [0.241, 0.365, 0.558, 0.766]),
        ("signed", 4, [0.335, 0.411, 0.510, 0.625]),
        ("signed", 8, [0.393, 0.459, 0.544, 0.646]),
    ],
)
def test_one_norm_transitions(signs, group, expected):
    computed = [donoho_tanner(delta, signs, group).rho for delta in DELTAS]
    np.testing.assert_allclose(computed, expected, atol=1e-3)


@pytest.mark.parametrize(("signs", "group", "reals"), [("signed", 3, 3), ("complex", 2, 4)])
def test_group_transition_is_the_statistical_dimension(signs, group, reals):
    delta = 0.3
    rho, threshold = donoho_tanner(delta, signs, group)
    share, t = rho * delta, threshold * np.sqrt(reals / group)
    excess = scipy.stats.chi(reals).expect(lambda c: (c - t) ** 2, lb=t)
    assert (share * (reals + t * t) + (1 - share) * excess) / reals == pytest.approx(delta)


def test_longer_blocks_help_and_nonnegative_blocks_are_refused():
    curve = [donoho_tanner(0.3, group=group).rho for group in (1, 2, 16, 256, 4096)]
    assert np.all(np.diff(curve) > 0) and curve[-1] < 1
    with pytest.raises(ValueError, match="nonnegative blocks"):
        donoho_tanner(0.3, "nonnegative", 2)


@pytest.mark.parametrize("variance", [1e-4, 0.1, 10])
def test_mmse_against_simulation(variance):
    rng, share, size = np.random.default_rng(0), 0.2, 400_000
    x = rng.standard_normal(size) * (rng.random(size) < share)
    y = x + np.sqrt(variance) * rng.standard_normal(size)
    on = share * scipy.stats.norm.pdf(y, scale=np.sqrt(1 + variance))
    off = (1 - share) * scipy.stats.norm.pdf(y, scale=np.sqrt(variance))
    estimate = on / (on + off) * y / (1 + variance)
    assert mmse(variance, share) == pytest.approx(np.mean((estimate - x) ** 2), rel=0.02)


def test_bayes_optimal_transition():
    tree_amp = [0.2075, 0.3560, 0.5894]  # published by the Tree-AMP project
    np.testing.assert_allclose([least_delta(s) for s in (0.1, 0.2, 0.4)], tree_amp, atol=6e-4)
    computed = [bayes_optimal(delta) for delta in DELTAS]
    np.testing.assert_allclose(computed, [0.406, 0.507, 0.635, 0.765], atol=1e-3)
    curve = [bayes_optimal(delta) for delta in (1e-5, 0.01, 0.9, 0.999, 1)]
    assert np.all(np.diff(curve) > 0)


def test_state_evolution():
    assert 10 * np.log10(state_evolution(0.5, 0.2, 40)) == pytest.approx(-45.6, abs=0.1)
    edge = bayes_optimal(0.5)
    assert state_evolution(0.5, edge - 0.01, np.inf) < 1e-20
    assert state_evolution(0.5, edge + 0.01, np.inf) > 0.01
