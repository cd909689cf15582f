"""The cheapest pair of paths in a tube that encloses exactly m cells, by dynamic programming.

A path runs from lattice point (0, 0) to (n1, n2). At a point it *owes* the area that it has yet to cover,
counted from the tube's lower limit. Each point keeps costs only for its *window*: the areas that a path
of such a pair can owe there.
"""

import math

from numpy.typing import NDArray

from worstcase.solver.bands.kernels.space import Space
from worstcase.solver.bands.kernels.tubes import END, HIGH, LOW, START
from worstcase.support.jit import inline_step, inner_step

FIRST, STOP, BASE = 0, 1, 2
"""A window holds the areas FIRST <= area < STOP, and an area's place in a table is BASE + area."""


@inner_step
def bound_steps(tube: NDArray, m: int, constant: float, space: Space) -> None:
    """Set ``through`` to ``constant`` plus the least cost of two paths around m cells that take each step."""
    surplus, start_room, end_room = m, 0, 0  # the surplus is the area of END less that of START
    for i in range(tube.shape[2]):
        surplus -= tube[END, LOW, i] - tube[START, LOW, i]
        start_room += tube[START, HIGH, i] - tube[START, LOW, i]
        end_room += tube[END, HIGH, i] - tube[END, LOW, i]
    _sweep_back(tube, START, -surplus, end_room - surplus, space)
    _sweep_back(tube, END, surplus, start_room + surplus, space)
    _sweep_on(tube, START, END, surplus, constant, space)
    _sweep_on(tube, END, START, -surplus, constant, space)


@inner_step
def _sweep_back(tube: NDArray, path: int, least: int, most: int, space: Space) -> None:
    """Fill ``behind[path]`` for the paths whose whole area is from ``least`` to ``most``."""
    n1, n2 = space.edges.shape
    behind, windows = space.behind[path], space.windows[path]
    down, right = space.down[path], space.right[path]
    _lay_windows(tube[path], least, most, windows)
    cost = 0.0
    for j in range(n2, tube[path, LOW, n1 - 1] - 1, -1):
        _fill(behind, windows[n1, j], cost)
        cost += right[n1, j - 1] if j > tube[path, LOW, n1 - 1] else 0.0
    for i in range(n1 - 1, -1, -1):
        low, high = tube[path, LOW, i], tube[path, HIGH, i]
        for j in range(high, (tube[path, LOW, i - 1] if i > 0 else 0) - 1, -1):
            _fill(behind, windows[i, j], math.inf)
            if j < high:
                _relax(behind, windows[i, j], windows[i, j + 1], 0, right[i, j])
            if j >= low:
                _relax(behind, windows[i, j], windows[i + 1, j], j - low, down[i, j])


@inner_step
def _sweep_on(tube: NDArray, path: int, other: int, surplus: int, constant: float, space: Space) -> None:
    """Fill ``ahead``, which starts with the cost of the other path, whose area is larger by ``surplus``."""
    ahead, windows, down, right = space.ahead, space.windows[path], space.down[path], space.right[path]
    origin = windows[0, 0]
    for area in range(origin[FIRST], origin[STOP]):
        place = space.windows[other, 0, 0, BASE] + area + surplus
        ahead[origin[BASE] + area] = constant + space.behind[other, place]
    first = reached = 0
    for i in range(tube.shape[2]):
        low, high = tube[path, LOW, i], tube[path, HIGH, i]
        for j in range(first, high):
            if j >= reached:
                _fill(ahead, windows[i, j + 1], math.inf)
            _relax(ahead, windows[i, j + 1], windows[i, j], 0, right[i, j])
        for j in range(low, high + 1):
            _fill(ahead, windows[i + 1, j], math.inf)
            _relax(ahead, windows[i + 1, j], windows[i, j], low - j, down[i, j])
            space.through[path, i, j] = _least_sum(ahead, space.behind[path], windows[i + 1, j])
        first, reached = low, high


@inner_step
def _lay_windows(limits: NDArray, least: int, most: int, windows: NDArray) -> None:
    """Give each point of the tube its window, and the windows consecutive places.

    A path at (i, j) owes at least what column j leaves to the rows from i on, and at most all their room.
    It has covered at most what column j leaves to the earlier rows.
    """
    n1, n2 = windows.shape[0] - 1, windows.shape[1] - 1
    room = used = 0
    for i in range(n1):
        room += limits[HIGH, i] - limits[LOW, i]
    for i in range(n1 + 1):
        first = limits[LOW, i - 1] if i > 0 else 0
        owed = covered = 0
        for k in range(i):
            covered += min(first, limits[HIGH, k]) - limits[LOW, k]
        top, bottom = 0, i  # rows top <= k < i can pass column j, and rows i <= k < bottom need not
        for j in range(first, (limits[HIGH, i] if i < n1 else n2) + 1):
            start = max(owed, least - covered)
            stop = max(start, min(room, most) + 1)
            windows[i, j, FIRST], windows[i, j, STOP], windows[i, j, BASE] = start, stop, used - start
            used += stop - start
            while top < i and limits[HIGH, top] <= j:
                top += 1
            while bottom < n1 and limits[LOW, bottom] <= j:
                bottom += 1
            covered, owed = covered + i - top, owed + bottom - i
        room -= limits[HIGH, i] - limits[LOW, i] if i < n1 else 0


@inline_step
def _fill(table: NDArray, window: NDArray, cost: float) -> None:
    costs = table[window[BASE] + window[FIRST] :]
    for k in range(window[STOP] - window[FIRST]):
        costs[k] = cost


@inline_step
def _relax(table: NDArray, target: NDArray, source: NDArray, shift: int, cost: float) -> None:
    """Lower each cost in the window ``target`` to ``cost`` plus that of area - ``shift`` in ``source``."""
    first = max(target[FIRST], source[FIRST] + shift)
    lowered, costs = table[target[BASE] + first :], table[source[BASE] + first - shift :]
    for k in range(min(target[STOP], source[STOP] + shift) - first):
        lowered[k] = min(lowered[k], costs[k] + cost)


@inline_step
def _least_sum(ahead: NDArray, behind: NDArray, window: NDArray) -> float:
    before, after = ahead[window[BASE] + window[FIRST] :], behind[window[BASE] + window[FIRST] :]
    least = math.inf
    for k in range(window[STOP] - window[FIRST]):
        least = min(least, before[k] + after[k])
    return least
