import sys

import numpy as np
import pytest
import pywt
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from csbench import as_operator, solve
from csbench.errors import InputError
from csbench.problems.bases import make_basis


def draw(shape, is_complex=False):
    real, imaginary = np.random.default_rng(0).standard_normal((2, *shape))
    return real + 1j * imaginary if is_complex else real


def synthesis(basis):
    return np.column_stack([basis.synthesise(c) for c in np.eye(np.prod(basis.shape))])


@pytest.mark.filterwarnings("ignore:Level value")
@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(["haar", "db2", "db4", "db20", "sym5", "coif3"]),
    st.lists(st.integers(1, 5), min_size=1, max_size=2),
    st.integers(1, 3),
    st.booleans(),
)
def test_wavelets_agree_with_pywavelets(name, coarsest, levels, is_complex):
    shape = tuple(side << levels for side in coarsest)
    x, basis = draw(shape, is_complex), make_basis(name, shape, levels)
    c = pywt.coeffs_to_array(pywt.wavedecn(x, name, "periodization", levels))[0].ravel()
    x.flags.writeable = c.flags.writeable = False
    np.testing.assert_allclose(basis.analyse(x.ravel()), c, atol=1e-12)
    np.testing.assert_allclose(basis.synthesise(c), x.ravel(), atol=1e-10)


def test_cosines_agree_with_their_formula():
    def cosines(n):
        C = np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(n)) / n)
        return C / np.linalg.norm(C, axis=0)

    np.testing.assert_allclose(synthesis(make_basis("dct", (7,))), cosines(7), atol=1e-14)
    both = np.kron(cosines(3), cosines(5))
    np.testing.assert_allclose(synthesis(make_basis("DCT", (3, 5))), both, atol=1e-14)


@pytest.mark.parametrize("name", ["dct", "haar", "db4"])
@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.csc_array])
@pytest.mark.parametrize("is_complex", [False, True])
def test_composition_is_the_product(name, kind, is_complex):
    A, basis = draw((10, 24), is_complex), make_basis(name, (4, 6))
    Psi = synthesis(basis)
    np.testing.assert_allclose(Psi.T @ Psi, np.eye(24), atol=1e-12)
    composed, product = basis.compose(as_operator(kind(A))), A @ Psi
    c, r, rows = draw((24,), True), draw((10,), True), np.array([7, 2, 3])
    np.testing.assert_allclose(composed.matvec(c), product @ c, atol=1e-12)
    np.testing.assert_allclose(composed.rmatvec(r), product.conj().T @ r, atol=1e-12)
    np.testing.assert_allclose(composed.norms, np.linalg.norm(product, axis=0))
    np.testing.assert_allclose(
        composed.take_rows(rows).norms, np.linalg.norm(product[rows], axis=0)
    )


def test_a_step_is_recovered_in_the_haar_basis():
    A, x = draw((40, 128)), np.repeat([1.0, 1.0, -2.0, 0.5], 32)
    basis = make_basis("haar", (128,))
    result = solve(basis.compose(as_operator(A)), A @ x, 3)
    np.testing.assert_allclose(basis.synthesise(result.x), x, atol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("harr", (8,)), "did you mean 'haar'"),
        (("bior2.2", (8,)), "no orthonormal basis"),
        (("dmey", (8,)), "no orthonormal basis"),
        (("db4", (8, 9)), "even sides"),
        (("db4", (8, 12), 3), "from 1 to 2"),
        (("db4", (8,), 0), "from 1 to 3"),
        (("dct", (8,), 2), "no levels"),
        (("dct", (2, 2, 2)), "one or two"),
        (("dct", (0,)), "positive"),
    ],
)
def test_bad_bases(arguments, message):
    with pytest.raises(InputError, match=message):
        make_basis(*arguments)


def test_a_matrix_of_another_width():
    with pytest.raises(InputError, match="16 entries, but the matrix has 9 columns"):
        make_basis("dct", (4, 4)).compose(as_operator(np.eye(9)))


def test_only_wavelets_need_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pywt", None)
    assert make_basis("dct", (4,)).analyse(np.ones(4))[0] == pytest.approx(2)
    with pytest.raises(InputError, match="`wavelets` extra"):
        make_basis("db4", (8,))
