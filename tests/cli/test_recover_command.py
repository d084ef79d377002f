"""`csbench recover`, as a user runs it."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.fft
import scipy.io
from PIL import Image
from recovering import fact, recover

from csbench.errors import RunError
from csbench.files import replacing
from csbench.linalg.operators.dense import Dense

rng = np.random.default_rng(1)
A = rng.standard_normal((60, 120))
x = np.zeros(120)
x[[5, 40, 99]] = 2, -1, 1.5
noise = rng.standard_normal(60)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, array in {"A": A, "b": A @ x, "x": x}.items():
        np.save(name, array)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_the_report():
    np.save("doubled", 2 * x)
    result = recover("A.npy b.npy -k 3 --truth doubled.npy")
    assert fact(result, "support") == "5 40 99 (counting from 0)"
    assert fact(result, "values") == "2 -1 1.5"
    assert float(fact(result, "residual").split()[0]) < 1e-12
    assert fact(result, "stop").startswith("converged at iteration 3")
    assert fact(result, "error").startswith("0.5 ")
    assert not result.stderr


def test_without_k_it_is_chosen_and_explained():
    np.save("b", A @ x + 0.05 * noise)
    result = recover("A.npy b.npy")
    assert fact(result, "k").startswith("3, chosen by cross-validation")
    assert fact(result, "support").startswith("5 40 99 (")
    assert not result.stderr


def test_solver_options_reach_the_solver():
    result = recover("A.npy b.npy --solver BPDN --option sigma=.25")
    assert fact(result, "residual").startswith("0.25 ")


@pytest.mark.parametrize(
    ("options", "warning"),
    [("", "poor fit"), ("-k 3", "poor fit"), ("-k 60", "more than half"), ("--solver bp", "half")],
)
def test_measurements_of_no_sparse_signal_bring_a_warning(options, warning):
    np.save("b", noise)
    result = recover(f"A.npy b.npy {options}")
    assert warning in result.stderr and "warning" not in result.stdout


@pytest.mark.parametrize("scale", [1, 1 - 2j])
@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("out.npy", np.load),
        ("out.CSV", lambda name: np.loadtxt(name, complex, delimiter=",")),
        ("out.mat", lambda name: scipy.io.loadmat(name)["x"]),
    ],
)
def test_several_vectors_are_written_as_columns(name, load, scale):
    X = scale * np.column_stack([x, x[::-1], 0 * x])
    np.save("b", (A @ X).T)
    recover(f"A.npy b.npy -k 3 --output {name}")
    np.testing.assert_allclose(load(name), X, atol=1e-12)


def test_several_vectors_share_one_prepared_operator(monkeypatch):
    passes, norms = [], Dense._norms
    monkeypatch.setattr(Dense, "_norms", lambda self: passes.append(self.shape) or norms(self))
    np.save("b", A @ np.column_stack([x, -x, 2 * x]))
    assert recover("A.npy b.npy -k 3").stdout.count("converged") == 3
    assert passes == [A.shape]


@pytest.mark.parametrize("flags", ["", "-k 3", "--solver htp -k 3"])
def test_snapshots_are_solved_jointly(flags):
    X = x[:, None] * np.random.default_rng(0).standard_normal((120, 4))
    np.save("b", A @ X)
    np.save("x", X)
    result = recover(f"A.npy b.npy --joint --truth x.npy -o out.npy {flags}")
    assert "in 4 snapshots" in result.stdout and not result.stderr
    assert fact(result, "support").startswith("5 40 99 (")
    assert float(fact(result, "error").split()[0]) < 1e-10
    np.testing.assert_allclose(np.load("out.npy"), X, atol=1e-10)


def test_the_report_can_be_left_out():
    np.save("b", A @ np.column_stack([x, -x]))
    assert recover("A.npy b.npy -k 3 --no-report -o out.npy").output == "wrote out.npy\n"
    np.testing.assert_allclose(np.load("out.npy"), np.column_stack([x, -x]), atol=1e-12)


def test_tv_takes_the_shape_of_the_picture():
    picture = np.zeros((10, 12))
    picture[2:6, 3:8] = 1
    np.save("A", A > 0)
    np.save("b", (A > 0) @ picture.ravel())
    assert not recover("A.npy b.npy --solver tv --shape 10x12 -o out.png").stderr
    with Image.open("out.png") as written:
        np.testing.assert_array_equal(written, 255 * picture)


def test_a_transposed_matrix_is_suggested_and_then_works():
    np.save("A", A.T)
    assert "the transpose fits: add --transpose" in recover("A.npy b.npy", 2).stderr
    recover("A.npy b.npy --transpose -o out.npy")
    np.testing.assert_allclose(np.load("out.npy"), x, atol=1e-12)


def test_a_picture_that_is_sparse_in_cosines():
    picture = scipy.fft.idctn(x.reshape(10, 12), norm="ortho")
    scipy.io.savemat("rig.mat", {"A": A, "b": A @ picture.ravel(), "picture": picture})
    result = recover(
        "rig.mat:A rig.mat:b --basis dct --shape 10x12 --truth rig.mat:picture "
        "-o out.npy --plot out.png"
    )
    assert fact(result, "support").startswith("5 40 99 (")
    assert float(fact(result, "error").split()[0]) < 1e-8
    np.testing.assert_allclose(np.load("out.npy"), picture.ravel(), atol=1e-8)
    with Image.open("out.png") as plot:
        assert plot.format == "PNG"


def test_a_file_name_stays_text_in_the_plot():
    np.save("$x_{$ <b>", A @ x * 1j)  # not valid as mathtext
    recover("A.npy '$x_{$ <b>.npy' -k 3 --plot out.svg")
    assert "$x_{$ &lt;b&gt;.npy, by omp" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("A.npy absent.npy", "absent.npy: no such file"),
        ("A.npy short.npy", "gives 60 measurements, but short.npy holds 1 x 59"),
        ("A.npy hole.csv", "line 2, column 2: the cell is empty"),
        ("A.npy b.npy --truth b.npy", "each vector needs 120"),
        ("A.npy b.npy --truth A.npy", "holds 60 signal"),
        ("A.npy b.npy -k 61", "k must be from 0 to"),
        ("A.npy b.npy --solver cosmap", "did you mean 'cosamp'"),
        ("A.npy b.npy --solver bpdn --option sigm=1", "did you mean 'sigma'"),
        ("A.npy b.npy --solver bpdn --option sigma=-1", "sigma should be greater"),
        ("A.npy b.npy --option sigma", "NAME=VALUE"),
        ("A.npy b.npy --basis dct --shape 10x10", "has 120 columns"),
        ("A.npy b.npy --shape 10by12", "ROWSxCOLUMNS"),
        ("A.npy", "give MATRIX and MEASUREMENTS"),
        ("A.npy b.npy --centered", "need --mask"),
        ("A.npy b.npy --joint --solver omp", "omp has no joint form"),
        ("A.npy b.npy --levels 2", "add --basis"),
        ("A.npy b.npy --plot out.gif", ".png, .pdf, .svg"),
        ("A.npy b.npy --plot absent/out.png", "folder does not exist"),
        ("A.npy b.npy -o out.txt", ".npy, .csv, .mat"),
        ("A.npy b.npy -o ./b.npy", "would overwrite the input"),
        ("A.npy b.npy --truth x.npy -o x.npy", "would overwrite the input"),
        ("rig.mat:A b.npy -o rig.mat", "would overwrite the input"),
        ("A.npy b.npy -o soft.npy", "would overwrite the input A.npy"),
        ("A.npy b.npy -o hard.npy", "would overwrite the input A.npy"),
    ],
)
def test_bad_input_changes_nothing(folder, arguments, message):
    np.save("short", noise[1:])
    scipy.io.savemat("rig.mat", {"A": A})
    Path("hole.csv").write_text("1,2,3\n4,,6\n")
    Path("soft.npy").symlink_to("A.npy")
    Path("hard.npy").hardlink_to("A.npy")
    Path("earlier.npy").write_text("an earlier result")
    before = contents(folder)
    result = recover(f"-o earlier.npy {arguments}", status=2)
    assert message in result.stderr and not result.stdout
    assert contents(folder) == before


def test_a_write_that_fails_leaves_the_earlier_file(folder):
    before = contents(folder)
    with pytest.raises(RunError, match="No space"), replacing(Path("x.npy")) as file:
        file.write(b"half")
        raise OSError(28, "No space left on device")
    assert contents(folder) == before


def test_the_command_imports_nothing_slow():
    code = "import sys, csbench.cli.recover, csbench.files; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "pandas", "matplotlib"} & set(loaded)


PLUGIN = """
import numpy as np

def threshold(A, b, k, scale=1):
    scores = np.linalg.norm((A.T @ b).reshape(A.shape[1], -1), axis=1)
    support, x = np.argsort(-scores)[:k], np.zeros((A.shape[1], *b.shape[1:]))
    x[support] = scale * np.linalg.lstsq(A[:, support], b)[0]
    return x, {"iterations": 7}

def short(A, b, k):
    return np.zeros(3)

def broken(A, b, k):
    return 1 / 0
"""


@pytest.mark.parametrize(
    ("flags", "scale"), [("", 1), ("-k 20", 1), ("-k 20 --joint", 1), ("-k 20 --option scale=2", 2)]
)
def test_a_users_own_solver(flags, scale):
    Path("mine.py").write_text(PLUGIN)
    X = np.column_stack([x, -2 * x])
    np.save("b", A @ X)
    result = recover(f"A.npy b.npy --solver mine.py:threshold -o out.npy {flags}")
    np.testing.assert_allclose(np.load("out.npy"), scale * X, atol=1e-10)
    assert fact(result, "reported") == "iterations = 7"
    assert ("poor fit" in result.stderr) == (scale != 1)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ("absent.py:f", "absent.py"),
        ("mine.py:treshold", "did you mean 'threshold'"),
        ("mine.py:threshold --option scal=1", "did you mean 'scale'"),
        ("mine.py:short", "(3,)"),
        ("mine.py:broken", "ZeroDivisionError"),
    ],
)
def test_a_faulty_solver_is_named(solver, message):
    Path("mine.py").write_text(PLUGIN)
    error = recover(f"A.npy b.npy -k 3 --solver {solver}", status=2).stderr
    assert message in error and solver.partition(":")[0] in error
