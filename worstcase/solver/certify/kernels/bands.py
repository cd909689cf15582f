"""Chooses the branches of a tree over staircase bands.

``limits[0]`` and ``limits[1]`` hold the least and the greatest value of each row's start, then of each
row's end. A cell is safe if it is in every such band. ``ties`` is the network's ground and source.
"""

import numpy as np

from worstcase.support.jit import kernel, step

_GROWTH = 0.15  # of a subtree, per cell that is open either way


@step
def narrow(limits: np.ndarray) -> None:
    """Tighten the limits by the shape of a band, exactly as the checker does."""
    height = limits.shape[1] // 2
    low, high = limits[0], limits[1]
    for i in range(1, height):
        low[i] = max(low[i], low[i - 1])
    for i in range(height):
        below = low[i + 1] if i + 1 < height else 0
        above = low[height + i - 1] if i else 0
        low[height + i] = max(low[height + i], below, above, low[i] + 1 if low[i] else 0)
    for i in range(height - 2, -1, -1):
        high[height + i] = min(high[height + i], high[height + i + 1])
    for i in range(height - 1, -1, -1):
        below = high[i + 1] if i + 1 < height else high[i]
        above = high[height + i - 1] if i else 0
        high[i] = min(high[i], below, above, max(high[height + i] - 1, 0))


@step
def cell_counts(limits: np.ndarray) -> tuple[int, int]:
    """The fewest and the most cells of a band; (0, -1) if the limits cross."""
    height, fewest, most = limits.shape[1] // 2, 0, 0
    for i in range(height):
        if limits[0, i] > limits[1, i] or limits[0, height + i] > limits[1, height + i]:
            return 0, -1
        fewest += max(limits[0, height + i] - limits[1, i], 0)
        most += limits[1, height + i] - limits[0, i]
    return fewest, most


@step
def conductance(limits: np.ndarray, ties: np.ndarray, system: np.ndarray, columns: np.ndarray) -> float:
    """That of the safe cells. The rows' potentials are left in the last column of ``system``."""
    height, ground, source = len(system), ties[0], ties[1]
    starts, ends = limits[1, :height], limits[0, height:]
    columns[:] = source
    for i in range(height):
        for j in range(starts[i], ends[i]):
            columns[j + 1] += 1.0
    columns[0] = 0.0
    for j in range(1, len(columns)):  # from each column's degree to running sums of the reciprocals
        columns[j] = columns[j - 1] + 1 / columns[j]
    for i in range(height):
        for other in range(i, height):
            system[i, other] = min(columns[starts[other]] - columns[ends[i]], 0.0)
        system[i, height] = -source * system[i, i]
        system[i, i] += ground + max(ends[i] - starts[i], 0)
    for i in range(height):
        for other in range(i + 1, height):
            share = system[i, other] / system[i, i]
            for j in range(other, height + 1):
                system[other, j] -= share * system[i, j]
    total = 0.0
    for i in range(height - 1, -1, -1):
        for other in range(i + 1, height):
            system[i, height] -= system[i, other] * system[other, height]
        system[i, height] /= system[i, i]
        total += ground * system[i, height]
    return total


@kernel
def currents(limits: np.ndarray, ties: np.ndarray, grid: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The conductance of the safe cells, a mask of them, and their currents, which are the decoder."""
    height, width = grid.shape
    system = np.empty((height, height + 1))
    total = conductance(limits, ties, system, np.empty(width + 1))
    decoder, is_safe = np.zeros(grid.size), np.zeros(grid.size, np.bool_)
    for j in range(width):
        inflow, degree = ties[1], ties[1]
        for i in range(height):
            if limits[1, i] <= j < limits[0, height + i]:
                is_safe[grid[i, j]], inflow, degree = True, inflow + system[i, height], degree + 1
        for i in range(height):
            decoder[grid[i, j]] = inflow / degree - system[i, height]
    return total, is_safe, decoder


@step
def make_child(limits: np.ndarray, which: int, value: int, above: int, child: np.ndarray) -> None:
    """The side of a branch on which an end is at most ``value`` (above = 0), or above it (1)."""
    for at in range(limits.shape[1]):
        child[0, at], child[1, at] = limits[0, at], limits[1, at]
    child[1 - above, which] = value + above
    narrow(child)


@kernel
def choose_branch(limits: np.ndarray, ties: np.ndarray, width: int, m: int, target: float) -> tuple[int, int]:
    """Try every branch, and take the one whose two sides promise the smallest subtrees.

    The promise is a heuristic: it grows with the conductance still missing and with the cells undecided.
    """
    height = limits.shape[1] // 2
    child, system, columns = limits.copy(), np.empty((height, height + 1)), np.empty(width + 1)
    best, record = (-1, -1), np.inf
    for which in range(2 * height):
        for value in range(limits[0, which], limits[1, which]):
            score = 0.0
            for above in range(2):
                make_child(limits, which, value, above, child)
                fewest, most = cell_counts(child)
                if fewest <= m <= most:
                    gap = max(1 - conductance(child, ties, system, columns) / target, 0.0)
                    freedom = np.sqrt(float((m - fewest) * (most - m)))
                    score += np.sqrt(gap) * np.exp(_GROWTH * freedom) * (1 + most - fewest)
            if score < record or best[0] < 0:
                best, record = (which, value), score
    return best
