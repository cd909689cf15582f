"""Small designs that no series here gives, found by annealing over blocks with one prescribed symmetry."""

from typing import NamedTuple

import numpy as np

from worstcase.codes.bibds.incidence import from_blocks
from worstcase.codes.entries import Entries


class Orbits(NamedTuple):
    """A design as the images of ``bases`` under a rotation of each whole run of ``period`` points."""

    blocks: int
    period: int
    bases: list[list[int]]


# By number of points and block size. Each has λ = 3.
# fmt: off
SPORADIC = {
    (12, 4): Orbits(33, 11, [[0, 1, 3, 11], [1, 2, 8, 9], [1, 4, 6, 10]]),
    (21, 6): Orbits(42, 21, [[3, 7, 8, 9, 11, 19], [0, 6, 11, 14, 18, 20]]),
    (25, 9): Orbits(25, 3, [
        [0, 1, 2, 3, 4, 5, 6, 7, 8], [0, 7, 8, 13, 14, 17, 18, 20, 22], [3, 4, 7, 11, 12, 14, 15, 21, 22],
        [4, 5, 6, 11, 12, 17, 18, 20, 24], [2, 3, 8, 9, 11, 18, 20, 21, 23], [0, 2, 5, 9, 10, 12, 14, 15, 20],
        [0, 5, 8, 11, 15, 16, 17, 19, 21], [2, 6, 8, 10, 11, 13, 15, 22, 24],
        [0, 1, 4, 13, 15, 20, 21, 23, 24],
    ]),
    (31, 10): Orbits(31, 7, [
        *([*range(first, first + 7), 28, 29, 30] for first in (0, 7, 14)),
        [0, 4, 7, 12, 16, 20, 22, 23, 24, 29], [4, 6, 8, 10, 17, 18, 22, 23, 26, 28],
        [2, 5, 7, 8, 19, 20, 21, 23, 26, 30], [3, 4, 5, 8, 11, 12, 15, 18, 20, 25],
    ]),
}
# fmt: on


def develop(v: int, orbits: Orbits) -> Entries:
    points, period = np.array(orbits.bases), orbits.period
    moves = points < v - v % period
    images = [
        np.where(moves, points - points % period + (points + i) % period, points) for i in range(period)
    ]
    return from_blocks(v, np.unique(np.sort(np.concatenate(images), axis=1), axis=0))
