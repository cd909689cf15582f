"""Deciding one worker, in place.

Keeping a worker is a Cholesky step on the Schur complement and only shrinks its inverse. Straggling one
is the mirror image. Invariant: the node's matrices and vectors describe exactly its free workers.
"""

import math
from typing import cast

import numpy as np

from worstcase.solver.search.kernels.algebra import subtract, subtract_gram
from worstcase.solver.search.kernels.lanes import WIDTH, load, splat, store
from worstcase.solver.search.kernels.layout import (
    CORRELATION,
    DIMENSIONS,
    INVERSE,
    KEPT,
    SCHUR,
    STRAGGLED,
    VECTORS,
    WEIGHT,
    Workspace,
)
from worstcase.support.jit import inner_step

# For a plain 0 or 1, Numba would compile each callee once more.
NO_STEP, ONE_STEP = cast(int, np.intp(0)), cast(int, np.intp(1))


@inner_step
def delete(matrix: np.ndarray, slot: int, last: int) -> None:
    """Move the last row and column over those of ``slot``."""
    for start in range(0, last + 1, WIDTH):
        store(matrix[slot], start, load(matrix[last], start))
    for row in range(last):
        matrix[row, slot] = matrix[row, last]


@inner_step
def _eliminate(
    matrix: np.ndarray, vector: np.ndarray, pivots: np.ndarray, owed: int, slot: int, last: int
) -> tuple[float, float]:
    """Begin a Cholesky step on ``slot``, and delete it. Returns its pivot, and vector[slot]² over that.

    Invariant: the true matrix is this one less PᵀP, for the first ``owed`` rows P of ``pivots``.
    The step adds one such row.
    """
    row = pivots[owed]
    for start in range(0, last + 1, WIDTH):
        lanes = load(matrix[slot], start)
        for earlier in range(owed):
            lanes = lanes - load(pivots[earlier], start) * pivots[earlier, slot]
        store(row, start, lanes)
    pivot = row[slot]
    scale = 1.0 / math.sqrt(pivot)
    share = vector[slot] * scale
    for start in range(0, last + 1, WIDTH):
        store(row, start, load(row, start) * scale)
    subtract(vector, row, share, 0, last + 1)
    for each in range(owed + 1):
        pivots[each, slot] = pivots[each, last]
        store(pivots[each], last, splat(0.0))
    delete(matrix, slot, last)
    return pivot, share * share


@inner_step
def retire(space: Workspace, level: int, slot: int, kept: bool) -> None:
    """Record the decision, and move the last free worker into ``slot``."""
    node = space.nodes[level]
    last = node["free"] - 1
    worker, moved = space.workers[level, slot], space.workers[level, last]
    for vector in range(VECTORS):
        space.vectors[level, vector, slot] = space.vectors[level, vector, last]
        space.vectors[level, vector, last] = 0.0
    space.workers[level, slot] = moved
    space.slots[level, moved] = slot
    space.slots[level, worker] = KEPT if kept else STRAGGLED
    space.path[node["depth"]] = ~worker if kept else worker
    node["depth"] += 1
    node["free"] = last


@inner_step
def begin_keeping(space: Workspace, level: int, slot: int, owed: int) -> None:
    """Keep a worker after ``owed`` others, but leave the update of the matrix to `finish_keeping`."""
    node, correlation = space.nodes[level], space.vectors[level, CORRELATION]
    last = node["free"] - 1
    pivot, fall = _eliminate(space.matrices[level, SCHUR], correlation, space.pivots, owed, slot, last)
    node["denominator"] *= max(1.0, pivot * space.norms[space.workers[level, slot]])
    node["residual"] -= fall
    if space.rules[0]["use_inverse"]:
        delete(space.matrices[level, INVERSE], slot, last)
    retire(space, level, slot, True)


@inner_step
def finish_keeping(space: Workspace, level: int, owed: int) -> None:
    subtract_gram(space.matrices[level, SCHUR], space.pivots, owed, space.nodes[level]["free"])


@inner_step
def keep(space: Workspace, level: int, slot: int) -> None:
    begin_keeping(space, level, slot, NO_STEP)
    finish_keeping(space, level, ONE_STEP)


@inner_step
def straggle(space: Workspace, level: int, slot: int) -> None:
    node = space.nodes[level]
    last = node["free"] - 1
    delete(space.matrices[level, SCHUR], slot, last)
    if space.rules[0]["use_inverse"]:
        inverse, weight = space.matrices[level, INVERSE], space.vectors[level, WEIGHT]
        node["floor"] += _eliminate(inverse, weight, space.pivots, NO_STEP, slot, last)[1]
        subtract_gram(inverse, space.pivots, ONE_STEP, last)
    node["quota"] -= 1
    retire(space, level, slot, False)


@inner_step
def copy_rows(source: np.ndarray, target: np.ndarray, rows: int, columns: int) -> None:
    for row in range(rows):
        for start in range(0, columns, WIDTH):
            store(target[row], start, load(source[row], start))


@inner_step
def copy_node(space: Workspace, level: int) -> None:
    """Duplicate a node one level down."""
    child = level + 1
    space.nodes[child] = space.nodes[level]
    free = space.nodes[level]["free"]
    for matrix in range(2 if space.rules[0]["use_inverse"] else 1):
        copy_rows(space.matrices[level, matrix], space.matrices[child, matrix], free, free)
    copy_rows(space.vectors[level], space.vectors[child], space.vectors.shape[1], free)
    for dimension in range(DIMENSIONS):
        space.prices[child, dimension] = space.prices[level, dimension]
    for worker in range(space.slots.shape[1]):
        space.workers[child, worker] = space.workers[level, worker]
        space.slots[child, worker] = space.slots[level, worker]
    for watch in range(space.nodes[level]["watched"]):
        space.watches[child, watch, 0] = space.watches[level, watch, 0]
        space.watches[child, watch, 1] = space.watches[level, watch, 1]
