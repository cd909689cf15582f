"""Hadamard matrices, and the designs that they give."""

from collections.abc import Callable
from functools import cache, partial
from math import isqrt

import numpy as np

from worstcase.codes.bibds.fields import field, is_prime_power
from worstcase.codes.bibds.incidence import from_incidence
from worstcase.codes.entries import Entries

_ORDER_TWO = np.array([[1, 1], [1, -1]], np.int8)


def has_hadamard(order: int) -> bool:
    """Whether we can build a Hadamard matrix of this order."""
    return _recipe(order) is not None


def two_design(order: int) -> Entries:
    """The symmetric 2-(4t − 1, 2t − 1, t − 1) design, for order 4t."""
    return from_incidence(_normalized(order)[1:, 1:] > 0)


def three_design(order: int) -> Entries:
    """The 2-(4t, 2t, 2t − 1) design, for order 4t."""
    rows = _normalized(order)[1:]
    return from_incidence(np.concatenate([rows > 0, rows < 0]))


def menon(side: int) -> Entries:
    """The symmetric 2-(4u², 2u² − u, u² − u) design, for side 2u: 6, or the order of a Hadamard matrix."""
    if side == 6:  # cells of a Latin square, adjacent when they share just a row, a column or a symbol
        row, column = np.divmod(np.arange(36), 6)
        shared = np.sum([np.equal.outer(part, part) for part in (row, column, (row + column) % 6)], axis=0)
        return from_incidence(shared == 1)
    squares = [np.outer(row, row) for row in _normalized(side)]
    return from_incidence(np.block([squares[shift:] + squares[:shift] for shift in range(side)]) < 0)


def _normalized(order: int) -> np.ndarray:
    """A Hadamard matrix whose first row and column are all ones."""
    build = _recipe(order)
    assert build is not None
    matrix = build()
    matrix = matrix * matrix[0]
    return matrix * matrix[:, :1]


@cache
def _recipe(order: int) -> Callable[[], np.ndarray] | None:
    if order == 2:
        return lambda: _ORDER_TWO
    if order < 4 or order % 4:
        return None
    if is_prime_power(order - 1):
        return partial(_paley_first, order - 1)
    if order % 8 == 4 and is_prime_power(order // 2 - 1):
        return partial(_paley_second, order // 2 - 1)
    root = isqrt(order)
    for part in range(2, root + 1):
        if order % part == 0 and has_hadamard(part) and has_hadamard(order // part):
            return partial(_product, part, order // part)
    if root * root == order and is_prime_power(root - 1) and is_prime_power(root + 1):
        return partial(_twin_prime_powers, root - 1)
    return None


def _bordered(core: np.ndarray) -> np.ndarray:
    return np.pad(core, ((1, 0), (1, 0)), constant_values=1)


def _product(first: int, second: int) -> np.ndarray:
    return np.kron(_normalized(first), _normalized(second))


def _paley_first(q: int) -> np.ndarray:
    return _bordered(field(q).characters() - np.eye(q, dtype=np.int8))


def _paley_second(q: int) -> np.ndarray:
    conference = _bordered(field(q).characters())
    conference[0, 0] = 0
    diagonal = np.kron(np.eye(q + 1, dtype=np.int8), np.array([[1, -1], [-1, -1]], np.int8))
    return np.kron(conference, _ORDER_TWO) + diagonal


def _twin_prime_powers(q: int) -> np.ndarray:
    """Stanton and Sprott's difference set in GF(q) × GF(q + 2): equal characters, or second part zero."""
    alike = np.kron(field(q).characters(), field(q + 2).characters()) == 1
    on_axis = np.kron(np.ones((q, q), bool), np.eye(q + 2, dtype=bool))
    return _bordered(np.where(alike | on_axis, 1, -1).astype(np.int8))
