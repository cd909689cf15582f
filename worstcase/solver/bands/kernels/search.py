"""Depth-first branch and bound over tubes."""

import math

from numpy.typing import NDArray

from worstcase.solver.bands.kernels.costs import price_potentials, price_uniform
from worstcase.solver.bands.kernels.paths import bound_steps
from worstcase.solver.bands.kernels.space import Space
from worstcase.solver.bands.kernels.tubes import END, HIGH, LOW, START, freedom, narrow
from worstcase.support.jit import inline_step, inner_step, step

SHRINKAGE = 0.7
"""A tube that its bound shrinks to this share of its freedom is bounded again before it is split."""


@step
def search(
    tubes: NDArray, floors: NDArray, size: int, m: int, limit: float, budget: int, space: Space
) -> tuple[int, int, bool]:
    """Work on the stack ``tubes[:size]`` for at most ``budget`` nodes; returns (size, nodes, found).

    Invariant: every band of m cells with conductance below ``limit`` that `narrow` allows stays in a
    tube on the stack, and none in ``tubes[k]`` has conductance below ``floors[k]``. If ``found``, then
    ``tubes[size]`` is one band, taken off the stack, that the caller must value exactly.

    A node has four stages: narrowing, the bound of a uniform flow, narrowing, and the bound of potentials.
    """
    nodes = 0
    while size > 0 and nodes < budget:
        nodes += 1
        size -= 1
        tube = tubes[size]
        if floors[size] > limit or not _narrow_at(0, tube, limit, space):
            continue
        floor = trim(tube, m, price_uniform(tube, min(limit / m, 1.0), space), limit, space)
        _log(1, tube, space)
        if floor > limit or not _narrow_at(2, tube, limit, space):
            continue
        before = freedom(tube)
        floor = max(floor, trim(tube, m, price_potentials(tube, space), limit, space))
        _log(3, tube, space)
        if floor > limit:
            continue
        if before == 0:
            return size, nodes, True
        floors[size] = max(floors[size], floor)
        if freedom(tube) > SHRINKAGE * before:
            _split(tubes, floors, size, space)
            size += 1
        size += 1
    return size, nodes, False


@step
def trim(tube: NDArray, m: int, constant: float, limit: float, space: Space) -> float:
    """Bound a priced tube, and move its limits past the steps that only bands above ``limit`` take."""
    bound_steps(tube, m, constant, space)
    floor = _least(space.through[END, 0], tube[END, LOW, 0], tube[END, HIGH, 0])
    for path in range(2):
        for i in range(tube.shape[2]):
            low, high = tube[path, LOW, i], tube[path, HIGH, i]
            while low < high and space.through[path, i, low] > limit:
                low += 1
            while low < high and space.through[path, i, high] > limit:
                high -= 1
            tube[path, LOW, i], tube[path, HIGH, i] = low, high
    return floor


@inner_step
def _narrow_at(stage: int, tube: NDArray, limit: float, space: Space) -> bool:
    is_left = narrow(tube, limit, space)
    _log(stage, tube, space)
    return is_left


@inner_step
def _log(stage: int, tube: NDArray, space: Space) -> None:
    if len(space.trail):
        _copy(tube, space.trail[stage])


@inner_step
def _copy(tube: NDArray, target: NDArray) -> None:
    for path in range(2):
        for side in range(2):
            for row in range(tube.shape[2]):
                target[path, side, row] = tube[path, side, row]


@inner_step
def _split(tubes: NDArray, floors: NDArray, top: int, space: Space) -> None:
    """Replace the top tube by two halves, the more promising one on top."""
    tube = tubes[top]
    path, i, j = _choose_cell(tube, space)
    left = max(floors[top], _least(space.through[path, i], tube[path, LOW, i], j))
    right = max(floors[top], _least(space.through[path, i], j + 1, tube[path, HIGH, i]))
    _copy(tube, tubes[top + 1])
    at_left, at_right = (top + 1, top) if left <= right else (top, top + 1)
    tubes[at_left, path, HIGH, i], floors[at_left] = j, left
    tubes[at_right, path, LOW, i], floors[at_right] = j + 1, right


@inner_step
def _choose_cell(tube: NDArray, space: Space) -> tuple[int, int, int]:
    """An undecided cell near the middle of a row and a column that leave the bound much slack."""
    n1 = tube.shape[2]
    best, choice = -1.0, (START, 0, 0)
    for path in range(2):
        for i in range(n1):
            low, high = tube[path, LOW, i], tube[path, HIGH, i]
            for j in range(low, high):
                top, bottom = space.turns[path, LOW, j], space.turns[path, HIGH, j]
                score = space.stakes[path, i] * _balance(j, low, high)
                score += space.stakes[path, n1 + j] * _balance(i, top, bottom)
                if score > best:
                    best, choice = score, (path, i, j)
    return choice


@inline_step
def _balance(cell: int, low: int, high: int) -> float:
    """Largest for a cell in the middle of the range, and small at its ends."""
    return (cell - low + 0.5) * (high - cell - 0.5) / (high - low) ** 2


@inline_step
def _least(values: NDArray, low: int, high: int) -> float:
    least = math.inf
    for j in range(low, high + 1):
        least = min(least, values[j])
    return least
