import shutil

import numpy as np
import pytest
import scipy.fft
import scipy.io
from PIL import Image

import csbench

PLUGIN = """
    import numpy as np

    def solve(A, b, k, scale=1.0):
        if not isinstance(A, np.ndarray):
            A = A @ np.eye(A.shape[1])
        return scale * np.linalg.lstsq(A, b)[0]
"""
SQUARE = {"name": "a", "trials": 2, "grid": {"m": 16, "n": 16, "k": 2}}


def run(config, **options):
    return csbench.run(config, progress=False, **options)


def saved(project, trial):
    project.cli("replay", "results/a", trial, "--save", "trial.npz")
    return dict(np.load("trial.npz"))


@pytest.mark.parametrize("name", ["mine.py:solve", "kit.mine:solve"])
def test_a_plugin_gets_its_options_and_an_edit_makes_new_trials(project, name):
    (project.folder / "kit").mkdir()
    project.write("kit/__init__.py", "")
    path = project.write("mine.py" if ".py" in name else "kit/mine.py", PLUGIN)
    config = SQUARE | {
        "matrix": ["gaussian", "dct", "sparse"],
        "solvers": [{"name": name, "scale": 1.5, "label": "mine"}],
    }
    first = run(config)
    assert first["rel_error"].to_numpy() == pytest.approx(0.5)
    assert saved(project, first["id"][0])["x_hat"].shape == (16,)
    path.write_text(path.read_text().replace("scale *", "2 * scale *"))
    assert run(config)["rel_error"].to_numpy() == pytest.approx(2)
    assert len(csbench.load("results/a")) == 12
    assert "has changed" in project.cli("replay", "results/a", first["id"][0], status=2).stderr
    path.unlink()
    project.cli("plot")


@pytest.mark.parametrize(
    ("source", "solver", "message"),
    [
        (PLUGIN, {"name": "mine.py:slove"}, "did you mean 'solve'"),
        (PLUGIN, {"name": "mine.py:solve", "scael": 2}, "did you mean 'scale'"),
        ("def solve(A, b): pass", {"name": "mine.py:solve"}, r"must take \(A, b, k"),
        ("def solve(:", {"name": "mine.py:solve"}, "SyntaxError"),
        ("import no_such_module", {"name": "mine.py:solve"}, "no_such_module"),
    ],
)
def test_a_plugin_that_cannot_run_is_refused(project, source, solver, message):
    project.write("mine.py", source)
    with pytest.raises(ValueError, match=message):
        run(SQUARE | {"solvers": [solver]})


def test_files_are_known_by_their_content(project):
    rng = np.random.default_rng(0)
    A, X = rng.standard_normal((30, 50)), np.zeros((50, 2))
    X[[3, 7], 0], X[9, 1] = (1, -2), 4
    scipy.io.savemat("rig.mat", {"A": A, "X": X})

    def config(path):
        return {
            "name": "a",
            "trials": 2,
            "matrix": {"name": "file", "path": f"{path}:A"},
            "signal": {"name": "file", "path": f"{path}:X"},
            "grid": {"m": [20, 30]},
            "solvers": ["omp"],
        }

    first = run(config("rig.mat"))
    assert (first["rel_error"] < 1e-9).all() and set(first["n"]) == {50} and set(first["k"]) == {2}
    shutil.move("rig.mat", "moved.mat")
    assert list(run(config("moved.mat"))["seconds"]) == list(first["seconds"])
    subsets = []
    for row in first.itertuples():
        arrays = saved(project, row.id)
        assert np.array_equal(arrays["x"], X[:, row.trial])
        subsets.append([A.tolist().index(line) for line in arrays["A"].tolist()])
        assert len(set(subsets[-1])) == row.m
    assert subsets[0] != subsets[1]

    scipy.io.savemat("moved.mat", {"A": 2 * A, "X": X})
    assert not set(run(config("moved.mat"))["id"]) & set(first["id"])
    with pytest.raises(ValueError, match="only 30 rows"):
        run(config("moved.mat") | {"grid": {"m": 31}})
    with pytest.raises(ValueError, match="50 columns, but n is 60"):
        run(config("moved.mat") | {"grid": {"m": 20, "n": 60}, "signal": "sign"})


def test_a_signal_that_is_sparse_in_a_basis(project):
    (row,) = run(
        {
            "name": "a",
            "trials": 1,
            "basis": "dct",
            "grid": {"m": 40, "n": 64, "k": 3},
            "solvers": "omp",
        }
    ).itertuples()
    arrays = saved(project, row.id)
    assert row.rel_error < 1e-9
    assert np.allclose(arrays["A"] @ arrays["x"], arrays["b"])
    assert np.sum(np.abs(scipy.fft.dct(arrays["x"], norm="ortho")) > 1e-9) == 3


def test_a_picture_is_scored_by_psnr_and_drawn(project):
    picture = np.kron(np.random.default_rng(0).integers(256, size=(4, 4)), np.ones((8, 8)))
    Image.fromarray(picture.astype(np.uint8)).save("blocks.png")
    config = {
        "name": "a",
        "trials": 1,
        "matrix": "hadamard",
        "signal": {"name": "image", "path": "blocks.png"},
        "basis": {"name": "haar", "levels": 3},
        "grid": {"delta": 0.25, "k": 16},
        "solvers": ["cosamp", "min_norm"],
    }
    rows = run(config).set_index("solver")
    arrays = saved(project, rows.loc["min_norm", "id"])
    assert np.allclose(arrays["x"], picture.ravel() / 255)
    psnr = -10 * np.log10(np.mean((arrays["x_hat"] - arrays["x"]) ** 2))
    assert rows.loc["min_norm", "psnr"] == pytest.approx(psnr)
    assert rows.loc["cosamp", "psnr"] > 100
    assert "images.png" in project.cli("plot").stdout


def test_traces_told_values_and_skipped_rows(project):
    config = {
        "name": "a",
        "trials": 2,
        "trace": True,
        "matrix": ["gaussian", "fourier"],
        "grid": {"m": 60, "n": 128, "k": 4, "noise": 0.01},
        "solvers": ["iht", "bpdn", "oracle", "ompr_hash", {"name": "omp", "k": "auto"}],
    }
    rows = run(config)
    skipped = rows[rows["status"] != "ok"]
    assert set(zip(skipped["solver"], skipped["matrix"], skipped["status"], strict=True)) == {
        ("ompr_hash", "fourier", "skipped")
    }
    assert skipped["message"].str.contains("real").all()
    assert (rows.loc[rows["status"] == "ok", "support_recall"] == 1).all()
    for row in rows[rows["solver"] == "iht"].itertuples():
        assert len(row.trace_error) == len(row.trace_residual) == row.iterations
        assert min(row.trace_residual) == pytest.approx(row.residual)
    for row in rows[rows["solver"] == "bpdn"].itertuples():
        arrays = saved(project, row.id)
        noise = np.linalg.norm(arrays["A"] @ arrays["x"] - arrays["b"])
        assert row.residual == pytest.approx(noise, rel=1e-5)
    assert "convergence.png" in project.cli("plot").stdout
