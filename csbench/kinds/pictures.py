"""Scoring a recovered picture, and the small PNG files of it that a row stores."""

import io
import math
from collections.abc import Sequence

import numpy as np

from csbench.engine.tasks import Row
from csbench.linalg.kernels import Array, norm
from csbench.linalg.operators.masked_fourier import MaskedFourier
from csbench.problems.instances import Instance

PICTURE_COLUMNS = {
    "psnr": "double",
    "ssim": "double",
    "picture": "binary",
    "original": "binary",
    "mask_picture": "binary",
}
SSIM_WINDOW = 11  # the side of the Gaussian window of Wang, Bovik, Sheikh and Simoncelli (2004)


def score_picture(problem: Instance, x_hat: Array, shape: Sequence[int], keep: bool) -> Row:
    """PSNR and SSIM for grey levels from 0 to 1. With `keep`, also the pictures and any mask.

    `x_hat` holds coefficients if the problem has a basis. PSNR counts the whole error, while SSIM
    and the stored picture take the real part.
    """
    picture, original = (problem.synthesise(c).real.reshape(shape) for c in (x_hat, problem.x))
    mean_square = norm(x_hat - problem.x) ** 2 / len(x_hat)
    row: Row = {"psnr": -10 * math.log10(max(mean_square, 1e-40)), "ssim": ssim(picture, original)}
    if keep:
        row |= {"picture": png(picture), "original": png(original)}
        if isinstance(problem.sensing, MaskedFourier):
            row["mask_picture"] = png(np.fft.fftshift(problem.sensing.mask))
    return row


def ssim(picture: Array, original: Array) -> float | None:
    """The structural similarity, or None without scikit-image or for a picture too small."""
    try:
        from skimage.metrics import structural_similarity
    except ImportError:
        return None
    if min(picture.shape) < SSIM_WINDOW:
        return None
    as_published = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}
    return float(structural_similarity(picture, original, data_range=1.0, **as_published))


def png(levels: Array) -> bytes:
    """Grey levels from 0 to 1 as an 8-bit PNG file. Levels outside that range are clipped."""
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(np.rint(255 * np.clip(levels, 0, 1)).astype(np.uint8)).save(file, "png")
    return file.getvalue()
