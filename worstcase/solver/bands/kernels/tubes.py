"""Tubes, which are the nodes of the search, and the rules that narrow them by counting alone.

Row i of a band survives on the columns [start_i, end_i). A tube allows each of these two staircases a
range: ``tube[path, LOW, i] <= path_i <= tube[path, HIGH, i]``.
"""

from typing import cast

import numpy as np
from numpy.typing import NDArray

from worstcase.solver.bands.kernels.space import Space
from worstcase.support.jit import inline_step, inner_step, step

# Not Python integers, for each of which Numba would compile a callee anew.
START, END = cast(tuple[int, int], np.arange(2))
LOW, HIGH = 0, 1

CORNER_MARGIN = 1 + 1e-9


@step
def narrow(tube: NDArray, limit: float, space: Space) -> bool:
    """Drop bands that are not worst sets, in the order of their potentials, of conductance up to ``limit``.

    False if none is left.
    """
    before = -1
    while True:
        _keep_monotone(tube)
        if _is_empty(tube):
            return False
        now = freedom(tube)
        if now == before:
            return True
        before = now
        _close_gaps(tube)
        _limit_corner(tube, limit, space)
        if space.mirrored:
            _break_mirror(tube)


@inner_step
def freedom(tube: NDArray) -> int:
    """The area between the limits of both paths: 0 for a single band."""
    area = 0
    for path in range(2):
        for i in range(tube.shape[2]):
            area += tube[path, HIGH, i] - tube[path, LOW, i]
    return area


@inner_step
def view_by_column(tube: NDArray, turns: NDArray) -> None:
    """``turns[path, side, j]`` becomes the range of the number of rows whose path is at most j."""
    n1 = tube.shape[2]
    for path in range(2):
        for side in range(2):
            i = 0
            for j in range(turns.shape[2]):
                while i < n1 and tube[path, 1 - side, i] <= j:
                    i += 1
                turns[path, side, j] = i


@inline_step
def _keep_monotone(tube: NDArray) -> None:
    n1 = tube.shape[2]
    for path in range(2):
        for i in range(1, n1):
            tube[path, LOW, i] = max(tube[path, LOW, i], tube[path, LOW, i - 1])
            tube[path, HIGH, n1 - 1 - i] = min(tube[path, HIGH, n1 - 1 - i], tube[path, HIGH, n1 - i])


@inline_step
def _is_empty(tube: NDArray) -> bool:
    crossed = False
    for path in range(2):
        for i in range(tube.shape[2]):
            crossed |= tube[path, LOW, i] > tube[path, HIGH, i]
    return crossed


@inline_step
def _close_gaps(tube: NDArray) -> None:
    """Empty rows come first and empty columns last."""
    tube[START, HIGH, 0] = 0
    for i in range(1, tube.shape[2]):
        tube[START, HIGH, i] = min(
            tube[START, HIGH, i], tube[END, HIGH, i - 1], max(tube[END, HIGH, i] - 1, 0)
        )
        if tube[START, LOW, i] > 0:
            tube[END, LOW, i - 1] = max(tube[END, LOW, i - 1], tube[START, LOW, i])
            tube[END, LOW, i] = max(tube[END, LOW, i], tube[START, LOW, i] + 1)


@inline_step
def _empty_rows(tube: NDArray, side: int) -> int:
    """The fewest empty rows that the tube allows (side HIGH), or the most (side LOW)."""
    count = 0
    while count < tube.shape[2] and tube[END, side, count] == 0:
        count += 1
    return count


@inner_step
def _limit_corner(tube: NDArray, limit: float, space: Space) -> None:
    """The corner rule: a block is cut from the lower left only opposite a large empty block."""
    n1 = tube.shape[2]
    cut = tube[START, HIGH, n1 - 1]
    for i in range(n1 - 1, 0, -1):
        cut = min(cut, tube[START, HIGH, i])
        while cut > 0 and not _can_cut(tube, i, cut, limit, space):
            cut -= 1
        tube[START, HIGH, i] = cut


@inner_step
def _can_cut(tube: NDArray, row: int, cut: int, limit: float, space: Space) -> bool:
    """Whether ``row`` can lie far enough above the first ``cut`` columns to lose them."""
    n1 = tube.shape[2]
    first, last = _empty_rows(tube, HIGH), tube[END, HIGH, n1 - 1]
    for i in range(first, row):
        low_rows, high_columns = i + 1 - first, last - max(cut, tube[END, LOW, i])
        if high_columns <= 0:
            break
        if can_part(n1 - row, cut, low_rows, high_columns, limit, space.ground, space.source):
            return True
    return False


@step
def can_part(p: int, q: int, low_rows: int, high_columns: int, limit: float, g: float, h: float) -> bool:
    """Whether the last p rows, at potential x or more, can part from the first q columns, at 1 - u or less.

    The rule confines (x, u) to a box, and to p·g·x + q·h·u <= limit. It then asks for two linear
    inequalities, each of which holds at one of that region's two outer corners if it holds anywhere.
    """
    most_x = min(high_columns * h / (high_columns * h + g * (p + h)), limit / (p * g))
    most_u = min(low_rows * g / (low_rows * g + h * (q + g)), limit / (q * h))
    row_is_fed = column_is_drained = False
    for x, u in (
        (most_x, min(most_u, (limit - p * g * most_x) / (q * h))),
        (min(most_x, (limit - q * h * most_u) / (p * g)), most_u),
    ):
        row_is_fed |= (x + u) * CORNER_MARGIN >= 1 + g * x / high_columns
        column_is_drained |= (x + u) * CORNER_MARGIN >= 1 + h * u / low_rows
    return row_is_fed and column_is_drained


@inline_step
def _break_mirror(tube: NDArray) -> None:
    """Of a band and its transpose, keep one with no more rows in use than columns."""
    n = tube.shape[2]
    tube[END, LOW, n - 1] = max(tube[END, LOW, n - 1], n - _empty_rows(tube, LOW))
    for i in range(n - tube[END, HIGH, n - 1]):
        tube[END, HIGH, i] = 0
