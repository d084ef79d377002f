import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

from csbench.stats import intervals

RUNS = 600


def coverage(interval_of, truth):
    rng = np.random.default_rng(0)
    found = (interval_of(rng) for _ in range(RUNS))
    return np.mean([interval.low <= truth <= interval.high for interval in found])


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 200), st.floats(0, 1), st.sampled_from([0.9, 0.95, 0.999]))
def test_wilson_matches_scipy(trials, share, confidence):
    wins = round(share * trials)
    expected = scipy.stats.binomtest(wins, trials).proportion_ci(confidence, "wilson")
    outcomes = np.arange(trials) < wins
    assert intervals.rate(outcomes, None, confidence)[1:] == pytest.approx(expected, abs=1e-12)


def test_means_match_students_interval():
    values = np.random.default_rng(0).exponential(size=24)
    expected = scipy.stats.ttest_1samp(values, 0).confidence_interval()
    assert intervals.mean(values)[1:] == pytest.approx(expected)
    assert intervals.mean(values, np.zeros(24))[1:] == pytest.approx(expected)
    by_matrix = scipy.stats.ttest_1samp(values.reshape(6, 4).mean(axis=1), 0).confidence_interval()
    assert intervals.mean(values, np.arange(24) // 4)[1:] == pytest.approx(by_matrix)
    assert intervals.mean([3.0]) == (3, -np.inf, np.inf)


@pytest.mark.parametrize("size", [6, 7, 20, 101])
def test_medians_match_scipy(size):
    values = np.random.default_rng(size).exponential(size=size)
    expected = scipy.stats.quantile_test(values).confidence_interval()
    assert intervals.median(values)[1:] == pytest.approx(expected)


def test_lines_match_scipy():
    x = np.arange(10.0)
    y = 2 * (x - 3) + np.random.default_rng(0).standard_normal(10)
    line, expected = intervals.fit_line(x, y), scipy.stats.linregress(x, y)
    half = scipy.stats.t.ppf(0.975, 8) * expected.stderr
    assert line.slope == pytest.approx(expected.slope + np.array([0, -half, half]))
    onset = coverage(lambda rng: intervals.fit_line(x, 2 * (x - 3) + rng.normal(size=10)).onset, 3)
    assert 0.92 < onset < 0.98


def test_shared_matrices_widen_intervals_enough():
    draws = np.arange(200) // 10

    def values(rng):
        return rng.standard_normal(20)[draws] + rng.standard_normal(200)

    assert coverage(lambda rng: intervals.mean(values(rng)), 0) < 0.75
    assert 0.92 < coverage(lambda rng: intervals.mean(values(rng), draws), 0) < 0.98
    assert coverage(lambda rng: intervals.median(values(rng), draws), 0) > 0.92
    assert 0.92 < coverage(lambda rng: intervals.rate(values(rng) > 0, draws), 0.5) < 0.98


def test_ratios_and_rare_differences_are_covered():
    def ratio(rng):
        pairs = rng.uniform(1, 3, (30, 1)) * [2, 1] + rng.normal(0, 0.3, (30, 2))
        return intervals.jackknife(lambda means: means[:, 0] / means[:, 1], pairs)

    assert 0.92 < coverage(ratio, 2) < 0.98
    assert coverage(lambda rng: intervals.rate_difference(rng.random(30) < 0.03), 0.03) > 0.95
