"""Sums of largest entries, without branches or sorting."""

import numpy as np

from worstcase.solver.search.kernels.lanes import WIDTH, Lanes, larger, load, smaller, splat, store
from worstcase.support.jit import inline_step, inner_step


@inline_step
def _take_largest(column: np.ndarray, rows: int, count: int) -> Lanes:
    """The sum of the ``count`` largest entries in each lane of ``column``, which is used up.

    Each pass runs the entries through a sorted chain of four registers and writes back what falls out.
    """
    total = splat(0.0)
    for left in range(count, 0, -4):
        first = second = third = fourth = splat(-np.inf)
        if left <= 2:
            for at in range(0, rows * WIDTH, WIDTH):
                entry = load(column, at)
                first, second = larger(first, entry), larger(second, smaller(entry, first))
            return total + first + second if left == 2 else total + first
        for at in range(0, rows * WIDTH, WIDTH):
            entry = load(column, at)
            first, entry = larger(first, entry), smaller(entry, first)
            second, entry = larger(second, entry), smaller(entry, second)
            third, entry = larger(third, entry), smaller(entry, third)
            fourth, entry = larger(fourth, entry), smaller(entry, fourth)
            store(column, at, entry)
        total = total + first + second + third
        if left > 3:
            total = total + fourth
    return total


@inner_step
def largest_partners(
    matrix: np.ndarray,
    scale: np.ndarray,
    shift: np.ndarray,
    absolute: bool,
    size: int,
    count: int,
    column: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[i] = the sum of the ``count`` largest of scale[i] matrix[i, j] scale[j] + shift[j], over j ≠ i.

    With ``absolute`` the products lose their signs. Past half of a row, the smallest entries are taken
    from its total instead.
    """
    from_total = 2 * count > size - 1
    sign = -1.0 if from_total else 1.0
    for start in range(0, size, WIDTH):
        own_scale = load(scale, start)
        total = splat(0.0)
        for row in range(size):
            entry = load(matrix[row], start) * own_scale * scale[row]
            entry = (abs(entry) if absolute else entry) + shift[row]
            total = total + entry
            store(column, row * WIDTH, entry * sign)
        for row in range(start, min(start + WIDTH, size)):
            diagonal = row * WIDTH + row - start
            out[row] = column[diagonal]
            column[diagonal] = -np.inf
        taken = _take_largest(column, size, size - 1 - count if from_total else count)
        store(out, start, total + load(out, start) + taken if from_total else taken)


@inner_step
def largest_sums(values: np.ndarray, size: int, count: int, excess: np.ndarray) -> tuple[float, float]:
    """The sums of the ``count`` and of the ``count`` - 1 largest of ``values``.

    For any cut, count · cut + Σ max(value - cut, 0) is at least the first sum, with equality when the cut
    is the value of that rank.
    """
    for start in range(0, size, WIDTH):
        cut = load(values, start)
        total = splat(0.0)
        for slot in range(size):
            total = total + larger(splat(0.0), splat(values[slot]) - cut)
        store(excess, start, total)
    full = short = np.inf
    for slot in range(size):
        full = min(full, excess[slot] + count * values[slot])
        short = min(short, excess[slot] + (count - 1) * values[slot])
    return full, short


@inner_step
def best_slot(values: np.ndarray, size: int) -> int:
    best = 0
    for slot in range(1, size):
        if values[slot] > values[best]:
            best = slot
    return best
