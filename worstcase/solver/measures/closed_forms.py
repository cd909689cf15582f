"""Exact means: of any fixed decoder, and of the optimal decoder where only a count matters.

docs/theory/measures.md derives them. Each returns None where its fractions would be too long.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import flint
import numpy as np

from worstcase.codes import Code
from worstcase.codes.vectors import column_totals, row_totals
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.measures.models import Model, Uniform, polynomial_bits, survival, survivor_counts
from worstcase.solver.reductions.parallel import parallel_classes
from worstcase.solver.reductions.plan import ClosedForm
from worstcase.solver.reductions.planner import restrict

MOST_BITS = 2**30  # in the polynomials of one mean
MOST_WORK = 2**39  # bits that are multiplied for one mean: a few seconds

Distribution = list[tuple[Fraction, int]]  # increasing errors, with integers in proportion to their chances


@dataclass(frozen=True)
class Classes:
    """Workers in classes of parallel columns, where the error depends only on how many classes are lost.

    In a BIBD each worker is a class, and in an FRC the classes are orthogonal.
    """

    members: list[list[int]]
    error: Callable[[int], Fraction]

    @classmethod
    def of(cls, code: Code) -> "Classes | None":
        if code.is_large:
            return cls._of_large(code)
        members = parallel_classes(code.gram)
        if not members:
            return cls([], lambda lost: Fraction(1))
        leaders = restrict(code.gram, [workers[0] for workers in members])
        if not ClosedForm.applies(leaders):
            return None
        form = ClosedForm(leaders)
        return cls(members, lambda lost: form.answer(lost).lower)

    @classmethod
    def _of_large(cls, code: Code) -> "Classes | None":
        """An FRC: any two pieces have the same holders or none in common, and all loads are equal."""
        if not code.is_binary or len(set(code.loads)) > 1 or 0 in code.redundancy:
            return None
        holders = {
            part.tobytes(): part for part in np.split(code.entries.columns, np.cumsum(code.redundancy)[:-1])
        }
        if sum(map(len, holders.values())) > code.n:
            return None
        return cls([part.tolist() for part in holders.values()], lambda lost: Fraction(lost, len(holders)))

    def distribution(self, model: Model) -> Distribution | None:
        counts = self._lost_counts(model) if self.members else [1]
        if counts is None:
            return None
        return [(self.error(lost), int(count)) for lost, count in enumerate(counts) if count]

    def _lost_counts(self, model: Model) -> Sequence[int | flint.fmpz] | None:
        classes, sizes = len(self.members), set(map(len, self.members))
        if not isinstance(model, Uniform):
            chances = [
                math.prod((model.chances[j] for j in workers), start=Fraction(1)) for workers in self.members
            ]
            if polynomial_bits(chances) > MOST_BITS:
                return None
            return survivor_counts([1 - chance for chance in chances]).coeffs()
        if classes == model.n:
            return [0] * model.s + [1]
        # Inclusion and exclusion. ways[w] counts the choices of classes that have w workers between them.
        n, s = model.n, model.s
        if len(sizes) == 1:
            (size,) = sizes
            choices = range(min(classes, s // size) + 1)
            moments = [_choose(classes, j) * _choose(n - j * size, n - s) for j in choices]
        elif classes**2 * s <= 10**7:
            ways = np.zeros((classes + 1, s + 1), object)
            ways[0, 0] = 1
            for size in (len(workers) for workers in self.members if len(workers) <= s):
                ways[1:, size:] += ways[:-1, : s + 1 - size].copy()
            moments = list(ways @ np.array([math.comb(n - w, n - s) for w in range(s + 1)], object))
        else:
            return None
        return flint.fmpz_poly(moments)(flint.fmpz_poly([-1, 1])).coeffs()


def _choose(n: int, k: int) -> flint.fmpz:
    return flint.fmpz.bin_uiui(n, k)


def average(distribution: Distribution) -> Fraction:
    common = flint.fmpz(math.lcm(*(error.denominator for error, _ in distribution)))
    total = sum(common // error.denominator * error.numerator * count for error, count in distribution)
    return Fraction(int(total), int(common) * sum(count for _, count in distribution))


class Moments:
    """The mean of a fixed decoder. With y the survivors' indicator and c its factor, k times the error is
    k − 2c·bᵀy + c²·yᵀQy, where B has the columns of the code times the multiples, b = Bᵀ1 and Q = BᵀB.
    """

    def __init__(self, code: Code, decoder: FixedDecoder) -> None:
        self._entries, self._decoder, self._n, self._k = code.entries, decoder, code.n, code.k
        self._sums = column_totals(code.entries) * decoder.multiples
        self._squares = column_totals(code.entries, 2) * decoder.multiples**2

    def mean(self, model: Model) -> Fraction | None:
        if isinstance(model, Uniform):
            n, m = self._n, self._n - model.s
            one, two = Fraction(m, n), Fraction(m * (m - 1), max(n * (n - 1), 1))
            sums, squares, whole = self._totals
            return self._error(self._decoder.factor(m), one * sums, one * squares + two * (whole - squares))
        return (self._shared if self._decoder.shared else self._constant)(model.chances)

    @cached_property
    def _totals(self) -> tuple[int, int, int]:
        return sum(self._sums), sum(self._squares), self._length(self._decoder.multiples)

    def _length(self, multiples: np.ndarray) -> int:
        return sum(amount**2 for amount in row_totals(self._entries, multiples).tolist())

    def _error(self, factor: Fraction, linear: Fraction, quadratic: Fraction) -> Fraction:
        factor /= self._entries.scale
        return 1 + factor * (factor * quadratic - 2 * linear) / self._k

    def _constant(self, chances: Sequence[Fraction]) -> Fraction | None:
        """The error of the mean weights, plus their variance."""
        common = math.lcm(*{chance.denominator for chance in chances})
        if common.bit_length() * len(self._entries) > MOST_BITS * 8:
            return None
        kept = np.array([int((1 - chance) * common) for chance in chances], object)
        quadratic = self._length(kept * self._decoder.multiples) + self._squares @ (kept * (common - kept))
        return self._error(
            self._decoder.unit, Fraction(self._sums @ kept, common), Fraction(quadratic, common**2)
        )

    def _shared(self, chances: Sequence[Fraction]) -> Fraction | None:
        """The factor depends on m, so the moments are kept apart by m, as polynomials in z.

        Workers with equal chances form a group. Dividing the polynomial of m by one worker's factor, and
        putting back only the term in z, keeps the outcomes in which that worker survives.
        """
        groups, bits = sorted(set(chances)), polynomial_bits(chances)
        if bits * len(groups) > MOST_BITS or bits * len(groups) ** 2 > MOST_WORK:
            return None
        if len(groups) * len(self._entries) > 10**8 or len(groups) ** 2 * self._k > 10**9:
            return None
        place = {chance: at for at, chance in enumerate(groups)}
        labels = np.array([place[chance] for chance in chances])
        received = flint.fmpz_mat(
            [row_totals(self._entries, 1 * (labels == g)).tolist() for g in place.values()]
        )
        pairs, counts = (received * received.transpose()).tolist(), survivor_counts(chances)

        def surviving(polynomial: flint.fmpz_poly, g: int) -> flint.fmpz_poly:
            return polynomial // survival(groups[g]) * flint.fmpz_poly([0, survival(groups[g])[1]])

        alive = [surviving(counts, g) for g in place.values()]
        linear = quadratic = flint.fmpz_poly()
        for g, row in enumerate(pairs):
            squares = sum(self._squares[labels == g])
            row[g] -= squares
            partners = sum(
                (pair * each for pair, each in zip(row, alive, strict=True) if pair), flint.fmpz_poly()
            )
            linear += sum(self._sums[labels == g]) * alive[g]
            quadratic += squares * alive[g] + surviving(partners, g)
        common = flint.fmpz(math.lcm(*range(1, self._n + 1)))
        first, second = (
            Fraction(
                int(sum(moment[m] * (common // m) ** power for m in range(1, self._n + 1))),
                int(counts(1) * common**power),
            )
            for moment, power in ((linear, 1), (quadratic, 2))
        )
        return self._error(self._decoder.unit, first, second)
