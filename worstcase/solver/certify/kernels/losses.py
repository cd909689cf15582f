"""Finds the weights of a loss leaf. ``bordered`` is [[H, w], [wᵀ, g]] on the free columns of a node."""

import numpy as np

from worstcase.support.jit import kernel, step

ROUNDS = 12
LARGEST_WEIGHT = 999


@step
def _top(values: np.ndarray, count: int, best: np.ndarray) -> float:
    """The sum of the ``count`` largest values, none of them negative. ``best`` gets them in falling order."""
    best[:count] = 0.0
    for value in values:
        if count and value > best[count - 1]:
            place = count - 1
            while place and best[place - 1] < value:
                best[place] = best[place - 1]
                place -= 1
            best[place] = value
    total = 0.0
    for place in range(count):
        total += best[place]
    return total


@step
def _reweigh(
    diagonal: np.ndarray,
    border: np.ndarray,
    reach: np.ndarray,
    level: float,
    ideal: np.ndarray,
    weights: np.ndarray,
) -> float:
    """New integer weights, given the off-diagonal sums under the old ones. Returns what 1 stands for.

    The bound is tight where the weights are the sizes of the maximising x. A column that is not among the
    t worst can do with less, until its loss rises to ``level``, and so burdens the other rows less.
    """
    unit = 0.0
    for i in range(len(ideal)):
        ideal[i] = (border[i] + reach[i]) / diagonal[i]
        room = diagonal[i] - border[i] ** 2 / level
        if room > 0 and reach[i] > 0:
            ideal[i] = min(ideal[i], reach[i] / room)
        unit = max(unit, ideal[i] / LARGEST_WEIGHT)
    for i in range(len(ideal)):
        weights[i] = 1 + int(ideal[i] / unit)
    return unit


@kernel
def fit_weights(
    bordered: np.ndarray, t: int, target: float, error: float, full: float, weights: np.ndarray
) -> int:
    """Fill ``weights`` for a leaf and return -1, or else return the place of a column to branch on.

    Entry (i, j) may be off by error·√(HᵢᵢHⱼⱼ), with ``full`` in the place of g, and is taken at its worst.
    """
    size, branch = len(bordered) - 1, 0
    roots, diagonal, border = np.empty(size), np.empty(size), np.empty(size)
    losses, reach, row, best = np.empty(size), np.zeros(size), np.empty(size), np.empty(t)
    for i in range(size):
        roots[i], diagonal[i] = np.sqrt(bordered[i, i]), bordered[i, i] * (1 - error)
        border[i] = abs(bordered[size, i]) + error * roots[i] * np.sqrt(full)
        losses[i] = border[i] ** 2 / diagonal[i]
        if losses[i] > losses[branch]:
            branch = i
    slack = bordered[size, size] - error * full - target
    alone = _top(losses, t, best)
    if not alone <= slack:
        return branch
    level = best[t - 1] + (slack - alone) / t
    for _ in range(ROUNDS):
        unit = _reweigh(diagonal, border, reach, level, row, weights)
        for i in range(size):
            for j in range(size):
                row[j] = (abs(bordered[i, j]) + error * roots[i] * roots[j]) * weights[j]
            row[i] = 0.0
            others = _top(row, t - 1, best)
            margin = diagonal[i] * weights[i] - others
            losses[i], reach[i] = (
                border[i] ** 2 * weights[i] / margin if margin > 0 else np.inf,
                others * unit,
            )
        if _top(losses, t, best) <= slack:
            return -1
        level = min(best[t - 1], slack / t)
    return branch


@kernel
def both_sides(bordered: np.ndarray, place: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix on the other free columns if this one is kept, and if it is lost."""
    size, lead = len(bordered) - 1, bordered[place]
    kept, lost = np.empty((size, size)), np.empty((size, size))
    for i in range(size):
        row = bordered[i + (i >= place)]
        share = row[place] / lead[place]
        for j in range(size):
            kept[i, j] = row[j + (j >= place)]
            lost[i, j] = kept[i, j] - share * lead[j + (j >= place)]
    return kept, lost
