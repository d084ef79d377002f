import numpy as np
import pytest
from scipy.special import expit, logit, ndtr, ndtri
from sklearn.linear_model import LogisticRegression

from csbench.stats.search import Search
from csbench.stats.transition import fit_transition

RHO = np.arange(1, 21) / 40
HUNDRED = np.full(20, 100)


def test_the_fit_agrees_with_maximum_likelihood():
    wins = np.random.default_rng(0).binomial(100, expit((0.27 - RHO) / 0.03))
    model = LogisticRegression(C=1e12, tol=1e-10, max_iter=1000)
    model.fit(np.tile(RHO, 2)[:, None], np.repeat([1, 0], 20), np.concatenate((wins, 100 - wins)))
    fit = fit_transition(RHO, wins, HUNDRED)
    assert fit.estimate == pytest.approx(-model.intercept_[0] / model.coef_[0, 0], abs=2e-4)
    assert fit.width == pytest.approx(-1 / model.coef_[0, 0], rel=0.02)


@pytest.mark.parametrize(("trials", "width"), [(10, 0.005), (10, 0.03), (100, 0.01)])
def test_the_fit_covers_the_truth(trials, width):
    rng, covered = np.random.default_rng(1), 0
    for truth in rng.uniform(0.15, 0.35, 150):
        wins = rng.binomial(trials, expit((truth - RHO) / width))
        fit = fit_transition(RHO, wins, np.full(20, trials))
        covered += fit.low <= truth <= fit.high
    assert covered >= 135


def test_a_jump_from_all_to_none_gives_the_gap():
    fit = fit_transition(RHO, 100 * (RHO <= 0.25), HUNDRED)
    assert fit.estimate == pytest.approx(0.2625, abs=1e-3)
    assert 0.25 < fit.low < 0.258 and 0.267 < fit.high < 0.275


def test_a_column_that_never_crosses_has_no_estimate():
    always, never = fit_transition(RHO, HUNDRED, HUNDRED), fit_transition(RHO, 0 * RHO, HUNDRED)
    assert np.isnan([always.estimate, never.estimate]).all()
    assert (always.status, always.low, always.high) == ("above range", 0.5, np.inf)
    assert (never.status, never.low, never.high) == ("below range", -np.inf, 0.025)
    assert fit_transition([0.1], [1], [1]).low == -np.inf  # one success shows nothing


def search(chance, seed, rising=False, level=0.5, budget=4000, half_width=2):
    rng = np.random.default_rng(seed)
    found = Search(1, 400, rising, level, budget, lambda low, high: high - low <= 2 * half_width)
    while found.batch:
        found.record([bool(rng.random() < chance(size)) for size in found.batch])
    return found


@pytest.mark.parametrize(
    ("chance", "truth", "options"),
    [
        (lambda k: expit((117.3 - k) / 4), 117.3, {}),
        (
            lambda m: ndtr((m - 80) / 8),
            80 + 8 * ndtri(0.95),
            {"rising": True, "level": 0.95, "half_width": 4},
        ),
        (lambda k: expit((30.4 - k) / 1.5), 30.4 - 1.5 * logit(0.9), {"level": 0.9}),
    ],
    ids=["logistic", "probit, over m", "narrow"],
)
def test_the_search_covers_the_truth_in_nine_runs_of_ten(chance, truth, options):
    searches = [search(chance, seed, **options) for seed in range(60)]
    fits = [one.answer() for one in searches]
    assert {one.status for one in searches} == {"converged"}
    assert sum(fit.low <= truth <= fit.high for fit in fits) >= 54


def test_the_answer_allows_for_success_that_levels_off():
    truth = 60.4 - 2 * logit(0.5 / 0.9)
    searches = [search(lambda k: 0.9 * expit((60.4 - k) / 2), seed) for seed in range(40)]
    plain = sum(fit.low <= truth <= fit.high for fit in map(Search.fit, searches))
    levelling = sum(fit.low <= truth <= fit.high for fit in map(Search.answer, searches))
    assert plain < 32 and levelling >= 36


def test_a_curve_of_another_shape_says_so_and_gives_a_wide_interval():
    wins = np.repeat([100, 60, 40, 0], 5)
    fit = fit_transition(RHO, 4 * wins, 4 * HUNDRED)
    assert fit.status == "curve does not fit" and fit.low <= 0.25 and fit.high >= 0.275


def test_a_search_that_runs_out_gives_the_bound_that_it_has():
    spent = search(lambda size: 0, 0, rising=True, budget=14)
    answer = spent.answer()
    assert spent.status == "budget spent" and np.isnan(answer.estimate)
    # Four failures in four are the fewest that put Wilson's interval below a half.
    fourth_largest = sorted(spent.trials.elements())[-4]
    assert (answer.low, answer.high) == pytest.approx((fourth_largest, np.inf))


@pytest.mark.parametrize("rising", [False, True])
def test_the_search_says_why_it_has_no_answer(rising):
    easy, hard = ("below range", "above range") if rising else ("above range", "below range")
    assert search(lambda size: 0.97, 0, rising).status == easy
    assert search(lambda size: 0.03, 0, rising).status == hard
    sign = -1 if rising else 1
    spent = search(lambda size: expit(sign * (100 - size) / 30), 0, rising, budget=50)
    assert (spent.status, spent.trials.total()) == ("budget spent", 50)
    sharp = search(lambda size: (size > 20) == rising, 0, rising, half_width=0.01)
    assert sharp.status == "sharp jump" and 20 <= sharp.fit().low < sharp.fit().high <= 21
