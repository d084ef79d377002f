import numpy as np
import pytest
import pywt.data
from PIL import Image

from csbench.errors import InputError
from csbench.files import CAMERA_CREDIT, read_image


def reread(path, pixels, size=None, **options):
    Image.fromarray(pixels).save(path, **options)
    return read_image(str(path), size)


def test_the_camera_picture_and_its_credit():
    camera = pywt.data.camera() / 255
    np.testing.assert_array_equal(read_image(None), camera)
    halved = read_image(None, 256)
    assert 0 <= halved.min() < halved.max() <= 1
    assert np.abs(halved - camera.reshape(256, 2, 256, 2).mean(axis=(1, 3))).mean() < 0.01
    for words in ("CC0 by the photographer", "Lav Varshney"):
        assert words in CAMERA_CREDIT and words in pywt.data.camera.__doc__


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_grey_levels_at_each_depth(tmp_path, dtype):
    top = np.iinfo(dtype).max
    pixels = np.array([[0, 1, top // 2], [top, 7, 9]], dtype)
    np.testing.assert_array_equal(reread(tmp_path / "p.png", pixels), pixels / top)


def test_colour_becomes_luma_and_transparency_white(tmp_path):
    pixels = np.array([[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 0, 0]]], np.uint8)
    np.testing.assert_allclose(reread(tmp_path / "p.png", pixels), [[0.299, 0.587, 1]], atol=2e-3)


def test_the_central_square_is_kept(tmp_path):
    pixels = np.arange(12, dtype=np.uint8).reshape(2, 6)
    np.testing.assert_array_equal(reread(tmp_path / "p.png", pixels, 2), pixels[:, 2:4] / 255)


def test_a_photograph_is_turned_upright(tmp_path):
    pixels = np.repeat([[0] * 8 + [255] * 16], 16, axis=0).astype(np.uint8)
    exif = Image.Exif()
    exif[0x0112] = 6  # shown turned clockwise
    picture = reread(tmp_path / "p.jpg", pixels, exif=exif)
    np.testing.assert_allclose(picture, np.rot90(pixels, -1) / 255, atol=0.02)


def test_bad_pictures(tmp_path):
    path = tmp_path / "p.png"
    with pytest.raises(InputError, match="no such file"):
        read_image(str(path))
    with pytest.raises(InputError, match="not a PNG or JPEG"):
        reread(path, pywt.data.camera(), format="BMP")
    with pytest.raises(InputError, match="size must be from 1"):
        reread(path, pywt.data.camera(), 0)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="cut short"):
        read_image(str(path))
