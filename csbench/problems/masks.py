"""Masks: which spatial frequencies of a picture are measured.

A mask is a boolean array of the picture's shape. The patterns here are *centred*: the zero
frequency is at [rows // 2, columns // 2], where `numpy.fft.fftshift` puts it. Each is a function
`(rng, shape, m)`, and always holds the zero frequency, since no other sees the picture's mean.
"""

import bisect
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from csbench.linalg.kernels import Array

Shape = tuple[int, ...]


def uniform(rng: Generator, shape: Shape, m: int) -> Array:
    """m frequencies, all equally likely."""
    return uniform_subset(rng, np.ones(shape, bool), m)


def variable_density(rng: Generator, shape: Shape, m: int) -> Array:
    """m frequencies, drawn with weights that fall as the inverse square of the frequency."""
    return _draw(rng, distance_from_centre(shape) ** 2, m)


def radial(rng: Generator, shape: Shape, m: int) -> Array:
    """Evenly spaced lines through the centre: as many as come nearest to m samples."""

    def samples(count: int) -> int:
        return int(radial_lines(shape, count).sum())

    counts = range(1, 4 * max(shape))  # the last of them leaves no gap between lines
    enough = bisect.bisect_left(counts, m, key=samples)
    candidates = counts[max(0, enough - 1) : enough + 1]
    return radial_lines(shape, min(candidates, key=lambda count: abs(samples(count) - m)))


def lines(rng: Generator, shape: Shape, m: int) -> Array:
    """Whole rows, as many as come nearest to m samples, drawn as `variable_density` does."""
    rows = variable_density(rng, shape[:1], max(1, round(m / shape[1])))
    return np.repeat(rows[:, None], shape[1], axis=1)


MASKS: dict[str, Callable[[Generator, Shape, int], Array]] = {
    pattern.__name__: pattern for pattern in (uniform, variable_density, radial, lines)
}


def radial_lines(shape: Shape, count: int) -> Array:
    """`count` lines at equal angles. Each holds -f along with every frequency f."""
    mask = np.zeros(shape, bool)
    centre, reach = np.array(shape) // 2, (np.array(shape) - 1) // 2
    for angle in np.pi * np.arange(count) / count:
        direction = np.array([np.sin(angle), np.cos(angle)])
        end = reach * direction / np.abs(direction).max()  # where the line leaves the array
        steps = round(np.abs(end).max())
        offsets = np.rint(np.linspace(-end, end, 2 * steps + 1)).astype(int)
        mask[tuple((centre + offsets).T)] = True
    return mask


def uniform_subset(rng: Generator, mask: Array, m: int) -> Array:
    """m of a centred mask's samples: the zero frequency, and others that are equally likely."""
    return _draw(rng, np.where(mask, distance_from_centre(mask.shape) > 0, np.inf), m)


def looks_centered(weights: Array) -> bool:
    """Whether a mask, or the magnitudes of k-space, gather in the middle and not in the corners."""
    distance = distance_from_centre(weights.shape)
    nearness = 1 / (distance + 1 / max(weights.shape)) ** 2
    return bool(np.sum(weights * nearness) >= np.sum(np.fft.fftshift(weights) * nearness))


def distance_from_centre(shape: Shape) -> Array:
    """Each entry's distance from the zero frequency of a centred array, in cycles per pixel."""
    axes = np.ix_(*(np.fft.fftshift(np.fft.fftfreq(side)) for side in shape))
    return np.sqrt(sum(axis**2 for axis in axes))


def _draw(rng: Generator, rarity: Array, m: int) -> Array:
    """m entries without replacement, with weights 1/rarity. A rarity of 0 is drawn first."""
    waits = rarity * rng.exponential(size=rarity.shape)
    mask = np.zeros(rarity.shape, bool)
    mask.flat[np.argpartition(waits, m - 1, axis=None)[:m]] = True
    return mask
