"""Parallel columns and components, which split a matrix into blocks whose gains add.

The gain of a survivor set U is k less its least-squares residual: the maximum of 2·bᵀv − vᵀMv over the
decoders v that use only U. It never falls as U grows, and the error is 1 − gain/k.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import mul

from worstcase.proofs.document import require

MAX_DENOMINATOR_BITS = 2**20  # of the gains of several blocks together

Ratio = tuple[int, int]  # a numerator and a positive denominator, not reduced
Groups = list[list[int]]  # the workers behind each column of a block


@dataclass(frozen=True, eq=False)
class Block:
    """Columns that are orthogonal to all others. Column j is lost when all its costs[j] workers straggle."""

    gram: tuple[tuple[int, ...], ...]
    sums: tuple[int, ...]
    costs: tuple[int, ...]
    k: int  # the number of pieces of the whole matrix

    @property
    def size(self) -> int:
        return len(self.sums)

    def most_lost(self, budget: int, columns: Iterable[int] | None = None) -> int:
        """The most columns (of these, or of all) that ``budget`` stragglers can take."""
        costs = self.costs if columns is None else [self.costs[j] for j in columns]
        return sum(total <= budget for total in accumulate(sorted(costs)))

    def decoder_gain(self, columns: Sequence[int], weights: Sequence[int]) -> Ratio:
        """(bᵀv)²/vᵀMv, the gain of the best multiple of v: at most that of any set that holds the columns."""
        linear = square = 0
        before: list[int] = []
        for column, weight in zip(columns, weights, strict=True):
            if weight:
                row = self.gram[column]
                across = sum(map(mul, map(row.__getitem__, before), weights))
                square += weight * (weight * row[column] + 2 * across)
                linear += weight * self.sums[column]
            before.append(column)
        return (linear * linear, square) if square else (0, 1)

    def exact_gain(self, columns: Sequence[int], weights: Sequence[int]) -> Fraction:
        """The gain of the columns, given a multiple of a solution of their normal equations Mv = b."""
        sums = [self.sums[i] for i in columns]
        image = [sum(map(mul, map(self.gram[i].__getitem__, columns), weights)) for i in columns]
        linear, square = sum(map(mul, sums, weights)), sum(map(mul, image, weights))
        scale = Fraction(linear, square or 1)
        require(
            all(x * scale.numerator == y * scale.denominator for x, y in zip(image, sums, strict=True)),
            "the decoder is not optimal for the claim's stragglers",
        )
        return scale * linear

    @cached_property
    def is_equal(self) -> bool:
        """Whether all columns have one sum and one norm, and all pairs one inner product."""
        load, overlap = self.gram[0][0], self.gram[0][-1]
        return len(set(self.sums)) == 1 and all(
            row == (overlap,) * i + (load,) + (overlap,) * (self.size - i - 1)
            for i, row in enumerate(self.gram)
        )

    def equal_gain(self, m: int) -> Fraction:
        """The gain of any m columns where `is_equal` holds: equal weights solve the normal equations."""
        if m == 0 or self.sums[0] == 0:
            return Fraction(0)
        return Fraction(m * self.sums[0] ** 2, self.gram[0][0] + (m - 1) * self.gram[0][-1])

    def equal_floors(self) -> list[Fraction]:
        """The least gain for each number of stragglers, who take the cheapest columns first."""
        floors = []
        for lost, cost in enumerate(sorted(self.costs)):
            floors += [self.equal_gain(self.size - lost)] * cost
        return [*floors, Fraction(0)]


def split(gram: list[list[int]], sums: list[int], k: int) -> list[tuple[Block, Groups]]:
    """The components, in order of their first workers. Identical ones share one `Block`."""
    groups = _parallel_groups(gram)
    known: dict[tuple, Block] = {}
    parts = []
    for columns in _components(gram, list(groups)):
        key = (
            tuple(tuple(map(gram[i].__getitem__, columns)) for i in columns),
            tuple(sums[i] for i in columns),
            tuple(len(groups[i]) for i in columns),
        )
        parts.append((known.setdefault(key, Block(*key, k)), [groups[i] for i in columns]))
    return parts


def surviving(groups: Groups, stragglers: set[int]) -> list[int]:
    """The columns of a block that still have a worker."""
    return [column for column, workers in enumerate(groups) if not stragglers.issuperset(workers)]


def least_totals(floors: Sequence[Sequence[Fraction]], most: int) -> list[Fraction]:
    """For each s up to ``most``, the least sum of floors[i][tᵢ] over all tᵢ that add up to at most s."""
    if len(floors) == 1:
        least = list(accumulate(floors[0], min))
        return [least[min(s, len(least) - 1)] for s in range(most + 1)]
    scale = 1
    for denominator in {gain.denominator for floor in floors for gain in floor}:
        scale = math.lcm(scale, denominator)
        require(scale.bit_length() <= MAX_DENOMINATOR_BITS, "the lemmas' denominators are too long")
    totals = [0] * (most + 1)
    for floor in floors:
        gains = [int(gain * scale) for gain in floor[: most + 1]]
        before, totals = totals, [total + gains[0] for total in totals]
        for t in range(1, len(gains)):
            if gains[t] < gains[t - 1]:
                totals[t:] = map(min, totals[t:], [total + gains[t] for total in before])
    return [Fraction(total, scale) for total in totals]


def _parallel_groups(gram: list[list[int]]) -> dict[int, list[int]]:
    """Non-zero columns, under the first one that Cauchy–Schwarz holds with equality for."""
    groups: dict[int, list[int]] = {}
    for j, row in enumerate(gram):
        if row[j]:
            first = next((i for i in groups if row[i] * row[i] == gram[i][i] * row[j]), j)
            groups.setdefault(first, []).append(j)
    return groups


def _components(gram: list[list[int]], left: list[int]) -> Iterable[list[int]]:
    while left:
        component, left = left[:1], left[1:]
        for i in component:  # which grows meanwhile
            component += [j for j in left if gram[i][j]]
            left = [j for j in left if not gram[i][j]]
        yield sorted(component)
