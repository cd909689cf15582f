"""The weights of a loss leaf: Gershgorin's bound of `straggler`, with a scale for each column.

The bound is tight where the weights are the sizes of the maximising vector. A column that is not among the
worst can do with less, until its loss rises to a common height, and so burdens the other rows less.
"""

import math

from worstcase.solver.search.kernels.layout import (
    DIAGONAL,
    EXCESS,
    INVERSE,
    LENGTH,
    LINEAR,
    PRODUCT,
    SCALE,
    SCORE,
    SHIFT,
    WEIGHT,
    Workspace,
)
from worstcase.solver.search.kernels.selection import best_slot, largest_partners, largest_sums
from worstcase.solver.search.kernels.straggler import UNBOUNDED
from worstcase.support.jit import inner_step

ROUNDS = 6
LARGEST_WEIGHT = 999.0
# Scratch vectors, by their use here. REACH is the burden of the others on a column's row.
BORDER, REACH, ROOT = LINEAR, PRODUCT, LENGTH


@inner_step
def _reweigh(space: Workspace, level: int, height: float, error: float) -> None:
    """One round: SCALE gets new weights, and SCORE the losses that they show."""
    free, others = space.nodes[level]["free"], space.nodes[level]["quota"] - 1
    scratch, weights = space.scratch, space.scratch[SCALE]
    for slot in range(free):
        diagonal, border, reach = scratch[DIAGONAL, slot], scratch[BORDER, slot], scratch[REACH, slot]
        weights[slot], room = (border + reach) / diagonal, diagonal - border * border / height
        if room > 0.0 and reach > 0.0:
            weights[slot] = min(weights[slot], reach / room)
    unit, heaviest = weights[best_slot(weights, free)] / LARGEST_WEIGHT, 0.0
    for slot in range(free):
        weights[slot] = 1.0 + weights[slot] // unit
        heaviest = max(heaviest, weights[slot] * scratch[ROOT, slot])
    inverse = space.matrices[level, INVERSE]
    largest_partners(inverse, weights, scratch[SHIFT], True, free, others, space.column, scratch[REACH])
    for slot in range(free):
        burden = scratch[REACH, slot] / weights[slot] + error * others * scratch[ROOT, slot] * heaviest
        margin = scratch[DIAGONAL, slot] * weights[slot] - burden
        loss = scratch[BORDER, slot] ** 2 * weights[slot]
        scratch[SCORE, slot] = loss / margin if loss < UNBOUNDED * margin else UNBOUNDED
        scratch[REACH, slot] = burden * unit


@inner_step
def has_loss_leaf(space: Workspace, level: int, threshold: float, error: float) -> bool:
    """Whether the weights left in SCALE show the threshold. The node's branch becomes the dearest loss.

    Entry (i, j) of the inverse may be off by ``error``·√(HᵢᵢHⱼⱼ), where 1 stands in for the border's own.
    """
    node, scratch = space.nodes[level], space.scratch
    free, quota, score = node["free"], node["quota"], scratch[SCORE]
    for slot in range(free):
        own = space.matrices[level, INVERSE, slot, slot]
        scratch[DIAGONAL, slot], scratch[ROOT, slot] = own * (1.0 - error), math.sqrt(own)
        scratch[BORDER, slot] = abs(space.vectors[level, WEIGHT, slot]) + error * scratch[ROOT, slot]
        score[slot] = scratch[BORDER, slot] ** 2 / scratch[DIAGONAL, slot]
        scratch[SCALE, slot], scratch[REACH, slot], scratch[SHIFT, slot] = 1.0, 0.0, 0.0
    node["branch"] = best_slot(score, free)
    slack = threshold - node["floor"] - error
    full, short = largest_sums(score, free, quota, scratch[EXCESS])
    if quota == 1 or not full <= slack:
        return full <= slack
    height = full - short + (slack - full) / quota
    for _ in range(ROUNDS):
        _reweigh(space, level, height, error)
        full, short = largest_sums(score, free, quota, scratch[EXCESS])
        if full <= slack:
            return True
        height = min(full - short, slack / quota)
    return False
