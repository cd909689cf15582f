"""Simulated annealing of a 0/1 matrix towards target loads and overlaps.

Invariant: ``excess`` is GᵀG minus the targets, and the deviation is the sum of its absolute values on and
above the diagonal.
"""

import numpy as np

from worstcase.support.jit import kernel, step


@step
def _flip(matrix: np.ndarray, excess: np.ndarray, piece: int, worker: int) -> float:
    """Flip one entry, and return the change in the deviation."""
    sign = 1 - 2 * matrix[piece, worker]
    matrix[piece, worker] = 1
    change = 0.0
    for other in range(matrix.shape[1]):
        if matrix[piece, other]:
            before = excess[worker, other]
            excess[worker, other] = excess[other, worker] = before + sign
            change += abs(before + sign) - abs(before)
    matrix[piece, worker] = sign > 0
    return change


@step
def _flip_all(matrix: np.ndarray, excess: np.ndarray, move: np.ndarray, count: int) -> float:
    change = 0.0
    for index in range(count):
        change += _flip(matrix, excess, move[index, 0], move[index, 1])
    return change


@step
def _draw_move(matrix: np.ndarray, allowed: np.ndarray, move: np.ndarray) -> int:
    """Fill ``move`` with entries to flip, and count them: 0 if a row's weight would not be allowed.

    One entry changes a load; two move a piece within a row or within a column; four keep both sums.
    """
    k, n = matrix.shape
    piece, other_piece = np.random.randint(k), np.random.randint(k)
    worker, other_worker = np.random.randint(n), np.random.randint(n)
    held, kind = matrix[piece, worker], np.random.randint(8)
    in_row, in_column = matrix[piece, other_worker] != held, matrix[other_piece, worker] != held
    move[0, 0], move[0, 1] = piece, worker
    move[1, 0], move[1, 1] = piece, other_worker
    move[2, 0], move[2, 1] = other_piece, worker
    move[3, 0], move[3, 1] = other_piece, other_worker
    if in_row and in_column and matrix[other_piece, other_worker] == held:
        return 4
    if in_row and kind < 2:
        return 2
    sign = 1 - 2 * held
    if kind < 5 or not allowed[matrix[piece].sum() + sign]:
        return 0
    if kind == 5:
        return 1
    move[1, 0], move[1, 1] = other_piece, worker
    return 2 if in_column and allowed[matrix[other_piece].sum() - sign] else 0


@kernel
def anneal(
    matrix: np.ndarray,
    excess: np.ndarray,
    allowed: np.ndarray,
    best: np.ndarray,
    record: float,
    temperature: float,
    steps: int,
    seed: int,
) -> float:
    """Take Metropolis steps, keep in ``best`` any matrix that beats ``record``, and return the record."""
    np.random.seed(seed)
    move = np.zeros((4, 2), np.int64)
    deviation = (np.abs(excess).sum() + np.abs(np.diag(excess)).sum()) / 2
    # Invariant: outside the rows marked stale, which are the first of ``pending``, best equals matrix.
    stale, pending, waiting = np.ones(len(matrix), np.bool_), np.arange(len(matrix)), len(matrix)
    for _ in range(steps):
        count = _draw_move(matrix, allowed, move)
        change = _flip_all(matrix, excess, move, count)
        if change > 1e-9 and change > -temperature * np.log(np.random.random()):
            _flip_all(matrix, excess, move, count)
            continue
        deviation += change
        for piece in move[:count, 0]:
            if not stale[piece]:
                stale[piece], pending[waiting], waiting = True, piece, waiting + 1
        if deviation < record - 1e-9:
            record = deviation
            _copy_rows(matrix, best, pending[:waiting], stale)
            waiting = 0
    return record


@step
def _copy_rows(source: np.ndarray, target: np.ndarray, pieces: np.ndarray, stale: np.ndarray) -> None:
    for piece in pieces:
        stale[piece] = False
        for worker in range(source.shape[1]):
            target[piece, worker] = source[piece, worker]
