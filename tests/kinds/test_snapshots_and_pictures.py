import numpy as np
import pytest
import scipy.fft
from inline import inline  # noqa: F401
from skimage.metrics import structural_similarity

from csbench.results.folder import Results
from csbench.runner.replay import replay

pytestmark = pytest.mark.usefixtures("inline")

GRID = {"m": 20, "n": 32, "k": 4}
PHANTOM = {"trials": 1, "signal": {"name": "phantom", "size": 16}}


def arrays(trial):
    return replay(Results.open("results/a"), trial).arrays()


def test_snapshots_extend_the_instance_of_one_and_are_scored_together(project):
    project.write("mine.py", "import numpy\ndef f(A, b, k): return numpy.linalg.pinv(A) @ b")
    config = {"trials": 1, "signal": "gaussian", "solvers": ["mine.py:f", "oracle"]}
    alone = project.run(config | {"grid": GRID | {"noise": 0.1}})
    rows = project.run(config | {"grid": GRID | {"noise": 0.1, "snapshots": [1, 3]}})
    assert set(rows.query("snapshots == 1")["id"]) == set(alone["id"])
    one = arrays(alone["id"][0])
    for row in rows.query("snapshots == 3").itertuples():
        A, B, X, X_hat = arrays(row.id).values()
        assert np.array_equal(A, one["A"]) and np.array_equal(B[:, 0], one["b"])
        assert X.shape == (32, 3) and X.any(axis=1).sum() == X.all(axis=1).sum() == 4
        assert row.rel_error == pytest.approx(np.linalg.norm(X_hat - X) / np.linalg.norm(X))
        assert row.residual == pytest.approx(np.linalg.norm(A @ X_hat - B))
        largest = np.argsort(-np.linalg.norm(X_hat, axis=1))[:4]
        assert row.support_recall == X[largest].any(axis=1).mean()
        assert row.exact_support == (row.support_recall == 1)


def test_snapshots_with_relative_noise_losses_and_a_basis(project):
    grids = [{"noise": 20}, {"drop": 3, "drop_mode": "largest"}, {"saturation": 0.7}]
    grids[2]["saturation_mode"] = "reject"
    config = {"trials": 1, "noise": "snr_db", "basis": "dct", "solvers": "oracle", "trace": True}
    rows = project.run(config | {"grid": [GRID | {"snapshots": 2} | grid for grid in grids]})
    for row in rows.itertuples():
        A, B, X, _ = arrays(row.id).values()
        assert np.sum(np.abs(scipy.fft.dct(X, axis=0, norm="ortho")) > 1e-9) == 8
        ratio = np.linalg.norm(A @ X - B) / np.linalg.norm(A @ X)
        assert ratio == pytest.approx(0.1 if row.noise else 0)
        assert row.kept == len(B) and (len(B) == 20) == bool(row.noise)
        assert np.isnan(row.saturation) or np.abs(B).max() < 0.7


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"signal": "compressible", "grid": GRID | {"snapshots": 2}}, "is not sparse"),
        ({"kind": "democracy", "grid": GRID | {"snapshots": 2}}, "not an axis"),
        ({"signal": {"name": "block", "length": 3}, "grid": GRID}, "3 does not divide"),
        ({"signal": "block", "kind": "boundary", "grid": {"m": 20, "n": 32}}, "search over m"),
        (PHANTOM | {"grid": {"delta": 0.5}}, "needs the sparsity"),
        (PHANTOM | {"matrix": {"name": "fourier2", "mask": "radail"}, "grid": GRID}, "'radial'"),
    ],
)
def test_what_does_not_fit_is_refused(project, config, cause):
    with pytest.raises(ValueError, match=cause):
        project.run({"solvers": "omp"} | config)


def test_a_search_can_ask_for_the_exact_support(project):
    """The answer has the right support for k up to 6, and a relative error of 1 throughout."""
    project.write(
        "mine.py",
        """
        def f(A, b, k, support):
            return [1e-9 * ((j in support) == (k <= 6)) for j in range(A.shape[1])]
        """,
    )
    config = {"kind": "boundary", "trials": 100, "success": "support", "grid": {"m": 20, "n": 32}}
    rows = project.run(config | {"solvers": {"name": "mine.py:f", "told": "support"}})
    assert {6, 7} <= set(rows["k"]) and (rows["exact_support"] == (rows["k"] <= 6)).all()


def test_a_picture_gives_its_shape_and_tv_ignores_the_basis(project):
    matrix = {"name": "fourier2", "mask": "radial"}
    config = PHANTOM | {"matrix": matrix, "grid": {"delta": 0.6}, "solvers": "tv"}
    (plain,) = project.run(config).itertuples()
    (row,) = project.run(config | {"basis": "dct"}).itertuples()
    assert row.rel_error == pytest.approx(plain.rel_error, abs=1e-6)
    A, _, x, x_hat = arrays(row.id).values()
    assert row.kept == len(A) != row.m
    pictures = x_hat.real.reshape(16, 16), x.reshape(16, 16)
    published = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}
    assert row.ssim == pytest.approx(structural_similarity(*pictures, data_range=1, **published))


def test_a_mask_file_sets_m_and_must_fit_the_picture(project):
    mask = np.zeros((16, 16))
    mask[5:12] = 1
    matrix = {"name": "fourier2", "mask": "mask.npy"}
    config = PHANTOM | {"matrix": matrix, "grid": {"k": 4}, "solvers": "min_norm"}
    for wrong, cause in ((mask[:, :8], "16 x 8"), (mask.reshape(8, 32), "8 x 32")):
        np.save("mask.npy", wrong)
        with pytest.raises(ValueError, match=cause):
            project.run(config)
    np.save("mask.npy", mask)
    (row,) = project.run(config).itertuples()
    *_, x, x_hat = arrays(row.id).values()
    zero_filled = np.fft.ifft2(np.fft.ifftshift(mask) * np.fft.fft2(x.reshape(16, 16)))
    assert row.m == row.kept == 112 and np.allclose(x_hat, zero_filled.ravel())
