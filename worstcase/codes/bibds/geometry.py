"""Designs from projective and affine geometries over finite fields."""

from collections.abc import Iterator
from itertools import combinations
from math import prod

import numpy as np

from worstcase.codes.bibds.fields import field
from worstcase.codes.bibds.incidence import from_blocks, from_incidence
from worstcase.codes.entries import Entries


def gaussian(q: int, dimension: int, rank: int) -> int:
    """The number of subspaces of that rank in GF(q)**dimension."""
    return prod(q ** (dimension - i) - 1 for i in range(rank)) // prod(q ** (i + 1) - 1 for i in range(rank))


def projective(q: int, dim: int, flat: int) -> Entries:
    """The points and the ``flat``-dimensional subspaces of PG(dim, q)."""
    return from_blocks(gaussian(q, dim + 1, 1), np.concatenate(list(_flats(q, dim, flat, affine=False))))


def affine(q: int, dim: int, flat: int) -> Entries:
    """The points and the ``flat``-dimensional flats of AG(dim, q)."""
    return from_blocks(q**dim, np.concatenate(list(_flats(q, dim, flat, affine=True))))


def unital(q: int) -> Entries:
    """The Hermitian curve in PG(2, q²) and its secants: a 2-(q³ + 1, q + 1, 1) design."""
    gf, points = field(q * q), _points(q * q, 3)
    conjugates = np.where(points == 0, 0, gf.powers[gf.logs[points].astype(np.int64) * q % (q * q - 1)])
    curve = points[gf.dot(points, conjugates) == 0]
    meets = gf.dot(points[:, None], curve[None]) == 0
    return from_incidence(meets[meets.sum(axis=1) > 1])


def mcfarland(q: int, dim: int) -> Entries:
    """McFarland's difference set in Z_(r+1) × GF(q)**dim: one of the r hyperplanes in each of r layers."""
    heights = field(q).dot(_points(q, dim)[:, None], _vectors(q, dim)[None])
    layers = [np.equal.outer(height, height) for height in heights]
    layers.append(np.zeros_like(layers[0]))
    return from_incidence(np.block([layers[shift:] + layers[:shift] for shift in range(len(layers))]))


def _vectors(q: int, length: int) -> np.ndarray:
    return (np.arange(q**length)[:, None] // q ** np.arange(length - 1, -1, -1) % q).astype(np.int16)


def _points(q: int, length: int) -> np.ndarray:
    """The vectors whose first non-zero entry is 1. Those that begin with it, the affine ones, come first."""
    return np.concatenate([bases[:, 0] for bases in _echelon_forms(q, length, 1)])


def _echelon_forms(q: int, length: int, rank: int) -> Iterator[np.ndarray]:
    """The reduced echelon basis of every subspace, in one batch for each choice of pivots."""
    for pivots in combinations(range(length), rank):
        free = [(i, j) for i, pivot in enumerate(pivots) for j in range(pivot, length) if j not in pivots]
        bases = np.zeros((q ** len(free), rank, length), np.int16)
        bases[:, range(rank), pivots] = 1
        bases[:, [i for i, _ in free], [j for _, j in free]] = _vectors(q, len(free))
        yield bases


def _flats(q: int, dim: int, flat: int, *, affine: bool) -> Iterator[np.ndarray]:
    """Batches of flats as rows of point numbers. The affine space is where the first coordinate is 1."""
    gf, places = field(q), q ** np.arange(dim, -1, -1)
    points = _points(q, dim + 1)
    numbers = np.zeros(2 * q**dim, np.int16)
    numbers[points @ places] = np.arange(len(points))
    # In echelon form, a combination whose first non-zero weight is 1 has 1 as its first non-zero entry.
    weights = _points(q, flat + 1)[: q**flat if affine else None]
    for bases in _echelon_forms(q, dim + 1, flat + 1):
        if affine and bases[0, 0, 0] == 0:
            return
        coordinates = (gf.dot(bases[:, None, :, j], weights[None]) for j in range(dim + 1))
        yield numbers[sum(place * coordinate for place, coordinate in zip(places, coordinates, strict=True))]
