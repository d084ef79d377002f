"""`csbench recover` centres when that is called for, and warns of answers that are likely wrong.

scripts/warning_rates.py measures the rates of warning over many more problems.
"""

import numpy as np
import pytest
from recovering import fact, recover


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def positive(rng, n, k, count=1):
    X = np.zeros((n, count))
    for x in X.T:
        x[rng.choice(n, k, replace=False)] = rng.uniform(1, 2, k)
    return X


def attempt(A, X, flags="", noise=0.0):
    """The run, and each signal's relative error."""
    B = A @ X
    np.save("A", A)
    np.save("b", B + noise * np.random.default_rng(0).standard_normal(B.shape))
    result = recover(f"A.npy b.npy -o out.npy {flags}")
    return result, np.linalg.norm(np.load("out.npy").reshape(X.shape) - X, axis=0) / np.linalg.norm(
        X, axis=0
    )


@pytest.mark.parametrize("flags", ["", "-k 20", "--option center=false"])
def test_too_many_nonzeros_for_zeros_and_ones(flags):
    rng = np.random.default_rng(0)
    result, errors = attempt(rng.integers(2, size=(60, 256)), positive(rng, 256, 40), flags)
    assert errors[0] > 0.5 and "warning" in result.stderr


@pytest.mark.parametrize("flags", ["", "-k 14", "--solver bp"])
def test_repeated_rows_are_no_evidence(flags):
    rng = np.random.default_rng(0)
    A = np.repeat(rng.standard_normal((20, 100)), 3, axis=0)
    result, errors = attempt(A, positive(rng, 100, 14), flags, noise=0.01)
    assert errors[0] > 0.5 and "warning" in result.stderr
    result, errors = attempt(A, positive(rng, 100, 2), flags.replace("14", "2"), noise=0.01)
    assert errors[0] < 0.05 and not result.stderr


def test_zeros_and_ones_are_centred():
    rng = np.random.default_rng(0)
    A, X = rng.integers(2, size=(128, 256)), positive(rng, 256, 10, count=200)
    result, errors = attempt(A, X, "-k 10", noise=0.05)
    assert np.mean(errors > 0.1) < 0.01 and "subtracted" in fact(result, "centred")
    result, errors = attempt(A, X, "-k 10 --option center=false", noise=0.05)
    assert np.mean(errors > 0.1) > 0.05 and "centred" not in result.stdout
    assert "centred" not in attempt(2 * A - 1, X[:, :1], "-k 10")[0].stdout


@pytest.mark.parametrize(("difference", "noise"), [(0, 0), (1e-3, 0.02)])
def test_columns_that_cannot_be_told_apart(difference, noise):
    rng = np.random.default_rng(0)
    A = np.tile(rng.standard_normal((40, 50)), 2) + difference * rng.standard_normal((40, 100))
    assert "cannot tell them apart" in attempt(A, positive(rng, 100, 3), "-k 3", noise)[0].stderr
