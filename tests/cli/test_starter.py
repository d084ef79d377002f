"""The experiments that a new user writes first, from the command line and with real workers."""

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from inline import inline  # noqa: F401

import csbench

LASSO = """
    from sklearn.linear_model import Lasso

    def solve(A, b, k, penalty):
        model = Lasso(penalty / len(b), fit_intercept=False).fit(A, b)
        return model.coef_, {"iterations": model.n_iter_}
"""
COMPARISON = """
    trials: 6
    matrix: "starter.py:toeplitz"
    noise: snr_db
    grid: {m: 64, n: 128, k: 8, noise: [10, 30]}
    solvers:
      - {name: "lasso.py:solve", label: Lasso, penalty: {sweep: [0.01, 0.1]}}
      - omp
    figures:
      - {name: nmse, metric: nmse_db, x: noise}
"""


def test_the_starter_runs_plots_resumes_and_replays_alike_on_any_workers(project):
    assert project.cli("init", "starter").stdout.split() == ["starter.yaml", "starter.py"]
    assert "exists already" in project.cli("init", "starter", status=2).stderr
    run = ("run", "starter.yaml", "--trials", 2)
    project.cli(*run, "--jobs", 1)
    rows = project.rows("starter")
    assert set(rows["status"]) == {"ok"} and rows["worst_entry"].notna().all()
    assert rows["width"].isna().equals(rows["solver"] == "omp")
    assert ": 0 trials run, 32 already stored\n" in project.cli(*run).stdout
    assert project.cli("plot", "starter.yaml").stdout.count(".png") >= 2
    for trial in rows.drop_duplicates("solver")["id"]:
        replayed = project.cli("replay", "results/starter", trial)
        assert "worst_entry" in replayed.stdout and not replayed.stderr

    project.cli(*run, "--jobs", 2, "--out", "two")
    local = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp://"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster,
        Client(cluster) as client,
    ):
        csbench.run("starter.yaml", "dask", trials=2, client=client, progress=False)
    for out in ("two", "dask"):
        pd.testing.assert_frame_equal(project.rows("starter", out), rows, check_exact=True)


def test_a_swept_library_solver_is_compared_with_omp_in_decibels(inline):  # noqa: F811
    inline.cli("init", "starter")
    inline.write("lasso.py", LASSO)
    inline.write("a.yaml", COMPARISON)
    inline.cli("run", "a.yaml")
    inline.cli("plot", "a.yaml")
    drawn = pd.read_csv("results/a/figures/nmse.csv").query("solver == 'Lasso'")
    rows = inline.rows("a")
    squares = (rows["rel_error"] ** 2).groupby([rows["penalty"], rows["noise"]]).mean()
    drawn = drawn.set_index(["penalty", "noise"]).sort_index()
    assert drawn["estimate"].tolist() == pytest.approx((10 * np.log10(squares)).tolist(), rel=1e-4)
    assert ((drawn["low"] < drawn["estimate"]) & (drawn["estimate"] < drawn["high"])).all()
