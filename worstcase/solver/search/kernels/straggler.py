"""Straggler-side bounds. docs/theory/algorithms.md derives them.

With H the inverse and w the weights, straggling T raises the error from the floor by w_T' H_TT⁻¹ w_T.
Below, both are scaled so that H has a unit diagonal.
"""

import math

import numpy as np

from worstcase.solver.search.kernels.lanes import WIDTH, larger, load, splat, store
from worstcase.solver.search.kernels.layout import (
    EXCESS,
    INVERSE,
    LINEAR,
    SCALE,
    SCORE,
    SHIFT,
    WEIGHT,
    Workspace,
)
from worstcase.solver.search.kernels.selection import best_slot, largest_partners, largest_sums
from worstcase.support.jit import inner_step

UNBOUNDED = 4.0  # a score that no error reaches
TINY = 1e-300


@inner_step
def _best_pairs(
    inverse: np.ndarray, scale: np.ndarray, weight: np.ndarray, size: int, out: np.ndarray
) -> None:
    """out[i] = the largest rise that i and one other worker cause together."""
    for start in range(0, size, WIDTH):
        own_scale, own_weight = load(scale, start), load(weight, start)
        best = splat(0.0)
        for row in range(size):
            cosine = load(inverse[row], start) * own_scale * scale[row]
            rest = splat(weight[row]) - cosine * own_weight
            store(out, start, rest * rest / larger(splat(TINY), splat(1.0) - cosine * cosine))
            if start <= row < start + WIDTH:
                out[row] = 0.0
            best = larger(best, load(out, start))
        store(out, start, best + own_weight * own_weight)


@inner_step
def inverse_bound(space: Workspace, level: int) -> tuple[float, float]:
    """Bound the error over all ways to fill the quota; exact, up to the margin, for a quota up to two.

    Returns the bound, and the number that SCORE[i] must be added to for a bound on the sets in which i
    straggles.
    """
    node, rules = space.nodes[level], space.rules[0]
    free, quota = node["free"], node["quota"]
    inverse, scratch = space.matrices[level, INVERSE], space.scratch
    scale, weight, score = scratch[SCALE], scratch[LINEAR], scratch[SCORE]
    floor = node["floor"] + rules["inverse_margin"]
    if quota == 0:
        return floor, floor
    for slot in range(free):
        scale[slot] = 1.0 / math.sqrt(inverse[slot, slot])
        weight[slot] = space.vectors[level, WEIGHT, slot] * scale[slot]
        score[slot] = weight[slot] * weight[slot]
        scratch[SHIFT, slot] = 0.0
    if quota <= 2:
        if quota == 2:
            _best_pairs(inverse, scale, weight, free, score)
        return floor + score[best_slot(score, free)], floor

    # Gershgorin: H_TT is at least diag(1 - radius) for every T of this size, if all radii are below 1.
    largest_partners(inverse, scale, scratch[SHIFT], True, free, quota - 1, space.column, score)
    for slot in range(free):
        room = 1.0 - score[slot] - rules["ridge"]
        rise = weight[slot] * weight[slot]
        score[slot] = rise / room if rise < room * UNBOUNDED else UNBOUNDED + rise
    full, short = largest_sums(score, free, quota, scratch[EXCESS])
    return floor + full, floor + short
