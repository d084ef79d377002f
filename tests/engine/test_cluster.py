"""Against a real Dask scheduler and worker processes, all on 127.0.0.1."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

import csbench
from csbench.engine import cluster

# On the cluster, the first solve at k = 5 waits until its worker is killed. The test then moves
# the files away, so that the rest of the run cannot rely on a shared file system.
PLUGIN = """
    import os, pathlib, time
    import numpy as np

    def solve(A, b, k):
        signs = pathlib.Path(os.environ.get("SIGNS", "none"))
        if k == 5 and signs.exists() and not (signs / "victim").exists():
            (signs / "pid").write_text(str(os.getppid()))
            (signs / "pid").rename(signs / "victim")
            time.sleep(100)
        return np.linalg.lstsq(A, b)[0]
"""
CONFIG = """
    trials: 20
    matrix: {name: file, path: rig.npy}
    grid: {m: [15, 20], k: [2, 5]}
    solvers: [omp, "mine.py:solve"]
"""


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def dask(tmp_path_factory):
    """The scheduler's address, and a function that starts a worker in another folder."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments, **options):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        quiet = subprocess.DEVNULL
        processes.append(
            subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet, **options)
        )
        return processes[-1]

    def worker(*arguments, **options):
        return start("worker", address, "--nthreads", "1", "--no-nanny", *arguments, **options)

    try:
        record = folder / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", str(record))
        until(lambda: record.exists() and record.read_text().rstrip().endswith("}"))
        address = json.loads(record.read_text())["address"]
        yield address, worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def check_that_a_killed_client_leaves_nothing(project, client, signs):
    def leftovers():
        plugins = client.run_on_scheduler(
            lambda dask_scheduler: [*dask_scheduler.plugins, *dask_scheduler.worker_plugins]
        )
        (pid,) = client.run(os.getpid).values()
        return [name for name in plugins if "csbench" in name] + psutil.Process(pid).children()

    until(lambda: not leftovers())  # of the runs that ended by themselves
    (signs / "victim").unlink()
    for name in ("rig.npy", "mine.py"):
        (project.folder / f"{name}.away").rename(name)
    run = project.start("run", "a.yaml", "--out", "killed", "--scheduler", client.scheduler.address)
    try:
        until((signs / "victim").exists)
        assert len(leftovers()) == 3
    finally:
        run.kill()
        run.communicate()
    until(lambda: not leftovers(), seconds=30)


def test_a_cluster_gives_the_local_rows_when_a_worker_is_killed(project, dask, tmp_path_factory):
    address, start_worker = dask
    signs = tmp_path_factory.mktemp("signs")
    workers = [start_worker(env=os.environ | {"SIGNS": str(signs)}) for _ in range(2)]
    np.save("rig.npy", np.random.default_rng(0).standard_normal((20, 40)))
    project.write("mine.py", PLUGIN)
    project.write("a.yaml", CONFIG)
    project.cli("run", "a.yaml", "--out", "local")

    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        run = project.start("run", "a.yaml", "--scheduler", address)
        try:
            until((signs / "victim").exists)
            for name in ("rig.npy", "mine.py"):
                (project.folder / name).rename(f"{name}.away")
            victim = int((signs / "victim").read_text())
            next(worker for worker in workers if worker.pid == victim).kill()
            _, err = run.communicate(timeout=120)
        finally:
            run.kill()
        assert run.returncode == 0, err
        pd.testing.assert_frame_equal(project.rows("a"), project.rows("a", "local"))

        config = {"trials": 3, "grid": {"m": 20, "n": 40, "k": 2}, "solvers": ["omp"]}
        assert list(csbench.run(config, scheduler=client, progress=False)["status"]) == ["ok"] * 3

        check_that_a_killed_client_leaves_nothing(project, client, signs)

        start_worker("--preload", "import csbench; csbench.__version__ = '0.0.1'")
        until(lambda: len(client.nthreads()) == 2)
        with pytest.raises(ValueError, match=r"has csbench version 0\.0\.1"):
            csbench.run(config, "refused", scheduler=client)
        assert not (project.folder / "refused").exists()


def test_an_unreachable_scheduler_is_a_clear_error(project, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    project.write("a.yaml", "grid: {m: 20, n: 40, k: 2}\nsolvers: [omp]\n")
    with contextlib.closing(socket.socket()) as held:  # ours, and not listening
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        result = project.cli("run", "a.yaml", "--scheduler", address, status=2)
    assert f"cannot reach a Dask scheduler at {address}" in result.stderr
    assert not (project.folder / "results").exists()
