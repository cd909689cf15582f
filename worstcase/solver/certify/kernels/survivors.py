"""Writes a tree whose leaves are decoders on the columns that are kept.

The kept columns are held as a Cholesky factorisation with one level per column. Level d has, for every
column, the squared norm and the sum that are left once the first d kept ones are projected out.
"""

from typing import NamedTuple

import numpy as np

from worstcase.solver.certify.kernels.leaves import (
    BRANCH,
    BYTES_PER_NUMBER,
    DECODER,
    NEAR,
    put_line,
    round_decoder,
)
from worstcase.support.jit import kernel, step

FREE, KEPT, LOST = 0, 1, 2
_TRIED = 3  # kept by a branch whose other side is still to come
_DEPENDENT = 1e-13  # a column with less of its squared norm left gets weight 0


class _Levels(NamedTuple):
    columns: np.ndarray
    factor: np.ndarray
    norms: np.ndarray
    sums: np.ndarray
    gains: np.ndarray


@kernel
def _first_level(matrix: np.ndarray, sums: np.ndarray) -> _Levels:
    size = len(sums)
    shape = (size + 1, size)
    levels = _Levels(
        np.empty(size, np.int64), np.empty(shape), np.empty(shape), np.empty(shape), np.zeros(size + 1)
    )
    for j in range(size):
        levels.norms[0, j], levels.sums[0, j] = matrix[j, j], sums[j]
    return levels


@step
def _keep(levels: _Levels, depth: int, matrix: np.ndarray, column: int) -> None:
    """Make level depth + 1 by keeping ``column``."""
    row, norm, size = levels.factor[depth], levels.norms[depth, column], len(matrix)
    scale = 1 / np.sqrt(norm) if norm > _DEPENDENT * matrix[column, column] else 0.0
    for j in range(size):
        row[j] = matrix[column, j]
    for earlier in range(depth):
        other = levels.factor[earlier]
        share = other[column]
        for j in range(size):
            row[j] -= share * other[j]
    along = levels.sums[depth, column] * scale
    for j in range(size):
        row[j] *= scale
        levels.norms[depth + 1, j] = levels.norms[depth, j] - row[j] * row[j]
        levels.sums[depth + 1, j] = levels.sums[depth, j] - row[j] * along
    levels.columns[depth], levels.gains[depth + 1] = column, levels.gains[depth] + along * along


@step
def _solve(levels: _Levels, depth: int, decoder: np.ndarray) -> None:
    """The least-squares decoder on the kept columns, by back substitution."""
    decoder[:] = 0.0
    for level in range(depth - 1, -1, -1):
        row, column = levels.factor[level], levels.columns[level]
        if row[column] > 0:
            rest = levels.sums[level, column] / row[column]
            for later in levels.columns[level + 1 : depth]:
                rest -= row[later] * decoder[later]
            decoder[column] = rest / row[column]


@step
def _choose(
    levels: _Levels, depth: int, matrix: np.ndarray, costs: np.ndarray, state: np.ndarray, budget: int
) -> tuple[int, int]:
    """The free column that adds most gain, those too dear to lose first; and the cost of all free ones."""
    best, record, total = -1, (False, -1.0), 0
    for j in range(len(state)):
        if state[j] == FREE:
            total += costs[j]
            norm = levels.norms[depth, j]
            gain = levels.sums[depth, j] ** 2 / norm if norm > _DEPENDENT * matrix[j, j] else 0.0
            if best < 0 or (costs[j] > budget, gain) > record:
                best, record = j, (costs[j] > budget, gain)
    return best, total


@step
def _safe_columns(state: np.ndarray, costs: np.ndarray, budget: int, columns: np.ndarray) -> int:
    count = 0
    for j in range(len(state)):
        if state[j] != LOST and (state[j] != FREE or costs[j] > budget):
            columns[count] = j
            count += 1
    return count


@kernel
def _open_nodes(state: np.ndarray, trail: np.ndarray) -> np.ndarray:
    """The current node, then the other side of each branch above it: the order of the proof."""
    nodes, count = np.empty((len(trail) + 1, len(state)), np.int8), 0
    for at in range(len(trail), -1, -1):
        if at == len(trail) or state[trail[at]] == _TRIED:
            if at < len(trail):
                state[trail[at]] = LOST
            for j in range(len(state)):
                nodes[count, j] = KEPT if state[j] == _TRIED else state[j]
            count += 1
        if at < len(trail):
            state[trail[at]] = FREE
    return nodes[:count]


@kernel
def cover(
    matrix: np.ndarray,
    sums: np.ndarray,
    costs: np.ndarray,
    start: np.ndarray,
    budget: int,
    target: float,
    quota: int,
    must_branch: bool,
    text: np.ndarray,
) -> tuple[int, np.ndarray, bool]:
    """Write up to ``quota`` lines of the subtree at ``start`` into ``text``.

    Returns their length in bytes, the nodes that are left, and whether the first of those needs exact
    arithmetic. ``must_branch`` says that ``start`` has had it, and is no leaf.
    """
    size, state, levels = len(sums), start.copy(), _first_level(matrix, sums)
    trail, safe, weights = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    decoder = np.empty(size)
    depth = decided = at = 0  # trail[:decided] are the columns decided since start, in order
    for j in range(size):
        if state[j] == KEPT:
            _keep(levels, depth, matrix, j)
            depth += 1
        elif state[j] == LOST:
            budget -= costs[j]

    while quota and at + BYTES_PER_NUMBER * (size + 1) < len(text):
        is_near = levels.gains[depth] >= target * (1 - NEAR) and not must_branch
        if is_near:
            count = _safe_columns(state, costs, budget, safe)
            _solve(levels, depth, decoder)
            if round_decoder(matrix, sums, safe[:count], decoder, target, weights):
                at, quota = put_line(text, at, DECODER, weights[:count]), quota - 1
                while decided and state[trail[decided - 1]] != _TRIED:  # back to the last open branch
                    decided -= 1
                    if state[trail[decided]] == LOST:
                        budget += costs[trail[decided]]
                    else:
                        depth -= 1
                    state[trail[decided]] = FREE
                if not decided:
                    return at, np.empty((0, size), np.int8), False
                state[trail[decided - 1]] = LOST
                depth, budget = depth - 1, budget - costs[trail[decided - 1]]
                continue

        column, free_cost = _choose(levels, depth, matrix, costs, state, budget)
        if column >= 0 and costs[column] > budget:
            state[column], trail[decided] = KEPT, column
        elif is_near or free_cost <= budget:
            return at, _open_nodes(state, trail[:decided]), True
        else:
            state[column], trail[decided] = _TRIED, column
            at, quota, must_branch = (
                put_line(text, at, BRANCH, trail[decided : decided + 1]),
                quota - 1,
                False,
            )
        _keep(levels, depth, matrix, column)
        depth, decided = depth + 1, decided + 1
    return at, _open_nodes(state, trail[:decided]), False
