"""Trees that bound a sum of own values and pair values, over all choices of so many workers."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from math import comb, gcd, sqrt
from operator import add, mul
from typing import NamedTuple

from worstcase.proofs.blocks import Ratio
from worstcase.proofs.document import Refused, brief, require
from worstcase.proofs.lines import counted, integers

GRID = 2**20  # the denominator of the numbers in a sphere leaf


class Choice:
    """``pairs`` is symmetric with a zero diagonal. A choice's gain is minus its sum over ``divisor``."""

    def __init__(
        self, start: int, own: list[int], pairs: list[list[int]], size: int, stride: int, divisor: int
    ) -> None:
        self.pairs, self.size, self.stride, self.divisor = pairs, size, stride, divisor
        # Every sum is ``anchor`` plus a multiple of ``step``.
        self.anchor = start + size * own[0] + comb(size, 2) * pairs[0][-1]
        differences = {pair - pairs[0][-1] for i, row in enumerate(pairs) for pair in row[:i]}
        self.step = gcd(*differences, *(value - own[0] for value in own)) or 1
        self.best = lru_cache(maxsize=1 + 2**22 // (len(own) * (size + 1)))(self._best)
        self.curves_by_less = lru_cache(maxsize=4096)(self._curves_by_less)

    def _best(self, first: int) -> list[Sequence[int]]:
        """[r][i]: the sum of the r largest pair values of worker first + i with others from ``first`` on."""
        rows = (row[first:i] + row[i + 1 :] for i, row in enumerate(self.pairs[first:], first))
        return list(
            zip(*(accumulate(sorted(row, reverse=True)[: self.size], initial=0) for row in rows), strict=True)
        )

    def _curves_by_less(self, first: int, curvatures: tuple[int, ...]) -> bool:
        """Whether GRID·eᵀPe ≤ Σ curvatureᵢ·eᵢ² for all e on the workers from ``first`` that sum to 0."""
        rows = [row[first:] for row in self.pairs[first:-1]]  # in the basis of differences with the last
        return is_semidefinite(
            [
                [
                    curvatures[i] * (i == j) + curvatures[-1] - GRID * (row[j] - row[-1] - other[-1])
                    for j, other in enumerate(rows)
                ]
                for i, row in enumerate(rows)
            ]
        )


def is_semidefinite(matrix: list[list[int]]) -> bool:
    """True only if the symmetric matrix less RRᵀ is diagonally dominant, in integers. Floats suggest R."""
    largest = max((abs(entry) for row in matrix for entry in row), default=0) or 1
    factor: list[list[float]] = []
    for i, row in enumerate(matrix):
        new: list[float] = []
        for j, old in enumerate(factor):
            new.append(max(-1.0, min(1.0, (row[j] / largest - sum(map(mul, new, old))) / old[j])))
        factor.append([*new, sqrt(max(row[i] / largest - 1e-10 - sum(map(mul, new, new)), 1e-100))])
    root = [[round(entry * 2**60) for entry in row] for row in factor]
    for i, row in enumerate(matrix):
        rest = [(entry << 120) - largest * sum(map(mul, root[i], root[j])) for j, entry in enumerate(row)]
        if 2 * rest[i] < sum(map(abs, rest)):
            return False
    return True


class Subsets(NamedTuple):
    """The chosen so far sum to ``total``. ``left`` of the last workers join them, who would add ``gains``."""

    choice: Choice
    left: int
    total: int
    gains: list[int]

    def children(self, words: list[str]) -> Sequence["Subsets"]:
        """The first free worker is chosen or, if enough others are left, is not."""
        counted(words, 0)
        require(self.left, "there is a branch where no worker is left to choose")
        choice, left, total, (gain, *rest) = self
        row = choice.pairs[-len(rest) - 1][len(choice.pairs) - len(rest) :]
        chosen = Subsets(choice, left - 1, total + gain, list(map(add, rest, row)))
        return (chosen, Subsets(choice, left, total, rest)) if len(rest) >= left else (chosen,)

    def leaf(self, keyword: str, words: list[str]) -> Ratio:
        choice, first = self.choice, len(self.choice.pairs) - len(self.gains)
        if keyword == "halves":
            counted(words, 0)
            most = self.total + (self._halves(first) if self.left else 0)
        elif keyword == "sphere":
            require(self.left, "a sphere needs workers to choose")
            most = self.total + self._sphere(first, words)
        else:
            raise Refused(f"{brief(keyword)} is neither a branch nor a leaf")
        return (most - choice.anchor) % choice.step - most, choice.divisor

    def _halves(self, first: int) -> int:
        """Each worker is credited with half of its best pairs."""
        skipped = first % self.choice.stride
        best = self.choice.best(first - skipped)[self.left - 1][skipped:]
        return self._largest([2 * gain + pairs for gain, pairs in zip(self.gains, best, strict=True)]) // 2

    def _sphere(self, first: int, words: list[str]) -> int:
        """With x the choice and e = x − z, bounding eᵀPe by Σ λᵢeᵢ² leaves a sum that is linear in x."""
        free = len(self.gains)
        count = 1 if len(words) == free else free  # one curvature for all workers, or one for each
        numbers = integers(words, count + free - 1)
        curvatures, given = tuple(numbers[:count]) * (free // count), numbers[count:]
        require(self.choice.curves_by_less(first, curvatures), "the sphere's curvature is too small")
        centre = [*given, self.left * GRID - sum(given)]  # GRID·z, so that e sums to zero
        rows = zip(self.choice.pairs[first:], curvatures, centre, strict=True)
        bent = [GRID * sum(map(mul, row[first:], centre)) - curvature * z for row, curvature, z in rows]
        terms = zip(self.gains, bent, curvatures, strict=True)
        scores = [2 * GRID**2 * gain + 2 * slope + GRID * curvature for gain, slope, curvature in terms]
        return (GRID * self._largest(scores) - sum(map(mul, bent, centre))) // (2 * GRID**3)

    def _largest(self, scores: list[int]) -> int:
        return sum(sorted(scores, reverse=True)[: self.left])
