"""Depth-first search for t workers whose own values and pair values sum to ``need`` or more.

Workers are decided in their order. Invariant: at level j, ``taken[:j]`` are chosen and sum to
``totals[j]``, the other workers before ``places[j]`` are not, and the rest are free. A free worker i would
add ``gains[j, i]``. No completion exceeds ``bounds[j]``. All values are integers, or halves of them, that
doubles hold exactly; only the sphere bound rounds.
"""

from typing import NamedTuple

import numpy as np

from worstcase.support.jit import inner_step, step

BRANCH, SCORES, SPHERE = range(3)
NEWTON_STEPS = 3


class Tables(NamedTuple):
    """What the bounds know about the last f workers, for each f. ``tables.py`` builds it."""

    pairs: np.ndarray
    halves: np.ndarray  # [d // stride, r, i]: half the r largest pair values of i with workers from d on
    stride: int
    vectors: np.ndarray  # from row f(f − 1)/2: eigenvectors of half the pair values, orthogonal to 1
    values: np.ndarray  # [f]: their eigenvalues, and last a number safely above them all
    row_sums: np.ndarray  # [f]: of half the pair values
    size: float  # of the largest own value and the largest row sum


class Path(NamedTuple):
    taken: np.ndarray
    places: np.ndarray
    totals: np.ndarray
    gains: np.ndarray
    bounds: np.ndarray
    spare: np.ndarray  # four rows of work space


@inner_step
def _largest_sum(values: np.ndarray, count: int, heap: np.ndarray) -> float:
    for at in range(count):
        heap[at] = -np.inf
    for value in values:
        if value > heap[0]:
            at = 0
            while 2 * at + 1 < count:
                child = 2 * at + 1
                if child + 1 < count and heap[child + 1] < heap[child]:
                    child += 1
                if heap[child] >= value:
                    break
                heap[at], at = heap[child], child
            heap[at] = value
    total = 0.0
    for at in range(count):
        total += heap[at]
    return total


@inner_step
def _score_bound(gains: np.ndarray, halves: np.ndarray, r: int, spare: np.ndarray) -> float:
    """Gilmore and Lawler's: each worker is credited with half of its r − 1 best pairs."""
    scores = spare[0, : len(gains)]
    for i in range(len(scores)):
        scores[i] = gains[i] + halves[i]
    return _largest_sum(scores, r, spare[1])


@inner_step
def _sphere_bound(gains: np.ndarray, tables: Tables, r: int, spare: np.ndarray, margin: float) -> float:
    """The 0/1 vectors x lie on a sphere. Leaves in ``spare[3]`` the point z where the value peaks on it.

    For any μ above the eigenvalues, which are below λ, the value is at most peak(μ) − (μ − λ)·‖x − z‖².
    """
    f = len(gains)
    vectors, values, row_sums = tables.vectors[f * (f - 1) // 2 :], tables.values[f], tables.row_sums[f]
    slope, parts, centre = spare[0], spare[2], spare[3, :f]
    share, radius, top = r / f, r * (f - r) / f, values[f - 1]  # the radius is squared
    middle, length = 0.0, 0.0
    for i in range(f):
        middle += share * (gains[i] + share * row_sums[i])
        slope[i], centre[i] = gains[i] / 2 + share * row_sums[i], share
    for e in range(f - 1):
        vector, part = vectors[e], 0.0
        for i in range(f):
            part += vector[i] * slope[i]
        parts[e] = part
        length += part * part
    shift = top + np.sqrt(length / radius) / 2
    for _ in range(NEWTON_STEPS):  # towards ‖z − share‖² = radius
        second, third = 0.0, 1e-300
        for e in range(f - 1):
            inverse = 1 / (shift - values[e])
            second += (parts[e] * inverse) ** 2
            third += (parts[e] * inverse) ** 2 * inverse
        shift = max(shift + second / third * (np.sqrt(second / radius) - 1), top + (shift - top) / 10)
    peak, length = shift * radius, r * share
    for e in range(f - 1):
        vector, move = vectors[e], parts[e] / (shift - values[e])
        peak += move * parts[e]
        length += move * move
        for i in range(f):
            centre[i] += move * vector[i]
    distance = r + length - 2 * _largest_sum(centre, r, spare[1])
    return middle + peak - (shift - top) * distance + margin * (tables.size + abs(shift)) * (f + length)


@step
def search(
    tables: Tables,
    path: Path,
    first: int,
    level: int,
    need: float,
    margin: float,
    kinds: np.ndarray,
    centres: np.ndarray,
) -> tuple[int, int]:
    """Go on from ``level``, and return the level reached and the number of nodes.

    It stops below ``first`` when all is searched, at level t with a set that reaches ``need``, or else when
    ``kinds`` is full. That says how each node ended; ``centres``, unless empty, gets each sphere's z, and in
    its last column the length of z.
    """
    taken, places, totals, gains, bounds, spare = path
    t, n, nodes = len(taken), len(tables.pairs), 0
    while first <= level < t and nodes < len(kinds):
        d, r, kind = places[level], t - level, SCORES
        if n - d < r:  # too few workers are left
            level -= 1
            continue
        free = gains[level, d:]
        bound = totals[level] + _score_bound(free, tables.halves[d // tables.stride, r - 1, d:], r, spare)
        if bound >= need and 1 < r < n - d < len(tables.values):
            bound, kind = min(bound, totals[level] + _sphere_bound(free, tables, r, spare, margin)), SPHERE
        if bound < need:
            if len(centres) and kind == SPHERE:
                centres[nodes, -1] = n - d
                for i in range(n - d):
                    centres[nodes, i] = spare[3, i]
            level -= 1
        else:  # take worker d, and leave at this level the node that does not
            kind, taken[level], places[level], places[level + 1] = BRANCH, d, d + 1, d + 1
            bounds[level] = bounds[level + 1] = min(bound, bounds[level])
            totals[level + 1] = totals[level] + free[0]
            following, row = gains[level + 1, d:], tables.pairs[d, d:]
            for i in range(n - d):
                following[i] = free[i] + row[i]
            level += 1
        kinds[nodes] = kind
        nodes += 1
    return level, nodes
