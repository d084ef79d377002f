"""The screened search for groups: the blocks of rows of A* R that have the largest norms.

Entry (j, l) of A* R is known from the int8 copy to within slack[j] |r_l|. So the norm of a block
is known to within the norm of its columns' slacks times that of R, and only the blocks whose
intervals reach those of the leaders need full precision.
"""

import numpy as np

from csbench.linalg.compiling import kernel
from csbench.linalg.kernels import Array, norm
from csbench.linalg.screen.exact import Screen, round_residual
from csbench.linalg.screen.scan import TOGETHER, scan
from csbench.linalg.selection import floor_of_largest, reaching


@kernel
def leading_blocks(
    screen: Screen, residuals: Array, block: int, count: int, exclude: Array
) -> Array:
    """A short ascending list of blocks, which holds the `count` best ones outside `exclude`.

    `residuals` has a row for each snapshot, and must be complex if the matrix is.
    """
    gain, slack, parts = screen.gain, screen.slack, residuals.itemsize // 8
    squares, energy = np.zeros(len(gain)), 0.0
    for first in range(0, len(residuals), TOGETHER // parts):
        batch = residuals[first : first + TOGETHER // parts]
        used = len(batch) * parts
        rounded = np.zeros((used if used <= 2 else TOGETHER, 2 * screen.panels.shape[1]), np.int16)
        for i in range(len(batch)):
            round_residual(batch[i], screen.scale, rounded[i * parts :])
        products = scan(screen.panels, rounded)
        for row in range(used):
            length, line = norm(batch[row // parts]), products[row]
            energy += length**2 / parts
            for j in range(len(gain)):
                squares[j] += (length * line[j]) ** 2
    lower, upper = np.empty(len(gain) // block), np.empty(len(gain) // block)
    for i in range(len(lower)):
        size = error = 0.0
        for j in range(i * block, (i + 1) * block):
            size += squares[j] * gain[j] ** 2
            error += energy * slack[j] ** 2
        lower[i], upper[i] = np.sqrt(size) - np.sqrt(error), np.sqrt(size) + np.sqrt(error)
    for i in exclude:
        lower[i] = upper[i] = -np.inf
    return reaching(upper, floor_of_largest(lower, count))
