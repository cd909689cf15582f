"""The simplex method in rationals, which settles what a floating-point LP has only proposed.

The system is A p = b, p >= 0. Its columns are too many to list, so they are known by keys, and a
`Columns` object finds one that is worth adding. Key 0 is the empty row, the only column with a cost.
"""

import random
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd
from typing import Any, Protocol

import flint

from worstcase.support.clock import Clock

EMPTY_ROW = 0
_WORD_PRIME = 2**61 - 1


class Columns(Protocol):
    def column(self, key: int) -> list[int]:
        """The column of A with this key."""

    def violator(self, y: Sequence[int], *, skip_empty: bool = False) -> int | None:
        """A key with y . column < 0, or None once it is proved that there is none (but the empty row)."""


class ExactSimplex:
    """A feasible basis of the system, padded with artificial columns (key None) that only ever leave.

    ``_values`` is the basic solution, never negative. ``_ties`` is the basic solution for a random
    perturbation of b: ranking equal ratios by it keeps the method from cycling.
    """

    def __init__(self, columns: Columns, rhs: Sequence[Fraction], start: Iterable[int]) -> None:
        """Begin with as many of the keys in ``start`` as are independent, the earlier ones first."""
        self._columns = columns
        self._random = random.Random(0)
        self._keys, self._basis = _independent(columns, list(start), len(rhs))
        target = flint.fmpq_mat(len(rhs), 1, [flint.fmpq(*value.as_integer_ratio()) for value in rhs])
        values = flint.fmpq_mat(self._basis).solve(target).entries()
        # A column that would need a negative mass is replaced by its negative, as an artificial one.
        for slot, value in enumerate(values):
            if value < 0:
                self._put(slot, None, [-self._basis[row, slot] for row in range(len(rhs))])
        self._values = [abs(value) for value in values]
        self._perturb()

    def masses(self) -> dict[int, Fraction]:
        """The basic solution, which solves the system once `find_feasible` has returned None."""
        pairs = zip(self._keys, self._values, strict=True)
        return {
            key: Fraction(int(value.p), int(value.q)) for key, value in pairs if key is not None and value
        }

    def find_feasible(self, clock: Clock) -> list[int] | None:
        """Drive the artificial columns to zero, or return a y with y A >= 0 and y . b < 0."""
        while self._has_mass(None):
            clock.check()
            y = self._dual(None)
            key = self._columns.violator(y)
            if key is None:
                return y
            direction = _solve(self._basis, self._columns.column(key)).entries()
            self._pivot(self._leaving_slot(direction), key, direction)
        return None

    def minimise_empty_rows(self, clock: Clock) -> None:
        """From a feasible basis, make the mass of the empty row least. Every step stays feasible."""
        while self._has_mass(EMPTY_ROW):
            clock.check()
            key = self._columns.violator(self._dual(EMPTY_ROW), skip_empty=True)
            if key is None:
                return
            direction = _solve(self._basis, self._columns.column(key)).entries()
            # An artificial column must stay at zero, so one that would move leaves, with a step of zero.
            blocked = [slot for slot, rate in enumerate(direction) if rate and self._keys[slot] is None]
            self._pivot(blocked[0] if blocked else self._leaving_slot(direction), key, direction)
            if blocked:
                self._perturb()

    def _has_mass(self, key: int | None) -> bool:
        return any(value and basic == key for basic, value in zip(self._keys, self._values, strict=True))

    def _dual(self, costly: int | None) -> list[int]:
        """Minus the simplex multipliers, scaled to coprime integers, when the key ``costly`` costs 1."""
        numerators, _ = _solve(
            self._basis.transpose(), [-int(key == costly) for key in self._keys]
        ).numer_denom()
        y = [int(entry) for entry in numerators.entries()]
        divisor = gcd(*y)
        return [entry // divisor for entry in y]

    def _leaving_slot(self, direction: list[flint.fmpq]) -> int:
        slots = [slot for slot, rate in enumerate(direction) if rate > 0]
        return min(
            slots, key=lambda slot: (self._values[slot] / direction[slot], self._ties[slot] / direction[slot])
        )

    def _pivot(self, slot: int, key: int, direction: list[flint.fmpq]) -> None:
        for values in (self._values, self._ties):
            step = values[slot] / direction[slot]
            values[:] = [value - step * rate for value, rate in zip(values, direction, strict=True)]
            values[slot] = step
        self._put(slot, key, self._columns.column(key))

    def _put(self, slot: int, key: int | None, column: Sequence[Any]) -> None:
        self._keys[slot] = key
        for row, entry in enumerate(column):
            self._basis[row, slot] = entry

    def _perturb(self) -> None:
        self._ties = [flint.fmpq(self._random.randrange(1, 2**60)) for _ in self._keys]


def _independent(columns: Columns, keys: list[int], size: int) -> tuple[list[int | None], flint.fmpz_mat]:
    """A basis from ``keys``, completed by unit vectors. Independence modulo a prime implies independence."""
    units = [[int(row == column) for row in range(size)] for column in range(size)]
    vectors = [columns.column(key) for key in keys] + units
    echelon, _ = flint.nmod_mat(vectors, _WORD_PRIME).transpose().rref()
    chosen, column = [], 0
    for row in range(size):
        while echelon[row, column] == 0:
            column += 1
        chosen.append(column)
    basis = flint.fmpz_mat([vectors[index] for index in chosen]).transpose()
    return [keys[index] if index < len(keys) else None for index in chosen], basis


def _solve(matrix: flint.fmpz_mat, vector: list[int]) -> Any:
    return matrix.solve(flint.fmpz_mat(len(vector), 1, vector))
