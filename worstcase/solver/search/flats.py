"""What a search learns from its exact ties: spans whose error is known. `kernels/spans.py` uses them."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.exact.valuation import IN_PROCESS_SECONDS, valuation_seconds
from worstcase.solver.exact.values import (
    closure,
    complement,
    exact_rank,
    modular_rank,
    modular_rows,
    survivor_error,
)

MOST_WORKERS = 400
MOST_FLATS = 128
PRIMES = (8191, 8179, 8171)
CLOSURE_SECONDS = 0.1  # of one valuation, past which finding a flat would delay a stop
TIES_PER_FLAT = 8  # finding a flat costs several valuations


class Flat(NamedTuple):
    """All the workers in one span, named by those outside it."""

    error: Fraction
    rank: int
    outsiders: list[int]


class Residues(NamedTuple):
    """Rows whose columns depend on each other, modulo ``prime``, whenever the workers' columns do."""

    prime: int
    rows: np.ndarray
    inverses: np.ndarray


class Flats:
    """Facts about the matrix alone, so that threads and values of s can share them."""

    def __init__(self, gram: Gram) -> None:
        self._gram = gram
        self._ties = 0
        self._has_begun = False
        self._learned: list[Flat] = []

    def begin(self) -> bool:
        """Start to offer the flat of all workers. Returns whether that is news."""
        is_news = not self._has_begun and self._is_worthwhile
        self._has_begun = self._is_worthwhile
        return is_news

    def note_tie(self, survivors: list[int], error: Fraction) -> bool:
        """Now and then, learn the flat of a set that had to be valued. Returns whether there is news."""
        self._ties += 1
        if self._ties % TIES_PER_FLAT or not self._is_worthwhile:
            return False
        if valuation_seconds(self._gram, self._gram.n) <= CLOSURE_SECONDS:
            rank, members = closure(self._gram, survivors)
            if outsiders := complement(self._gram.n, members):
                self._learned = [Flat(error, rank, outsiders), *self._learned][: MOST_FLATS - 1]
        self._has_begun = True
        return True

    def safe(self, incumbent: Fraction) -> list[Flat]:
        flats = [self.whole, *self._learned] if self._has_begun else []
        return [flat for flat in flats if flat.error <= incumbent]

    @cached_property
    def _is_worthwhile(self) -> bool:
        """Whether the workers are few, and dependent: otherwise each set is a flat of its own."""
        n = self._gram.n
        quick = n <= MOST_WORKERS and valuation_seconds(self._gram, n) <= IN_PROCESS_SECONDS
        return quick and modular_rank(self._gram) < n

    @cached_property
    def whole(self) -> Flat:
        return Flat(survivor_error(self._gram, range(self._gram.n)), exact_rank(self._gram), [])

    @cached_property
    def residues(self) -> Residues:
        for prime in PRIMES:
            rows = modular_rows(self._gram, prime)
            if len(rows) == self.whole.rank:
                break
        inverses = [0, *(pow(residue, -1, prime) for residue in range(1, prime // 2 + 1))]
        return Residues(prime, np.array(rows, float).reshape(-1, self._gram.n), np.array(inverses, float))
