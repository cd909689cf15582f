"""How the stragglers are chosen: s of them uniformly, or each worker independently with its own chance."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from worstcase.codes.numbers import looks_numeric, quoted, ratio_of
from worstcase.codes.vectors import per_worker
from worstcase.errors import InputError

Given = tuple[int | None, Fraction | tuple[Fraction, ...] | None]  # s and p, as a result has them


@dataclass(frozen=True)
class Uniform:
    n: int
    s: int

    @property
    def given(self) -> Given:
        return self.s, None

    @property
    def key(self) -> int:
        """Joins the seed, so that a row's samples do not depend on which other rows were asked for."""
        return self.s

    @property
    def fewest_survivors(self) -> int:
        return self.n - self.s

    @property
    def count(self) -> int:
        return math.comb(self.n, self.s)

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        keys = rng.random((count, self.n))
        lost = np.zeros(keys.shape, bool)
        np.put_along_axis(lost, keys.argpartition(max(self.s - 1, 0), axis=1)[:, : self.s], True, axis=1)
        return lost

    def every(self, batch: int) -> Iterator[np.ndarray]:
        """All sets, by the combinatorial number system on the smaller of the two sides."""
        size, count = min(self.s, self.n - self.s), self.count
        tables = [np.array([math.comb(j, t) for j in range(self.n)]) for t in range(size, 0, -1)]
        for first in range(0, count, batch):
            ranks = np.arange(first, min(first + batch, count))
            chosen, rows = np.zeros((len(ranks), self.n), bool), np.arange(len(ranks))
            for table in tables:
                workers = table.searchsorted(ranks, "right") - 1
                chosen[rows, workers] = True
                ranks -= table[workers]
            yield chosen if size == self.s else ~chosen

    def weights(self) -> np.ndarray | None:
        """The chances of the sets of `every`; None if they are equal."""
        return None


@dataclass(frozen=True)
class Independent:
    chances: tuple[Fraction, ...]
    common: bool  # one chance was given for all workers
    key = 0

    @property
    def given(self) -> Given:
        return None, self.chances[0] if self.common else self.chances

    @property
    def n(self) -> int:
        return len(self.chances)

    @cached_property
    def s(self) -> int:
        """The typical number of stragglers."""
        return round(float(self._floats.sum()))

    @property
    def fewest_survivors(self) -> int:
        return self.chances.count(Fraction(0))

    @property
    def count(self) -> int:
        return 2 ** len(self._undecided)

    @cached_property
    def _floats(self) -> np.ndarray:
        return np.array(self.chances, float)

    @cached_property
    def _undecided(self) -> list[int]:
        return [worker for worker, chance in enumerate(self.chances) if 0 < chance < 1]

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.random((count, self.n)) < self._floats

    def every(self, batch: int) -> Iterator[np.ndarray]:
        for first in range(0, self.count, batch):
            ranks = np.arange(first, min(first + batch, self.count))
            lost = np.tile(self._floats > 0, (len(ranks), 1))
            lost[:, self._undecided] = ranks[:, None] >> np.arange(len(self._undecided))[::-1] & 1
            yield lost

    def weights(self) -> np.ndarray | None:
        weights: np.ndarray = np.ones(1)
        for chance in self._floats[self._undecided]:
            weights = np.kron(weights, [1 - chance, chance])
        return weights


Model = Uniform | Independent


def read_chances(p: Any, chances: Any, n: int) -> list[Independent]:
    """``p`` is a chance, several, or text such as "0.05,0.1"; or a file that stands for ``chances``."""
    if isinstance(p, os.PathLike) or (isinstance(p, str) and _names_a_file(p)):
        chances = p
    if chances is not None:
        return [Independent(tuple(map(_chance, per_worker(chances, n, "chance"))), False)]
    given = p.split(",") if isinstance(p, str) else list(p) if isinstance(p, Iterable) else [p]
    if not given:
        raise InputError("no value of p was given")
    try:
        exact = {Fraction(*ratio_of(one)) for one in given}
    except InputError as error:
        raise InputError(f"cannot read the chance p: {error}") from None
    return [Independent((_chance(one),) * n, True) for one in sorted(exact)]


def _names_a_file(text: str) -> bool:
    if all(looks_numeric(part.strip()) for part in text.split(",")):
        return False
    if os.path.exists(os.path.expanduser(text)) or re.search(r"\.[A-Za-z]\w*$", text):
        return True
    raise InputError(f"cannot read p = {quoted(text)}: give a chance such as 0.1, a list 0.05,0.1, or a file")


def _chance(chance: Fraction) -> Fraction:
    if not 0 <= chance <= 1:
        shown = Decimal(chance.numerator) / chance.denominator
        raise InputError(f"a chance of straggling must be from 0 to 1, and {shown} is not")
    return chance


def polynomial_bits(chances: Sequence[Fraction]) -> int:
    """About the size of `survivor_counts`."""
    return len(chances) * sum(chance.denominator.bit_length() for chance in chances)


def survival(chance: Fraction) -> Any:
    """The polynomial p + (1 − p)z, times the denominator of p."""
    from flint import fmpz_poly

    return fmpz_poly([chance.numerator, chance.denominator - chance.numerator])


def survivor_counts(chances: Sequence[Fraction]) -> Any:
    """The polynomial whose coefficient of zᵐ is in proportion to the chance that m of these survive."""
    factors = [survival(chance) ** count for chance, count in Counter(chances).items()]
    while len(factors) > 1:  # in pairs, which keeps the factors of each product alike in size
        factors = [math.prod(factors[at : at + 2]) for at in range(0, len(factors), 2)]
    return factors[0]
