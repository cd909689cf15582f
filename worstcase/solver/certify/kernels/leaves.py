"""Rounding a decoder to the shortest integers that still prove a bound, and writing lines of a proof."""

import numpy as np

from worstcase.support.jit import inline_step, kernel, step

ROUNDOFF = 2.0**-53
UNDERFLOW = 1e-250  # more than all that underflow can lose from a sum
NEAR = 1e-9  # a gain this close to the target, relatively, goes to exact arithmetic
BYTES_PER_NUMBER = 16

BRANCH = np.frombuffer(b"branch", np.uint8)
DECODER = np.frombuffer(b"decoder", np.uint8)
_LARGEST_WEIGHTS = (1.0, 9.0, 30.0, 99.0, 999.0, 1e5, 1e8, 1e12)
_SPACE, _MINUS, _ZERO, _NEWLINE = b" -0\n"


@step
def _proves(
    matrix: np.ndarray, sums: np.ndarray, columns: np.ndarray, weights: np.ndarray, target: float
) -> bool:
    """Whether (bᵀv)²/vᵀMv ≥ target for certain.

    Each sum is moved against us by a bound on its rounding error, which is a multiple of the sum of its
    terms' absolute values. That holds for any v, so neither rank nor conditioning matters here.
    """
    linear = linear_size = square = square_size = 0.0
    for i in range(len(columns)):
        row, weight = matrix[columns[i]], float(weights[i])
        across = across_size = 0.0
        for j in range(i):
            term = row[columns[j]] * weights[j]
            across += term
            across_size += abs(term)
        own = row[columns[i]] * weight
        square += weight * (own + 2 * across)
        square_size += abs(weight) * (abs(own) + 2 * across_size)
        linear += weight * sums[columns[i]]
        linear_size += abs(weight * sums[columns[i]])
    error = 2 * (len(columns) + 4) ** 2 * ROUNDOFF
    linear = abs(linear) - error * linear_size - UNDERFLOW
    square += error * square_size + UNDERFLOW
    return linear > 0 and linear * linear / square >= target * (1 + 16 * ROUNDOFF) + UNDERFLOW


@kernel
def round_decoder(
    matrix: np.ndarray,
    sums: np.ndarray,
    columns: np.ndarray,
    decoder: np.ndarray,
    target: float,
    weights: np.ndarray,
) -> bool:
    """Fill ``weights`` with integers, roughly in proportion to decoder[columns], that reach the target."""
    peak = 0.0
    for column in columns:
        if not np.isfinite(decoder[column]):
            return False
        peak = max(peak, abs(decoder[column]))
    if peak == 0:
        return False
    for largest in _LARGEST_WEIGHTS:
        for i in range(len(columns)):
            weights[i] = np.rint(decoder[columns[i]] / peak * largest)
        if _proves(matrix, sums, columns, weights, target):
            return True
    return False


@inline_step
def _put_number(text: np.ndarray, at: int, value: int) -> int:
    text[at] = _SPACE
    if value < 0:
        at, value = at + 1, -value
        text[at] = _MINUS
    digits, rest = 1, value // 10
    while rest:
        digits, rest = digits + 1, rest // 10
    for place in range(at + digits, at, -1):
        text[place] = _ZERO + value % 10
        value //= 10
    return at + digits + 1


@step
def put_line(text: np.ndarray, at: int, keyword: np.ndarray, numbers: np.ndarray) -> int:
    """Write a line at ``text[at:]``, and return where it ends."""
    for i in range(len(keyword)):
        text[at + i] = keyword[i]
    at += len(keyword)
    for value in numbers:
        at = _put_number(text, at, value)
    text[at] = _NEWLINE
    return at + 1
