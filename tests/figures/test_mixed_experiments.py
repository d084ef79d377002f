"""Figures and claims on experiments whose cells do not all have the same axes."""

import itertools
import json

import pytest
from inline import inline  # noqa: F401

import csbench

PLUGIN = """
    import numpy as np

    def scaled(rng, m, n, gain=1):
        return gain * rng.standard_normal((m, n))

    def constant(A, b, k, value=0):
        return np.full(A.shape[1], value)

    def fails(A, b, k):
        raise ValueError

    def first(x, x_hat, A, b):
        return x_hat[0]

    def endless(x, x_hat, A, b):
        return np.inf if np.count_nonzero(x) == 1 else 3
"""
SMALL = {"grid": {"m": 8, "n": 12, "k": [1, 2]}, "solvers": ["omp"]}


@pytest.fixture
def run(inline):  # noqa: F811
    inline.write("mine.py", PLUGIN)
    return lambda **keys: inline.run(SMALL | keys)


def test_a_matrix_without_the_swept_option_is_not_mixed_into_its_lines(run):
    run(matrix=[{"name": "mine.py:scaled", "gain": {"sweep": [1, 2]}}, "sign"])
    table = csbench.estimate("results/a", x="k", panels="gain")
    assert list(table.groupby("matrix", sort=False).size()) == [4, 2]
    assert len(csbench.plot("results/a", x="k", panels="gain").axes) == 3
    swept, level = csbench.plot("results/a", x="gain", where={"k": 1}).axes
    assert level.get_xlim() == pytest.approx(swept.get_xlim(), abs=0.1)


def test_trials_without_a_loss_take_only_the_modes_that_are_kept(run):
    lossy = {"m": 10, "n": 12, "k": 1, "drop": [0, 2], "drop_mode": ["random", "largest"]}
    run(grid=[{"m": 8, "n": 12, "k": 1}, lossy])
    assert len(csbench.estimate("results/a", where={"m": 8})) == 1
    assert len(csbench.estimate("results/a", where={"m": 10})) == 4
    assert len(csbench.estimate("results/a", where={"m": 10, "drop_mode": "largest"})) == 2
    assert len(csbench.estimate("results/a", where={"drop": 0, "drop_mode": "largest"})) == 2


def test_rounding_is_no_gain_in_any_metric(run):
    values = {"a": 1e-15, "rounded": 1e-15 * (1 + 1e-14), "twice": 2e-15}
    solvers = [{"name": "mine.py:constant", "label": k, "value": v} for k, v in values.items()]
    run(solvers=solvers, metrics={"first": "mine.py:first"})
    table = csbench.estimate("results/a", metric="first", minus="a", where={"k": 1})
    assert list(table["estimate"]) == [0, 1e-15]


def test_a_fitted_measure_gives_a_table_and_each_page_names_its_values(run):
    run(matrix=["gaussian", "sign"], grid={"m": 60, "n": 70, "k": [1, 2]})
    slopes = csbench.estimate("results/a", metric="iterations", x="k", measure="slope")
    assert list(slopes["estimate"]) == pytest.approx([1, 1])
    assert set(csbench.estimate("results/a", type="fastest")["matrix"]) == {"gaussian", "sign"}


def test_a_claim_on_failed_trials_says_so(project, run):
    run(solvers=["mine.py:fails"], claims=[{"claim": "small", "metric": "nmse", "at_most": 1}])
    (finding,) = json.loads(project.cli("check", "--json").stdout)
    assert finding["measured"].startswith("nothing, since all 2 trials failed")


def test_many_long_names_and_a_small_size_stay_readable(run):
    label = "a solver with a very long label that goes on and on, number {}"
    run(solvers=[{"name": "omp", "max_iter": 5 + i, "label": label.format(i)} for i in range(20)])
    figure = csbench.plot("results/a", x="solver", by="k")
    figure.draw_without_rendering()
    ticks = figure.axes[0].get_xticklabels()
    assert len({tick.get_text() for tick in ticks}) == 20
    boxes = [tick.get_window_extent() for tick in ticks]
    assert not any(left.overlaps(right) for left, right in itertools.pairwise(boxes))

    where = {"solver": [label.format(0)]}
    figure = csbench.plot("results/a", x="m", panels="k", where=where, size=[3.4, 1])
    figure.draw_without_rendering()
    assert all(axes.bbox.height > 0.35 * figure.dpi for axes in figure.axes)


def test_an_infinite_metric_is_pointed_out_and_spoils_no_scale(run):
    run(metrics={"endless": "mine.py:endless"})
    (axes,) = csbench.plot("results/a", metric="endless", x="k").axes
    assert "infinite" in axes.texts[0].get_text()
    figure = csbench.plot("results/a", metric="endless", type="phase")
    assert "no finite result" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert figure.axes[0].collections[0].get_clim() == pytest.approx((3, 3), abs=0.5)
