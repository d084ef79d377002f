import json
import shutil
import textwrap

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import csbench

CONTRACT = (
    "id solver method options matrix signal m n k delta rho noise seed trial status message stop "
    "rel_error residual support_recall iterations seconds setup_seconds"
)
CONFIG = """
    trials: 4
    grid: {m: 30, n: [60, 200], k: [3, 12], noise: [0, 0.01]}
    solvers: [omp, {name: ompr, label: mine}]
"""


@pytest.fixture(scope="module")
def finished_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "a.yaml").write_text(textwrap.dedent(CONFIG))
    csbench.run(folder / "a.yaml", folder / "results", progress=False)
    return folder


@pytest.fixture
def finished(project, finished_run):
    """Puts CONFIG in the project as a.yaml, with a copy of its results."""
    shutil.copytree(finished_run, project.folder, dirs_exist_ok=True)


def computed(project, *arguments):
    return int(project.cli("run", *arguments).stdout.split()[1])


def test_one_worker_or_two_and_any_order_give_the_same_rows(project):
    project.write("a.yaml", CONFIG)
    project.write(
        "b.yaml",
        """
        name: a
        solvers: [{name: ompr, label: mine}, omp]
        grid: {noise: [0.01, 0], k: [12, 3], n: [200, 60], m: 30}
        trials: 4
        """,
    )
    out, err = project.process("run", "a.yaml", "--jobs", 1)
    assert "64 trials run" in out and "100%" in err
    project.cli("run", "b.yaml", "--jobs", 2, "--out", "two")
    pd.testing.assert_frame_equal(project.rows("a"), project.rows("a", "two"), check_exact=True)
    assert set(CONTRACT.split()) <= set(project.rows("a", timings=True))
    provenance = json.loads((project.folder / "results/a/provenance.json").read_text())
    assert provenance["format_version"] == 1
    assert provenance["runs"][0]["libraries"]["numpy"] == np.__version__
    assert provenance["runs"][0]["blas"] and provenance["runs"][0]["cpu"]


def test_only_what_is_new_is_computed_and_nothing_is_dropped(project):
    project.write("a.yaml", CONFIG)
    assert computed(project, "a.yaml") == 64
    first = project.rows("a", timings=True)
    assert computed(project, "a.yaml") == 0
    assert (
        "trials to run: 16\n  already stored: 64"
        in project.cli("run", "a.yaml", "--trials", 5, "--dry-run").stdout
    )
    assert computed(project, "a.yaml", "--trials", 5) == 16

    project.write("a.yaml", CONFIG.replace("mine", "renamed") + "    success: 0.5\n")
    assert computed(project, "a.yaml") == 0
    assert set(project.rows("a")["solver"]) == {"omp", "renamed"}
    project.write("a.yaml", CONFIG.replace("[omp,", "[omp, htp,"))
    assert computed(project, "a.yaml") == 32
    project.write("a.yaml", CONFIG.replace("label: mine", "label: mine, step: 0.5"))
    assert computed(project, "a.yaml") == 32

    everything = project.rows("a", timings=True)
    assert len(everything) == len(csbench.load("results/a")) == 144
    assert everything["current"].sum() == len(csbench.load("results/a", current=True)) == 64
    kept = everything.set_index("id").loc[first["id"]]
    assert list(kept["seconds"]) == list(first["seconds"])
    assert computed(project, "a.yaml", "--force", "--trials", 1) == len(project.rows("a")) == 16


def test_a_copied_folder_plots_and_resumes(project, finished):
    shutil.move("results", "elsewhere")
    project.cli("plot", "elsewhere/a")
    assert list(project.folder.glob("elsewhere/a/figures/*.png"))
    assert computed(project, "elsewhere/a/config.yaml", "--out", "elsewhere", "--trials", 5) == 16


def test_replay_gives_the_stored_error_and_the_arrays(project):
    config = {
        "name": "a",
        "trials": 2,
        "matrix": ["gaussian", "fourier"],
        "grid": {"m": 30, "n": 64, "k": 11, "noise": 0.05, "drop": [0, 3]},
        "solvers": ["sp"],
    }
    for row in csbench.run(config, progress=False).itertuples():
        out = project.cli("replay", "results/a", row.id, "--save", "trial.npz").stdout
        assert out.count(repr(row.rel_error)) == 2
        saved = np.load("trial.npz")
        A, b, x, x_hat = (saved[name] for name in ("A", "b", "x", "x_hat"))
        assert A.shape == (30 - row.drop, 64)
        assert np.linalg.norm(x_hat - x) / np.linalg.norm(x) == pytest.approx(row.rel_error)
        assert np.linalg.norm(A @ x_hat - b) == pytest.approx(row.residual)
        assert np.mean(x_hat[x != 0] != 0) == pytest.approx(row.support_recall)
    assert "no trials" in project.cli("replay", "results/a", "zzz", status=2).stderr


@pytest.mark.parametrize("name", ["trials.parquet", "provenance.json"])
def test_a_truncated_file_is_named_and_repaired(project, finished, name):
    clean, path = project.rows("a"), project.folder / "results/a" / name
    path.write_bytes(path.read_bytes()[:100])
    assert len(csbench.load("results/a")) == (0 if name == "trials.parquet" else 64)
    assert name in project.cli("plot", status=0 if name == "trials.parquet" else 2).stderr
    assert name in project.cli("run", "a.yaml").stderr
    pd.testing.assert_frame_equal(project.rows("a"), clean)


@pytest.mark.parametrize("fault", [{"runs": {}}, {"inputs": []}, {"format_version": float("inf")}])
def test_a_provenance_record_of_the_wrong_shape_is_damaged(tmp_path, fault):
    record = {"format_version": 1, "kind": "rip", "inputs": {}, "runs": []}
    (tmp_path / "provenance.json").write_text(json.dumps(record | fault))
    with pytest.raises(ValueError, match=r"provenance\.json is missing or damaged"):
        csbench.load(tmp_path, current=True)


@pytest.mark.parametrize("column", ["id", "residual"])
def test_a_wrong_byte_in_any_column_is_repaired_by_one_rerun(project, finished, column):
    clean, path = project.rows("a"), project.folder / "results/a/trials.parquet"
    chunk = pq.read_metadata(path).row_group(0).column(pq.read_schema(path).names.index(column))
    content = bytearray(path.read_bytes())
    content[chunk.data_page_offset - 1] ^= 1  # the end of the column's dictionary of values
    path.write_bytes(content)
    assert "trials.parquet is damaged" in project.cli("run", "a.yaml").stderr
    pd.testing.assert_frame_equal(project.rows("a"), clean)


def test_a_damaged_part_costs_only_its_own_rows(project, finished):
    clean, folder = project.rows("a"), project.folder / "results/a"
    table = pq.read_table(folder / "trials.parquet")
    (folder / "parts").mkdir()
    pq.write_table(table[:30], folder / "trials.parquet")
    pq.write_table(table[20:54], folder / "parts/000000001.parquet")  # ten rows stand twice
    (folder / "parts/000000002.parquet").write_bytes(b"PAR1")
    assert len(csbench.load(folder)) == 54
    result = project.cli("run", "a.yaml")
    assert "000000002.parquet is damaged" in result.stderr and "10 trials run" in result.stdout
    pd.testing.assert_frame_equal(project.rows("a"), clean)


def test_a_newer_format_or_another_kind_is_refused(project, finished):
    project.write("a.yaml", "kind: rip\ngrid: {m: 9, n: 12, k: 2}\n")
    assert "--force" in project.cli("run", "a.yaml", status=2).stderr
    path = project.folder / "results/a/provenance.json"
    path.write_text(path.read_text().replace('"format_version": 1', '"format_version": 99'))
    assert "upgrade csbench" in project.cli("run", "a.yaml", "--force", status=2).stderr
    assert len(project.rows("a")) == 64
