"""The time left, on runs that are played back from stored seconds against a made-up clock."""

import heapq
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from check_time_left import ratios

from csbench.config.bundled import bundled_configs
from csbench.design.experiment import resolve
from csbench.engine.tasks import ELAPSED
from csbench.results.folder import Results
from csbench.runner.time_left import TimeLeft

REFERENCE = Path(__file__).parents[2] / "results" / "reference"
DRAW_SECONDS = 1e-8  # for each entry of a Gaussian matrix; draws are not among the stored times


def played_back(jobs, seconds, workers=1):
    """The ratios of estimated to true time left, with a look at the clock every quarter second."""
    free, ends = [0.0] * workers, []
    for number, job in enumerate(jobs):
        now, cell = heapq.heappop(free), job[0].series.cell
        draw = DRAW_SECONDS * cell.m * cell.n * (cell.matrix.name == "gaussian")
        for position, trial in enumerate(job):
            row = {"status": "ok", "seconds": seconds(trial)}
            whole = row["seconds"] + 1e-4 + draw * (position == 0)
            if number < workers and position == 0:
                now += 1  # the worker starts
            else:
                row[ELAPSED] = whole
            now += whole
            ends.append((now, trial, row))
        heapq.heappush(free, now)
    ends.sort(key=lambda end: -end[0])
    left, estimates, end = TimeLeft(trial for job in jobs for trial in job), [], ends[0][0]
    for now in np.arange(0, end, 0.25):
        arrived = []
        while ends[-1][0] <= now:
            arrived.append(ends.pop()[1:])
        left.add(arrived, now)
        estimates.append((now, left.seconds(now) or 0.0))
    return list(ratios(estimates, 0, end).values())


def planned(config):
    return list(Results(Path("unused"), resolve(config)).plan.missing({}))


@pytest.mark.parametrize("fourier_speed", [1, 4])
def test_the_scaling_experiment_within_a_factor_of_two(fourier_speed):
    stored = pd.read_parquet(REFERENCE / "scaling" / "trials.parquet").set_index("id")
    seconds = stored["seconds"] / np.where(stored["matrix"] == "fourier", fourier_speed, 1)
    found = played_back(planned(bundled_configs()["scaling"]), lambda trial: seconds[trial.id])
    assert 0.5 <= min(found) <= max(found) <= 2


def test_solvers_of_very_different_cost_on_several_workers():
    grid = {"m": [20, 40], "n": 100, "k": [2, 9]}
    jobs = planned({"trials": 60, "trials_per_matrix": 2, "grid": grid, "solvers": ["omp", "bp"]})
    cost = {"omp": 0.001, "bp": 0.1}
    found = played_back(jobs, lambda t: cost[t.series.solver.name] * t.series.cell.k, workers=3)
    assert 0.7 <= min(found) <= max(found) <= 1.4
