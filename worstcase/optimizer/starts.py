"""Where the search starts: classical codes, and random matrices with a cyclic symmetry.

Good codes tend to be symmetric, and a symmetry of order g leaves g times fewer entries to choose.
"""

from collections.abc import Iterator
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from worstcase.codes import bibd, can_build_bibd


class Symmetry(NamedTuple):
    """A permutation of the pieces and one of the workers, each as the lengths of its consecutive cycles."""

    pieces: tuple[int, ...]
    workers: tuple[int, ...]

    @property
    def order(self) -> int:
        return lcm(*self.pieces, *self.workers)


def classical_codes(n: int, k: int, l: int) -> Iterator[np.ndarray]:
    """Groups of workers that repeat one another (an FRC where one fits), a cyclic code, and a BIBD if any."""
    workers = np.arange(n)
    for first_pieces in (workers % -(-k // l) * l, workers * k // n):
        yield ((np.arange(k)[:, None] - first_pieces) % k < l).astype(np.int8)
    lam, rest = divmod(l * (n * l - k), k * max(n - 1, 1))
    if not rest and can_build_bibd(n, k, l, lam):
        yield bibd(n, k, l, lam).to_numpy().astype(np.int8)


def successors(cycles: tuple[int, ...]) -> np.ndarray:
    following = np.arange(1, sum(cycles) + 1)
    following[np.cumsum(cycles) - 1] -= cycles
    return following


def random_symmetry(n: int, k: int, random: np.random.Generator) -> Symmetry:
    """Mostly cycles of one length, with shorter ones that divide it making up the rest."""
    orders = np.arange(1, n + 1)
    chances = (
        np.minimum(orders, 3) ** 2 / (1 + np.minimum(n % orders, 3)) ** 2 / (1 + np.minimum(k % orders, 3))
    )
    order = int(random.choice(orders, p=chances / chances.sum()))
    return Symmetry(_random_cycles(k, order, random), _random_cycles(n, order, random))


def _random_cycles(total: int, order: int, random: np.random.Generator) -> tuple[int, ...]:
    cycles = [order] * max(0, total // order - (random.random() < 0.4))
    rest = total - sum(cycles)
    while rest:
        divisors = np.array([length for length in range(1, min(order, rest) + 1) if order % length == 0])
        cycles.append(int(random.choice(divisors, p=_chances_by_length(divisors, order))))
        rest -= cycles[-1]
    return tuple(sorted(cycles, reverse=True))


def _chances_by_length(lengths: np.ndarray, order: int) -> np.ndarray:
    """Longer cycles are likelier, but not the full length, which would undo the choice to have short ones."""
    chances = np.where(lengths == order, 1e-9, lengths**2)
    return chances / chances.sum()


def weakened(
    matrix: np.ndarray, symmetry: Symmetry, random: np.random.Generator
) -> tuple[np.ndarray, Symmetry]:
    """A small power of the symmetry, and the matrix renumbered so that the power's cycles are consecutive."""
    powers = [power for power in range(1, symmetry.order + 1) if symmetry.order % power == 0]
    power = int(random.choice(powers[:3]))
    pieces, workers = (_cycles_of_power(cycles, power) for cycles in symmetry)
    renumbered = matrix[np.ix_(np.concatenate(pieces), np.concatenate(workers))]
    return renumbered, Symmetry(tuple(map(len, pieces)), tuple(map(len, workers)))


def _cycles_of_power(cycles: tuple[int, ...], power: int) -> list[np.ndarray]:
    return [
        start + (offset + power * np.arange(length // gcd(length, power))) % length
        for length, start in zip(cycles, np.cumsum(cycles) - cycles, strict=True)
        for offset in range(gcd(length, power))
    ]


def random_matrix(symmetry: Symmetry, l: int, random: np.random.Generator) -> np.ndarray | None:
    """A matrix with this symmetry and load, with pieces spread evenly; None if the draw gets stuck."""
    matrix = np.zeros((sum(symmetry.pieces), sum(symmetry.workers)), np.int8)
    piece_lengths = np.repeat(symmetry.pieces, symmetry.pieces)
    piece_starts = np.repeat(np.cumsum(symmetry.pieces) - symmetry.pieces, symmetry.pieces)
    places = np.arange(len(matrix)) - piece_starts
    for length, leader in zip(symmetry.workers, np.cumsum(symmetry.workers) - symmetry.workers, strict=True):
        # A worker that holds a piece holds its whole family: every stride-th piece of the same cycle.
        strides = np.gcd(piece_lengths, length)
        order = np.argsort(matrix.sum(axis=1) + 1.5 * random.random(len(matrix)))
        families = _filling(l, (piece_starts + places % strides)[order], (piece_lengths // strides)[order])
        if families is None:
            return None
        turned = piece_starts[:, None] + (places[:, None] - np.arange(length)) % strides[:, None]
        matrix[:, leader : leader + length] = np.isin(turned, families)
    return matrix


def _filling(room: int, families: np.ndarray, sizes: np.ndarray) -> list[int] | None:
    """Take each family in turn if it is new and fits. None unless they fill the room exactly."""
    taken: set[int] = set()
    for family, size in zip(families.tolist(), sizes.tolist(), strict=True):
        if size <= room and family not in taken:
            taken.add(family)
            room -= size
            if not room:
                return list(taken)
    return None
