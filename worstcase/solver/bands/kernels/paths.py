"""The cheapest pair of paths in a tube that encloses exactly m cells, by dynamic programming.

A path runs from lattice point (0, 0) to (n1, n2). Its area is counted from the tube's lower limit.
"""

import math

from numpy.typing import NDArray

from worstcase.solver.bands.kernels.space import Space
from worstcase.solver.bands.kernels.tubes import END, HIGH, LOW, START
from worstcase.support.jit import inline_step, inner_step


@inner_step
def bound_steps(tube: NDArray, m: int, constant: float, space: Space) -> None:
    """Set ``through`` to ``constant`` plus the least cost of two paths around m cells that take each step."""
    surplus = m  # the area of END less that of START
    for i in range(tube.shape[2]):
        surplus -= tube[END, LOW, i] - tube[START, LOW, i]
    start_room, end_room = _sweep_back(tube, START, space), _sweep_back(tube, END, space)
    _seed(space.ahead[0], end_room, space.behind[START, 0, 0], start_room, -surplus, constant)
    _sweep_on(tube, END, end_room, space)
    _seed(space.ahead[0], start_room, space.behind[END, 0, 0], end_room, surplus, constant)
    _sweep_on(tube, START, start_room, space)


@inline_step
def _seed(costs: NDArray, room: int, other: NDArray, other_room: int, shift: int, constant: float) -> None:
    """Each area of one path fixes that of the other, and with it the least cost of the other."""
    for area in range(room + 1):
        costs[area] = constant + other[area + shift] if 0 <= area + shift <= other_room else math.inf


@inner_step
def _sweep_back(tube: NDArray, path: int, space: Space) -> int:
    """Fill ``behind[path]``, and return the largest area."""
    n1, n2 = space.edges.shape
    behind, down, right = space.behind[path], space.down[path], space.right[path]
    behind[n1, n2, 0] = 0.0
    for j in range(n2 - 1, tube[path, LOW, n1 - 1] - 1, -1):
        behind[n1, j, 0] = behind[n1, j + 1, 0] + right[n1, j]
    room = 0
    for i in range(n1 - 1, -1, -1):
        low, high = tube[path, LOW, i], tube[path, HIGH, i]
        below, room = room, room + high - low
        for j in range(high, (tube[path, LOW, i - 1] if i > 0 else 0) - 1, -1):
            here = behind[i, j]
            if j < high:
                _add(here, behind[i, j + 1], right[i, j], room)
            else:
                for area in range(room + 1):
                    here[area] = math.inf
            if j >= low:
                _relax(here[j - low :], behind[i + 1, j], down[i, j], below)
    return room


@inner_step
def _sweep_on(tube: NDArray, path: int, room: int, space: Space) -> None:
    """Invariant: ``ahead[j, a]`` is the least cost, other path included, of reaching (i, j) owing area a."""
    ahead, down, right = space.ahead, space.down[path], space.right[path]
    first = reached = 0
    for i in range(tube.shape[2]):
        low, high = tube[path, LOW, i], tube[path, HIGH, i]
        for j in range(first, high):
            if j < reached:
                _relax(ahead[j + 1], ahead[j], right[i, j], room)
            else:
                _add(ahead[j + 1], ahead[j], right[i, j], room)
        room -= high - low
        for j in range(low, high + 1):
            here, rest, least = ahead[j], space.behind[path, i + 1, j], math.inf
            for area in range(room + 1):
                here[area] = here[area + j - low] + down[i, j]
                least = min(least, here[area] + rest[area])
            space.through[path, i, j] = least
        first, reached = low, high


@inline_step
def _add(target: NDArray, costs: NDArray, cost: float, room: int) -> None:
    for area in range(room + 1):
        target[area] = costs[area] + cost


@inline_step
def _relax(target: NDArray, costs: NDArray, cost: float, room: int) -> None:
    for area in range(room + 1):
        target[area] = min(target[area], costs[area] + cost)
