"""The masks, the masked Fourier operator and the phantom."""

import numpy as np
import pytest
import scipy.linalg
import skimage
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from csbench.errors import InputError
from csbench.problems.imaging import fourier2, read_mask, shepp_logan
from csbench.problems.masks import MASKS, looks_centered, radial_lines

rng = np.random.default_rng(0)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(list(MASKS)), st.integers(1, 9), st.integers(1, 9), st.floats(0, 1))
def test_the_operator_is_rows_of_the_dft_and_has_its_adjoint(mask, rows, columns, share):
    n, rng = rows * columns, np.random.default_rng(1)
    A = fourier2(rng, max(1, round(share * n)), n, mask=mask, shape=[rows, columns])
    dft = np.kron(scipy.linalg.dft(rows), scipy.linalg.dft(columns))
    expected = dft[A.mask.ravel()] / np.sqrt(A.shape[0])
    x, r = (rng.standard_normal(2 * size).view(complex) for size in (n, A.shape[0]))
    np.testing.assert_allclose(A.matvec(x), expected @ x, atol=1e-12)
    assert np.vdot(r, A.matvec(x)) == pytest.approx(np.vdot(A.rmatvec(r), x))
    np.testing.assert_allclose(A.norms, np.linalg.norm(expected, axis=0))
    assert A.mask[0, 0]


@pytest.mark.parametrize("shape", [(64, 64), (45, 70)])
@pytest.mark.parametrize("name", MASKS)
def test_a_mask_has_about_m_samples_and_is_densest_in_the_middle(name, shape):
    mask = MASKS[name](rng, shape, 800)
    assert abs(mask.sum() - 800) <= (max(shape) / 2 if name in ("radial", "lines") else 0)
    if name != "uniform":
        assert mask[shape[0] // 2 - 3 :, shape[1] // 2 - 3 :][:7, :7].mean() > 2 * mask.mean()
        assert looks_centered(mask) and not looks_centered(np.fft.ifftshift(mask))
    if name == "lines":
        assert (mask.all(axis=1) == mask.any(axis=1)).all()


def test_22_radial_lines_have_the_published_number_of_samples():
    assert radial_lines((256, 256), 22).sum() == 5481
    assert fourier2(rng, 5400, 256**2, mask="radial").shape[0] == 5481


def test_the_phantom_is_scikit_images_but_for_the_pixels_on_edges():
    differs = np.abs(shepp_logan(400) - skimage.data.shepp_logan_phantom()) > 0.01
    assert differs.mean() < 0.005


@pytest.mark.parametrize("layout", [np.asarray, np.fft.ifftshift])
@pytest.mark.parametrize("name", ["mask.npy", "mask.png"])
def test_a_mask_file_is_read_centred_or_not(tmp_path, name, layout):
    mask = radial_lines((15, 20), 5)
    np.save(tmp_path / "mask.npy", layout(mask))
    Image.fromarray(layout(mask)).save(tmp_path / "mask.png")
    stored = read_mask(str(tmp_path / name))
    assert (fourier2(rng, mask.sum(), 300, stored).mask == np.fft.ifftshift(mask)).all()
    part = fourier2(rng, 10, 300, stored).mask
    assert part.sum() == 10 and part[0, 0] and (part <= np.fft.ifftshift(mask)).all()


def test_masks_that_cannot_serve_are_refused():
    mask = radial_lines((15, 20), 5)
    with pytest.raises(InputError, match="the mask is 15 x 20, but the picture is 20 x 15"):
        fourier2(rng, 10, 300, mask, shape=[20, 15])
    mask[7, 10] = False
    with pytest.raises(InputError, match="lacks the zero frequency"):
        fourier2(rng, 10, 300, mask)
    with pytest.raises(InputError, match="needs a `shape`"):
        fourier2(rng, 10, 300)
    with pytest.raises(InputError, match="did you mean 'radial'"):
        read_mask("radail")
