"""Every operator against the array that it stands for."""

import numpy as np
import pytest
import scipy.fft
import scipy.linalg
from instances import DTYPES, KINDS, error, normal, signal

import csbench
from csbench.linalg.operators import matrix_free
from csbench.linalg.operators.inputs import wrap
from csbench.linalg.operators.transforms import partial_cosine, partial_fourier, partial_hadamard

M, N = 40, 128


def pair(kind, dtype):
    """An operator and its matrix."""
    rng = np.random.default_rng(0)
    rows, order, scale = rng.permutation(N)[:M], rng.permutation(N), np.sqrt(N / M)
    if kind == "fourier":
        return partial_fourier(rows, N, np.dtype(dtype)), scipy.linalg.dft(N, "sqrtn")[rows] * scale
    if kind == "cosine":
        full = scipy.fft.dct(np.eye(N), norm="ortho", axis=0)
        return partial_cosine(rows, N, np.dtype(dtype)), full[rows] * scale
    if kind == "hadamard":
        full = scipy.linalg.hadamard(N) @ np.eye(N)[order] / np.sqrt(N)
        return partial_hadamard(rows, order, np.dtype(dtype)), full[rows] * scale
    A = (normal(rng, (M, N), dtype) * rng.uniform(0.1, 10, N)).astype(dtype)
    return wrap(KINDS[kind](A)), A.astype(np.result_type(dtype, np.float64))


TRANSFORMS = ["fourier", "cosine", "hadamard"]
EVERY = [(kind, dtype) for kind in KINDS for dtype in DTYPES]
EVERY += [(kind, dtype) for kind in TRANSFORMS for dtype in DTYPES[:2]]


def precision(dtype):
    return 1e3 * float(np.finfo(dtype).eps)


@pytest.mark.parametrize(("kind", "dtype"), EVERY)
def test_adjoint(kind, dtype):
    rng = np.random.default_rng(1)
    whole, _ = pair(kind, dtype)
    for A in (whole, whole.view(unit=True), whole.take_rows(np.arange(5, 30))):
        x, y = normal(rng, N, complex), normal(rng, A.shape[0], complex)
        forward, backward = np.vdot(y, A.matvec(x)), np.vdot(A.rmatvec(y), x)
        assert forward == pytest.approx(backward, rel=precision(dtype))


@pytest.mark.parametrize("prepared", [False, True])
@pytest.mark.parametrize("unit", [False, True])
@pytest.mark.parametrize(("kind", "dtype"), EVERY)
def test_operations_match_the_array(kind, dtype, unit, prepared):
    rng = np.random.default_rng(1)
    operator, A = pair(kind, dtype)
    operator = operator.prepare() if prepared else operator
    norms, close = np.linalg.norm(A, axis=0), precision(dtype)
    assert error(operator.norms, norms) < close
    rows = rng.permutation(M)[:25]
    assert error(operator.take_rows(rows).to_array(), A[rows]) < close
    assert error(operator.take_rows(rows).norms, np.linalg.norm(A[rows], axis=0)) < close

    operator, A = operator.view(unit), A / norms if unit else A
    x, r = normal(rng, N, A.dtype), normal(rng, M, A.dtype)
    g = A.conj().T @ r
    assert error(operator.to_array(), A) < close
    assert error(operator.to_scipy() @ x, A @ x) < close
    assert error(operator.to_scipy().H @ r, g) < close
    for size in (3, 60):
        some = rng.permutation(N)[:size]
        assert error(operator.combine(some, x[some]), A[:, some] @ x[some]) < close
        assert error(operator.correlate(some, r), g[some]) < close
        on_support, best, values = operator.gradient(r, some, 5)
        assert error(on_support, g[some]) < close
        assert list(best) == [j for j in np.argsort(-np.abs(g)) if j not in some][:5]
        assert error(values, g[best]) < close


@pytest.mark.parametrize("method", ["omp", "cosamp", "sp", "htp", "niht", "bp"])
@pytest.mark.parametrize("kind", TRANSFORMS)
def test_recovery_from_a_fast_transform(kind, method):
    rng, n, dtype = np.random.default_rng(0), 2048, np.dtype(np.float64)
    rows = rng.permutation(n)[:512]
    A = {
        "fourier": partial_fourier(rows, n, dtype),
        "cosine": partial_cosine(rows, n, dtype),
        "hadamard": partial_hadamard(rows, rng.permutation(n), dtype),
    }[kind]
    x = signal(rng, n, 70, A.dtype)
    assert error(csbench.solve(A, A.matvec(x), 70, method).x, x) < 1e-7


def test_a_large_operator_gets_one_estimated_norm(monkeypatch):
    monkeypatch.setattr(matrix_free, "EXACT_NORMS_UP_TO", 0)
    operator, A = pair("scipy", np.float64)
    np.testing.assert_allclose(operator.norms, np.linalg.norm(A) / np.sqrt(N), rtol=0.1)


def test_preparing_is_done_once():
    prepared = csbench.as_operator(normal(np.random.default_rng(0), (M, N)))
    assert csbench.as_operator(prepared) is prepared
    assert prepared.shared("key", list) is prepared.view(unit=True).shared("key", list)
