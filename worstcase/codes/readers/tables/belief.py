"""Whether numbers are believable as the indices of a code, and how much of a coincidence that would be.

In a code nearly every worker holds a piece and nearly every piece is held, so indices fill their range.
Given that, each function returns bits: about −log₂ of the chance that weights, drawn at random from the same
values, would fall into so much order. It returns 0 if the indices make no believable code.
"""

import math

import numpy as np

from worstcase.codes.limits import MAX_PIECES
from worstcase.codes.readers.tables.table import Weight

_WARN_BITS, _REFUSE_BITS = 8, 16


def weight_of(bits: float) -> Weight:
    return Weight.OPEN if bits >= _REFUSE_BITS else Weight.POSSIBLE if bits >= _WARN_BITS else Weight.NONE


def degrees(indices: np.ndarray) -> np.ndarray:
    """How often each index occurs, from 0 or 1 up to the largest; nothing if they cannot be indices."""
    if not len(indices) or indices.min() < 0 or indices.max() > MAX_PIECES:
        return np.zeros(0, np.int64)
    return np.bincount(indices)[min(int(indices.min()), 1) :]


def fills_its_range(indices: np.ndarray) -> bool:
    counts = degrees(indices)
    return len(counts) > 1 and 4 * int(np.count_nonzero(counts)) >= 3 * len(counts)


def is_regular(indices: np.ndarray | None) -> bool:
    counts = degrees(np.zeros(0) if indices is None else indices)
    return len(counts) > 0 and counts.min() == counts.max()


def repeating_block(points: np.ndarray, lengths: np.ndarray) -> int | None:
    keys = np.sort((np.repeat(np.arange(len(lengths)), lengths) << 32) + points)
    repeats = keys[1:][keys[1:] == keys[:-1]]
    return int(repeats[0]) >> 32 if len(repeats) else None


def blocks_ascend(points: np.ndarray, lengths: np.ndarray) -> bool:
    block = np.repeat(np.arange(len(lengths)), lengths)
    return bool((np.diff(points)[block[1:] == block[:-1]] > 0).all())


def may_be_blocks(points: np.ndarray | None, lengths: np.ndarray) -> bool:
    """The loosest test: no row repeats a number, and a quarter of those up to the largest occur."""
    if points is None or len(lengths) < 2 or lengths.max() < 2 or points.max() < 2:
        return False
    distinct = np.count_nonzero(degrees(points))
    if lengths.max() > distinct or points.max() > 4 * distinct:
        return False
    return repeating_block(points, lengths) is None


def as_blocks(points: np.ndarray | None, lengths: np.ndarray) -> float:
    """``points`` is all blocks, end to end."""
    if points is None or len(lengths) < 3 or not may_be_blocks(points, lengths):
        return 0
    v = len(degrees(points))
    if not fills_its_range(points) or lengths.min() >= v or len(points) <= v:
        return 0
    ascending = blocks_ascend(points, lengths)
    bits = v * is_regular(points) + 2 * (ascending and len(lengths) > 4)
    for size, count in zip(*np.unique(lengths, return_counts=True), strict=True):
        choices = _log_factorial(v) - _log_factorial(v - size) - ascending * _log_factorial(size)
        bits += count * (size * math.log2(v) - choices)
    return bits


def as_triplets(first: np.ndarray, second: np.ndarray, *, edges: bool = False) -> float:
    """For the places of entries, or for ``edges``, whose two ends share one range."""
    sides = [np.concatenate([first, second])] if edges else [first, second]
    m = len(first)
    if m < 4 or not all(map(fills_its_range, sides)) or max(first.max(), second.max()) < 2:
        return 0
    sizes = [len(degrees(side)) for side in sides]
    ends = (np.minimum(first, second), np.maximum(first, second)) if edges else (first, second)
    repeats = m - len(np.unique((ends[0].astype(np.int64) << 32) + ends[1]))
    if 10 * repeats > m or max(sizes) >= m + edges or (edges and 10 * np.count_nonzero(first == second) > m):
        return 0
    places = sizes[0] * (sizes[0] + 1) // 2 if edges else sizes[0] * sizes[1]
    m -= repeats
    bits = m * math.log2(places) - _log_factorial(places) + _log_factorial(places - m)
    bits += edges * m * bool((first < second).all())
    bits += math.log2(max(sizes)) - 2  # weights seldom run through a long range
    return bits + max(_as_sorted(first), _as_sorted(second))


def _as_sorted(indices: np.ndarray) -> float:
    if (np.diff(indices) < 0).any():
        return 0
    return _log_factorial(len(indices)) - sum(map(_log_factorial, np.bincount(indices).tolist()))


def _log_factorial(n: int) -> float:
    return math.lgamma(n + 1) / math.log(2)
