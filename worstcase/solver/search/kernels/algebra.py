"""Dense linear algebra on padded rows. Entries past a row's end may change, and stay out of every result."""

import math

import numpy as np

from worstcase.solver.search.kernels.lanes import WIDTH, Lanes, load, splat, store
from worstcase.support.jit import inline_step, inner_step


@inline_step
def subtract(row: np.ndarray, other: np.ndarray, multiple: float, first: int, end: int) -> None:
    """row -= multiple · other, from ``first``, a multiple of the width, to ``end``."""
    for start in range(first, end, WIDTH):
        store(row, start, load(row, start) - load(other, start) * multiple)


@inline_step
def four_rows(
    left: np.ndarray, first: int, right: np.ndarray, start: int, count: int
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Four rows of left[:count].T @ right[:count], from row ``first`` and column ``start``."""
    a = b = c = d = splat(0.0)
    for inner in range(count):
        lanes = load(right[inner], start)
        a = a + lanes * left[inner, first]
        b = b + lanes * left[inner, first + 1]
        c = c + lanes * left[inner, first + 2]
        d = d + lanes * left[inner, first + 3]
    return a, b, c, d


@inline_step
def _subtract_four_rows(matrix: np.ndarray, rows: np.ndarray, count: int, first: int, start: int) -> None:
    a, b, c, d = four_rows(rows, first, rows, start, count)
    store(matrix[first], start, load(matrix[first], start) - a)
    store(matrix[first + 1], start, load(matrix[first + 1], start) - b)
    store(matrix[first + 2], start, load(matrix[first + 2], start) - c)
    store(matrix[first + 3], start, load(matrix[first + 3], start) - d)


@inner_step
def subtract_gram(matrix: np.ndarray, rows: np.ndarray, count: int, size: int) -> None:
    """matrix -= rows[:count].T @ rows[:count]. It may touch three rows past ``size``."""
    for first in range(0, size, 4):
        for start in range(0, size, WIDTH):
            _subtract_four_rows(matrix, rows, count, first, start)


@inner_step
def cholesky(matrix: np.ndarray, size: int) -> bool:
    """Turn the upper triangle into U with UᵀU = matrix, and column ``size`` into U⁻ᵀ times it.

    Returns False, half done, if a pivot is not positive. Three more rows serve as scratch.
    """
    # Invariant: the rows above ``first`` are those of U, and the others are untouched.
    for first in range(0, size, 4):
        left = first - first % WIDTH
        for start in range(left, size + 1, WIDTH):
            _subtract_four_rows(matrix, matrix, first, first, start)
        for row in range(first, min(first + 4, size)):
            for above in range(first, row):
                subtract(matrix[row], matrix[above], matrix[above, row], left, size + 1)
            if not matrix[row, row] > 0.0:
                return False
            scale = 1.0 / math.sqrt(matrix[row, row])
            for start in range(left, size + 1, WIDTH):
                store(matrix[row], start, load(matrix[row], start) * scale)
    return True
