"""The largest entries of a long vector, without sorting it."""

import numpy as np

from csbench.linalg.kernels import NO_INDICES, Array, kernel


@kernel
def floor_of_largest(scores: Array, count: int) -> float:
    """A value that at least `count` scores reach, close below the count-th largest.

    The maxima of disjoint groups are distinct scores, so the count-th largest of them will do.
    With a few times more groups than `count`, little else reaches it.
    """
    if count > len(scores):
        return -np.inf
    groups = min(len(scores), max(64, 4 * count))
    best = scores[:groups].copy()
    for start in range(groups, len(scores), groups):
        chunk = scores[start : start + groups]
        for i in range(len(chunk)):
            best[i] = chunk[i] if chunk[i] > best[i] else best[i]
    if count == 1:
        return best.max()
    return np.partition(best, groups - count)[groups - count]


@kernel
def reaching(scores: Array, floor: float) -> Array:
    """The indices, ascending, of the positive scores that reach `floor`."""
    floor = max(floor, 5e-324)
    found = np.empty(len(scores), np.int64)
    size = 0
    for start in range(0, len(scores), 32):
        chunk = scores[start : start + 32]
        hits = 0
        for i in range(len(chunk)):  # vectorises, and most chunks have no hit
            hits += chunk[i] >= floor
        if hits:
            for i in range(len(chunk)):
                found[size] = start + i
                size += chunk[i] >= floor
    return found[:size]


@kernel
def top_scores(scores: Array, count: int) -> Array:
    """The indices of the `count` largest positive scores, largest first, ties to the lower."""
    if count <= 0 or len(scores) == 0:
        return np.empty(0, np.int64)
    near = reaching(scores, floor_of_largest(scores, count))
    return near[np.argsort(-scores[near], kind="mergesort")[:count]]


def top(values: Array, count: int, exclude: Array = NO_INDICES) -> Array:
    """The indices of the `count` nonzero values of largest magnitude outside `exclude`."""
    scores = np.abs(values, dtype=np.float64)
    scores[exclude] = 0.0
    return top_scores(scores, count)


@kernel
def hard_threshold(indices: Array, values: Array, k: int) -> tuple[Array, Array]:
    """H_k of a sparse vector: its k largest nonzero entries, ties to the lower index."""
    scores = np.abs(values)
    if k <= 0:
        return indices[:0], values[:0]
    cut = 0.0
    if k < len(scores):
        cut = np.partition(scores, len(scores) - k)[len(scores) - k]
    keep = scores > cut
    if cut > 0:
        tied = np.flatnonzero(scores == cut)
        keep[tied[np.argsort(indices[tied])[: k - keep.sum()]]] = True
    return indices[keep], values[keep]


@kernel
def contains(haystack: Array, needles: Array) -> Array:
    """Whether each needle is in the haystack, by a small open-addressed hash table."""
    mask = 15
    while mask < 4 * len(haystack):
        mask = 2 * mask + 1
    table = np.full(mask + 1, -1, np.int64)
    for j in haystack:
        table[_slot(table, j)] = j
    found = np.empty(len(needles), np.bool_)
    for position, j in enumerate(needles):
        found[position] = table[_slot(table, j)] == j
    return found


@kernel
def _slot(table: Array, j: int) -> int:
    mask = len(table) - 1
    slot = (j * 2654435761 >> 12) & mask
    while table[slot] != j and table[slot] != -1:
        slot = (slot + 1) & mask
    return slot
