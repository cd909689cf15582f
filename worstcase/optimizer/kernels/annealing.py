"""Simulated annealing of a 0/1 matrix on its worst residual.

Invariants: every worker keeps its load; the matrix is unchanged when pieces and workers both move to their
successors; ``gram`` is its Gram matrix.

A matrix's energy is its worst residual, discounted for each dependency among its workers: the best codes
tend to have several, and one gained seldom pays at once.

The energy that a move may reach is drawn before the move is valued. Most moves can then be rejected by
one of the bad straggler sets met before, which are kept with the most recently useful first.
"""

from typing import NamedTuple

import numpy as np

from worstcase.optimizer.kernels.adversary import (
    Workspace,
    climb,
    copy,
    enumerate_sets,
    is_among,
    nullity,
    prepare,
    residual_of,
)
from worstcase.support.jit import inline_step, inner_step, kernel

CURRENT, BEST, CANDIDATES, REJECTED_CHEAPLY = range(4)  # the entries of Walk.figures
_CLIMBS = 6
_TRIES = 30


class Walk(NamedTuple):
    matrix: np.ndarray  # k × n
    gram: np.ndarray
    next_piece: np.ndarray
    next_worker: np.ndarray
    leaders: np.ndarray  # whether a worker is the first of its orbit
    bad_sets: np.ndarray  # rows of s workers
    best: np.ndarray  # k × n
    figures: np.ndarray
    rank_bias: float


@inline_step
def _orbit_size(walk: Walk, piece: int, worker: int) -> int:
    size, row, column = 1, walk.next_piece[piece], walk.next_worker[worker]
    while row != piece or column != worker:
        size, row, column = size + 1, walk.next_piece[row], walk.next_worker[column]
    return size


@inner_step
def _flip_orbit(walk: Walk, piece: int, worker: int) -> None:
    for _ in range(_orbit_size(walk, piece, worker)):
        sign = 1 - 2 * walk.matrix[piece, worker]
        walk.matrix[piece, worker] = 0
        for other in range(len(walk.gram)):
            walk.gram[worker, other] += sign * walk.matrix[piece, other]
            walk.gram[other, worker] = walk.gram[worker, other]
        walk.gram[worker, worker] += sign
        walk.matrix[piece, worker] = sign > 0
        piece, worker = walk.next_piece[piece], walk.next_worker[worker]


@inner_step
def _exchange(walk: Walk, worker: int, piece: int, other_piece: int) -> None:
    """Swap two entries of a worker, and likewise all round their orbits. Doing it again undoes it."""
    _flip_orbit(walk, piece, worker)
    _flip_orbit(walk, other_piece, worker)


@inner_step
def _can_exchange(walk: Walk, worker: int, held: int, free: int) -> bool:
    if walk.matrix[held, worker] <= walk.matrix[free, worker]:
        return False
    return _orbit_size(walk, held, worker) == _orbit_size(walk, free, worker)


@inner_step
def _partner(walk: Walk, worker: int, held: int, free: int) -> int:
    """Another worker that can make this exchange, or -1."""
    for _ in range(_TRIES):
        other = np.random.randint(len(walk.gram))
        if other != worker and _can_exchange(walk, other, held, free):
            return other
    return -1


@inner_step
def _move_to_front(bad_sets: np.ndarray, index: int) -> None:
    for row in range(index, 0, -1):
        for column in range(bad_sets.shape[1]):
            bad_sets[row, column], bad_sets[row - 1, column] = (
                bad_sets[row - 1, column],
                bad_sets[row, column],
            )


@inner_step
def _draw_start(matrix: np.ndarray, stragglers: np.ndarray) -> None:
    """The holders of a random piece, which can wipe it out, and then random workers."""
    k, n = matrix.shape
    count, piece = 0, np.random.randint(k)
    for worker in range(n):
        if matrix[piece, worker] and count < len(stragglers):
            stragglers[count], count = worker, count + 1
    while count < len(stragglers):
        stragglers[count] = np.random.randint(n)
        count += not is_among(stragglers[count], stragglers, count)


@inner_step
def _climb_from_several(walk: Walk, work: Workspace, enough: float) -> float:
    """Climb from the set in ``work.worst`` and from new starts, and leave the worst found there."""
    largest = climb(work, work.worst, enough)
    for _ in range(_CLIMBS):
        if largest <= enough:
            _draw_start(walk.matrix, work.trial)
            residual = climb(work, work.trial, enough)
            if residual > largest:
                largest = residual
                copy(work.trial, work.worst)
    return largest


@inner_step
def _worst_residual(walk: Walk, work: Workspace, exhaustive: bool, enough: float) -> float:
    """The worst residual that can be found, or any above ``enough``."""
    if len(work.worst) == 0:
        return work.residual[0]
    known = -np.inf
    for index in range(len(walk.bad_sets)):
        residual = residual_of(work, walk.bad_sets[index])
        if residual > enough:
            _move_to_front(walk.bad_sets, index)
            walk.figures[REJECTED_CHEAPLY] += 1
            return residual
        if residual > known:
            known = residual
            copy(walk.bad_sets[index], work.worst)
    found = (
        enumerate_sets(work, walk.leaders, enough) if exhaustive else _climb_from_several(walk, work, enough)
    )
    if found > known + 1e-9:
        copy(work.worst, walk.bad_sets[-1])
        _move_to_front(walk.bad_sets, len(walk.bad_sets) - 1)
    return found


@inner_step
def _accepts(walk: Walk, work: Workspace, exhaustive: bool, ceiling: float) -> bool:
    """Value the matrix, and take it as the current one if its energy is at most ``ceiling``."""
    prepare(walk.gram, len(walk.matrix), work)
    walk.figures[CANDIDATES] += 1
    discount = np.exp(walk.rank_bias * nullity(walk.gram, work))
    residual = _worst_residual(walk, work, exhaustive, ceiling * discount)
    if not residual <= ceiling * discount:
        return False
    walk.figures[CURRENT] = residual / discount
    if residual < walk.figures[BEST]:
        walk.figures[BEST] = residual
        for piece in range(len(walk.matrix)):
            copy(walk.matrix[piece], walk.best[piece])
    return True


@kernel
def anneal(walk: Walk, work: Workspace, exhaustive: bool, temperature: float, moves: int, seed: int) -> None:
    """Try ``moves`` moves. The temperature is relative: a share of the current energy."""
    np.random.seed(seed)
    k, n = walk.matrix.shape
    if walk.figures[CURRENT] == np.inf:
        _accepts(walk, work, exhaustive, walk.figures[CURRENT])
    for _ in range(moves):
        worker, held, free = np.random.randint(n), np.random.randint(k), np.random.randint(k)
        while not walk.matrix[held, worker]:
            held = np.random.randint(k)
        if not _can_exchange(walk, worker, held, free):
            continue
        _exchange(walk, worker, held, free)
        # Usually a second worker makes the opposite exchange, which keeps each piece's redundancy.
        partner = _partner(walk, worker, free, held) if np.random.random() < 0.75 else -1
        if partner >= 0:
            _exchange(walk, partner, held, free)
        ceiling = walk.figures[CURRENT] * (1 - temperature * np.log(1 - np.random.random())) + 1e-6
        if not _accepts(walk, work, exhaustive, ceiling):
            if partner >= 0:
                _exchange(walk, partner, held, free)
            _exchange(walk, worker, held, free)
