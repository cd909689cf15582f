"""Finding bad straggler sets of a candidate, in floating point.

With H the inverse of the Gram matrix and w the best decoder, losing the workers S adds w_Sᵀ H_SS⁻¹ w_S to
the residual. A small ridge makes every Gram matrix invertible, and overstates a residual slightly.

Stragglers are eliminated one at a time, as in a Cholesky factorisation of H_SS. After d of them, level d
of the workspace holds the residual so far, and for each other worker its diagonal of H and its weight.
"""

from typing import NamedTuple

import numpy as np

from worstcase.support.jit import inline_step, inner_step

RIDGE = 1e-7  # times the load


class Workspace(NamedTuple):
    inverse: np.ndarray  # n × n
    triangle: np.ndarray  # n × n
    factor: np.ndarray  # s × n
    diagonal: np.ndarray  # (s + 1) × n
    weight: np.ndarray  # (s + 1) × n
    residual: np.ndarray  # s + 1
    coordinates: np.ndarray  # n
    trial: np.ndarray  # s workers
    worst: np.ndarray  # s workers


def workspace(n: int, s: int) -> Workspace:
    shapes = (n, n), (n, n), (s, n), (s + 1, n), (s + 1, n), (s + 1,), (n,)
    return Workspace._make([*map(np.zeros, shapes), np.zeros(s, np.int64), np.zeros(s, np.int64)])


@inner_step
def _invert_cholesky(gram: np.ndarray, lower: np.ndarray, inverse: np.ndarray) -> None:
    """Factor the ridged Gram matrix into ``lower``; ``inverse`` gets that factor's inverse, transposed."""
    for i in range(len(gram)):
        for j in range(i + 1):
            total = gram[i, j] * (1 + RIDGE * (i == j))
            for m in range(j):
                total -= lower[i, m] * lower[j, m]
            lower[i, j] = np.sqrt(total) if i == j else total * inverse[j, j]
        inverse[i, i] = 1 / lower[i, i]
        for j in range(i):
            total = 0.0
            for m in range(j, i):
                total -= lower[i, m] * inverse[j, m]
            inverse[j, i] = total * inverse[i, i]


@inner_step
def prepare(gram: np.ndarray, k: int, work: Workspace) -> None:
    """Fill level 0. The entries are 0 and 1 and loads are equal, so every column sum is gram[0, 0]."""
    n, inverse, triangle = len(gram), work.inverse, work.triangle
    _invert_cholesky(gram, inverse, triangle)
    work.residual[0] = k
    for m in range(n):
        coordinate = 0.0
        for i in range(m + 1):
            coordinate += triangle[i, m] * gram[0, 0]
        work.residual[0] -= coordinate**2
        work.coordinates[m] = coordinate
    for i in range(n):
        for j in range(i + 1):
            total = 0.0
            for m in range(i, n):
                total += triangle[i, m] * triangle[j, m]
            inverse[i, j] = inverse[j, i] = total
        total = 0.0
        for m in range(i, n):
            total += triangle[i, m] * work.coordinates[m]
        work.weight[0, i], work.diagonal[0, i] = total, inverse[i, i]


@inner_step
def nullity(gram: np.ndarray, work: Workspace) -> float:
    """Nearly the number of zero eigenvalues of the Gram matrix: each adds 1/ridge to the trace of H."""
    trace = 0.0
    for worker in range(len(gram)):
        trace += work.diagonal[0, worker]
    return trace * RIDGE * gram[0, 0]


@inline_step
def _with_one_more(work: Workspace, level: int, worker: int) -> float:
    return work.residual[level] + work.weight[level, worker] ** 2 / work.diagonal[level, worker]


@inline_step
def _eliminate(work: Workspace, level: int, worker: int, first: int) -> None:
    """Fill the next level, for the workers from ``first`` on."""
    scale = 1 / np.sqrt(work.diagonal[level, worker])
    coordinate = work.weight[level, worker] * scale
    work.residual[level + 1] = work.residual[level] + coordinate**2
    for other in range(first, len(work.inverse)):
        entry = work.inverse[worker, other]
        for earlier in range(level):
            entry -= work.factor[earlier, worker] * work.factor[earlier, other]
        work.factor[level, other] = entry = entry * scale
        work.diagonal[level + 1, other] = work.diagonal[level, other] - entry**2
        work.weight[level + 1, other] = work.weight[level, other] - entry * coordinate


@inline_step
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner_step
def residual_of(work: Workspace, stragglers: np.ndarray) -> float:
    for level in range(len(stragglers) - 1):
        _eliminate(work, level, stragglers[level], 0)
    return _with_one_more(work, len(stragglers) - 1, stragglers[-1])


@inner_step
def enumerate_sets(work: Workspace, leaders: np.ndarray, enough: float) -> float:
    """The largest residual, or the first above ``enough``; its set is left in ``work.worst``.

    By symmetry it is enough to try the sets whose first worker leads its orbit.
    """
    n, path, last = len(work.inverse), work.trial, len(work.trial) - 1
    largest, level = -np.inf, 0
    path[0] = -1
    while level >= 0 and largest <= enough:
        if level == last:
            for worker in range(path[level] + 1, n):
                residual = _with_one_more(work, level, worker)
                if residual > largest:
                    largest, path[level] = residual, worker
                    copy(path, work.worst)
            level -= 1
            continue
        path[level] += 1
        if path[level] + last - level >= n:
            level -= 1
        elif level or leaders[path[level]]:
            _eliminate(work, level, path[level], path[level] + 1)
            path[level + 1] = path[level]
            level += 1
    return largest


@inline_step
def is_among(worker: int, workers: np.ndarray, count: int) -> bool:
    found = False
    for index in range(count):
        found |= workers[index] == worker
    return found


@inner_step
def climb(work: Workspace, stragglers: np.ndarray, enough: float) -> float:
    """Exchange each straggler in turn for the worst replacement, until none helps or ``enough`` is passed."""
    last = len(stragglers) - 1
    largest, idle = -np.inf, 0
    while idle <= last and largest <= enough:
        oldest = stragglers[0]
        for level in range(last):
            stragglers[level] = stragglers[level + 1]
            _eliminate(work, level, stragglers[level], 0)
        stragglers[last], idle = oldest, idle + 1
        for worker in range(len(work.inverse)):
            residual = _with_one_more(work, last, worker)
            if residual > largest + 1e-9 and not is_among(worker, stragglers, last):
                largest, stragglers[last], idle = residual, worker, 1
    return largest
