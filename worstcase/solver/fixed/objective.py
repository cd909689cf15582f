"""A fixed decoder's error as a quadratic in the set of stragglers, exactly and for the search."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from worstcase.codes import Gram
from worstcase.codes.numbers import magnitude
from worstcase.solver.asking.decoding import FixedDecoder
from worstcase.solver.exact.values import complement
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.scaled import scale
from worstcase.solver.sparse.definite import top_eigenvalue

LARGEST = 2**30  # of a value in a programme, so that doubles hold every sum exactly


@dataclass(frozen=True, eq=False)
class Programme:
    """Choose ``size`` workers for the largest sum of their ``own`` values and their ``pairs``.

    The chosen are the stragglers or, if those are more than half, the survivors. Their error is
    ``offset + unit * sum``; at most that, if the values had to be rounded up and are not ``exact``.
    """

    s: int
    own: np.ndarray
    shape: np.ndarray  # the pair values over the largest of them, which is ``height``
    height: float
    offset: Fraction
    unit: Fraction
    exact: bool

    @cached_property
    def pairs(self) -> np.ndarray:
        values = self.shape * self.height
        return np.rint(values) if self.exact else np.ceil(values + 1e-3) * (1 - np.eye(len(values)))

    @property
    def size(self) -> int:
        return min(self.s, len(self.own) - self.s)

    def other_side(self, workers: Iterable[int]) -> tuple[int, ...]:
        """The stragglers for these chosen workers, and the other way round."""
        return tuple(sorted(workers) if self.size == self.s else complement(len(self.own), workers))

    def need(self, error: Fraction) -> float:
        """The least sum of a set that may have a larger error."""
        return float(max(-1, min(math.floor((error - self.offset) / self.unit) + 1, 2**53)))

    def error(self, bound: float) -> Fraction:
        """An upper bound on the error, from one on the sum."""
        return self.offset + self.unit * math.floor(min(bound, 2**53))


class _Spectrum(NamedTuple):
    """Q over ``unit`` and b over ``root``, in doubles. Row sums and eigenvalue leave out the diagonal."""

    unit: int
    root: int
    squares: np.ndarray
    sums: np.ndarray
    row_sums: np.ndarray
    top: float  # the largest eigenvalue on the vectors that sum to zero
    size: float


class Objective:
    """With y the survivors' indicator and c the decoder's factor, k·error = k − 2c·bᵀy + c²·yᵀQy."""

    def __init__(self, gram: Gram, decoder: FixedDecoder) -> None:
        self.n, self.k, self.gram, self.decoder = gram.n, gram.k, gram, decoder
        fits = max(1, magnitude(gram.matrix)) * (max(1, magnitude(decoder.multiples)) * gram.n) ** 2 < 2**62
        multiples = decoder.multiples.astype(np.int64 if fits else object)
        self.matrix = gram.matrix.astype(multiples.dtype) * multiples * multiples[:, None]
        self.sums = gram.sums.astype(object) * decoder.multiples
        self.row_sums = self.matrix.sum(axis=1).astype(object)

    def factor(self, s: int) -> Fraction:
        return self.decoder.factor(self.n - s) / self.gram.scale

    @cached_property
    def _ceiling(self) -> Ceiling:
        return Ceiling(scale(self.gram))

    def semidefinite_bounds(self, s: int) -> Iterator[tuple[float, np.ndarray]]:
        """Falling bounds on the error. Each adds Σ uᵢ(yᵢ − yᵢ²) to its multilinear form, and gives u."""
        factor = self.factor(s)
        squares = np.array(
            [factor * factor * int(square) / self.k for square in self.matrix.diagonal()], float
        )
        weights = np.sqrt(squares) * np.where(self.decoder.multiples * factor.numerator < 0, -1, 1)
        for bound, multipliers in self._ceiling.of_weights(s, weights):  # for columns of length 1
            yield bound, multipliers - squares

    def _error(self, s: int, linear: int, quadratic: int) -> Fraction:
        factor = self.factor(s)
        return 1 + factor * (factor * int(quadratic) - 2 * int(linear)) / self.k

    def error(self, stragglers: Sequence[int]) -> Fraction:
        kept = complement(self.n, stragglers)
        return self._error(len(stragglers), self.sums[kept].sum(), self.matrix[kept][:, kept].sum())

    @cached_property
    def _suffixes(self) -> tuple[np.ndarray, np.ndarray]:
        added = 2 * np.triu(self.matrix).sum(axis=1) - self.matrix.diagonal()
        return self.sums[::-1].cumsum()[::-1], added[::-1].cumsum()[::-1]

    def error_of_first(self, s: int) -> Fraction:
        """The error when workers 0 to s − 1 straggle. It takes no time, even for every s of a large code."""
        return self._error(s, *(totals[s] for totals in self._suffixes))

    @cached_property
    def _extremes(self) -> tuple[int, int, int]:
        return (
            self.sums[self.sums < 0].sum(),
            self.sums[self.sums > 0].sum(),
            self.matrix[self.matrix > 0].sum(),
        )

    def error_by_signs(self, s: int) -> Fraction:
        """An upper bound that counts every term that raises the error, and no other."""
        negative, positive, whole = self._extremes
        return self._error(s, negative if self.factor(s) > 0 else positive, whole)

    @cached_property
    def _spectrum(self) -> _Spectrum:
        unit = max(1, int(self.matrix.diagonal().max()))
        root = math.isqrt(unit)
        form, sums = (self.matrix / unit).astype(float), (self.sums / root).astype(float)
        squares, size = form.diagonal().copy(), float(np.abs(form).sum())
        np.fill_diagonal(form, 0)
        means = form.mean(axis=0)
        # This centres it, and moves the eigenvalue of the all-ones vector to −1, which no other is below.
        form -= means + 1 / self.n
        form -= means[:, None] - means.mean()
        np.fill_diagonal(form, form.diagonal() + 1)
        top = top_eigenvalue(form) - 1
        return _Spectrum(unit, root, squares, sums, self.n * means, top, size)

    def error_by_eigenvalue(self, s: int) -> Fraction:
        """The sphere bound on the survivors, centred on their mean. One eigenvalue serves every s."""
        (unit, root, squares, sums, row_sums, top, size), factor = self._spectrum, self.factor(s)
        quadratic, linear = float(factor * factor * unit / self.k), float(2 * factor * root / self.k)
        share = (self.n - s) / self.n
        own = quadratic * (squares + 2 * share * row_sums) - linear * sums
        bound = 1 + np.partition(own, s)[s:].sum() + quadratic * share * (top * s - share * row_sums.sum())
        return Fraction(bound + 1e-9 * (1 + quadratic * size + abs(linear) * np.abs(sums).sum()))

    def error_of_cliques(self, s: int, size: int) -> Fraction:
        """For workers that are alike, when the stragglers fill cliques of this size one after another."""
        m, (least, step, _, _) = self.n - s, self.pair_lattice
        close = m // size * size * (size - 1) + m % size * (m % size - 1)
        return self._error(
            s, m * self.sums[0], m * int(self.matrix[0, 0]) + m * (m - 1) * least + close * step
        )

    @cached_property
    def pair_lattice(self) -> tuple[int, int, int, np.ndarray]:
        """least, step, most and E/most, where Q is least + step·E off its diagonal, for integers E."""
        apart = ~np.eye(self.n, dtype=bool)
        least = int(self.matrix[apart].min()) if self.n > 1 else 0
        excess = (self.matrix - least) * apart
        step = int(np.gcd.reduce(excess.ravel()))
        most = int(excess.max()) // max(step, 1)
        return least, step, most, (excess / max(step * most, 1)).astype(float)

    def programme(self, s: int) -> Programme:
        """In integers as small as can be, since a bound that is short of the next integer prunes a tie."""
        (p, q), size = self.factor(s).as_integer_ratio(), min(s, self.n - s)
        squares, (least, step, most, shape) = self.matrix.diagonal().astype(object), self.pair_lattice
        if size == s:
            start = p * p * self.row_sums.sum() - 2 * p * q * self.sums.sum()
            own = p * p * (squares - 2 * self.row_sums) + 2 * p * q * self.sums
        else:
            start, own = 0, p * p * squares - 2 * p * q * self.sums
        start += size * own.min() + size * (size - 1) * p * p * least
        own, step = own - own.min(), 2 * p * p * step
        unit, largest = math.gcd(step, *own) or 1, max(step * most, own.max())
        exact = largest <= LARGEST * unit
        unit = unit if exact else -(-largest // LARGEST)
        own, whole = (-(-own // unit)).astype(float), self.k * q * q
        return Programme(
            s, own, shape, step * most / unit, 1 + Fraction(start, whole), Fraction(unit, whole), exact
        )
