"""The numbers of `scores` and `concave` leaves: rounded, and then judged as the checker will judge them."""

import math
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np

from worstcase.proofs.blocks import Block
from worstcase.proofs.concave import factor_bits
from worstcase.proofs.residuals import DROPPED_BITS, Residuals, exponent
from worstcase.proofs.trees import Sets
from worstcase.solver.certify.columns import Columns, line

# With entries below 2³¹, no term and no sum of terms leaves 64 bits.
_SCORES_WEIGHT, _CONCAVE_WEIGHT, _LARGEST_TERM = 2**12, 2**15, 2.0**42
_RAISES = np.geomspace(1e-7, 1e2, 100)  # of all multipliers past the least that is concave, in typical terms
_RIDGES = 3  # the checker's Cholesky factorisation takes off one ridge, and errs by less than another


class Schur(NamedTuple):
    """The very integers of the checker's `Residuals`, in an array, where a step is ten times as quick."""

    matrix: np.ndarray
    places: list[int]  # the columns of its rows, and the target
    ridge: int
    safe: int  # how many columns have been eliminated

    @classmethod
    def of(cls, block: Block) -> "Schur":
        columns = list(range(block.size))
        rows, _ = Residuals(block, columns).rows(columns)
        matrix = np.frombuffer(b"".join(rows), "<i8").reshape(len(rows), -1)
        return cls(matrix, [*columns, block.size], len(rows), 0)

    def at(self, sets: Sets) -> "Schur":
        """That of a node which is one decision further."""
        kept, places = sets.safe[self.safe :], [*sets.free, self.places[-1]]
        order = np.searchsorted(self.places, kept + places)
        matrix, ridge = self.matrix.take(order, 0).take(order, 1), self.ridge
        for _ in kept:
            lead = matrix[0, 1:] // (math.isqrt(int(matrix[0, 0]) + ridge) + 1)
            matrix, entries = matrix[1:, 1:] - lead * lead[:, None], lead.tolist()
            ridge += 2 * math.isqrt(len(entries) * sum(map(mul, entries, entries))) + 2
        return Schur(matrix, places, ridge, len(sets.safe))


class Form:
    """`Residuals.form` at one node. Weights, shifts and multipliers come in as for unit columns."""

    def __init__(self, columns: Columns, schur: Schur, lost: int) -> None:
        self.places, self.size, self.lost = np.array(schur.places), len(schur.places) - 1, lost
        self.matrix = schur.matrix >> 32
        self.matrix.flat[:: self.size + 2] += (schur.ridge >> 32) + self.size + 2
        self._lengths, self._k = columns.lengths[self.places], columns.k

    @cached_property
    def unit(self) -> np.ndarray:
        return self.matrix / self._lengths / self._lengths[:, None]

    def scores(
        self, weights: np.ndarray, shifts: np.ndarray, by_survivors: bool, target: Fraction
    ) -> tuple[list[int], list[int], int]:
        """A line's numbers; the free columns by rising score; and how many of them it can fix.

        It is a leaf if it can fix all.
        """
        z, shifts, terms = self._rounded(weights, shifts, _SCORES_WEIGHT)
        size, chosen = self.size, self.size - self.lost if by_survivors else self.lost
        if by_survivors:
            constant, own = terms[-1, -1], terms.diagonal() + 2 * terms[-1]
        else:
            sums = terms.sum(axis=1)
            constant, own = sums.sum(), terms.diagonal() - 2 * sums
        pairs = terms[:-1, :-1] + shifts
        pairs.flat[:: size + 1] = np.iinfo(np.int64).min
        pairs.sort()
        scores = own[:-1] + pairs[:, size - chosen + 1 :].sum(axis=1) - (chosen - 1) * shifts
        order = scores.argsort()
        room = self._allowed(z[-1], target) - int(constant) - int(scores[order[size - chosen + 1 :]].sum())
        count = int(np.count_nonzero(scores <= room))
        numbers = [int(by_survivors), *z, *shifts.tolist()]
        return numbers, self.places[order].tolist(), size if count > size - chosen else count

    def concave(self, weights: np.ndarray, multipliers: np.ndarray) -> tuple[bytes, Fraction] | None:
        """The best leaf for these multipliers plus any constant, and the gain that it shows."""
        z, halves, terms = self._rounded(weights, multipliers / 2, _CONCAVE_WEIGHT)
        m, terms = self.size - self.lost, terms.astype(np.float64)
        bar, rise = _lowest_bar(terms, halves, m)
        ridge = _ridge(_tested(terms, halves + rise, m, bar))
        spare = math.ceil(_RIDGES * ridge / m**2)  # which adds as much to each yᵢ²
        halves, bar = halves + rise + spare, bar + 2 * spare * m
        tested = _tested(terms, halves, m, bar)
        try:
            np.linalg.cholesky(tested - _RIDGES * _ridge(tested) * np.eye(self.size))
        except np.linalg.LinAlgError:
            return None
        shown = Fraction(bar + (m + 1) ** 2 << 32 + DROPPED_BITS, z[-1] ** 2 << 2 * exponent(self._k))
        return line("concave", [*z, *halves.tolist(), bar]), self._k - shown

    def _rounded(
        self, weights: np.ndarray, values: np.ndarray, largest: int
    ) -> tuple[list[int], np.ndarray, np.ndarray]:
        """The weights, with the target's last; the values in the units of a term; and the terms."""
        z = np.append(weights, -1.0) / self._lengths
        if not (np.isfinite(z).all() and np.isfinite(values).all()):
            z[:-1], values = 0.0, np.zeros(self.size)
        z = np.rint(z / np.abs(z).max() * largest).astype(np.int64)
        z[-1] = min(z[-1], -1)
        unit = 2**DROPPED_BITS / (z[-1] * self._lengths[-1]) ** 2
        values = (values.clip(-_LARGEST_TERM * unit, _LARGEST_TERM * unit) / unit).astype(np.int64)
        return z.tolist(), values, self.matrix * z * z[:, None] >> DROPPED_BITS

    def _allowed(self, weight: int, target: Fraction) -> int:
        """The largest sum of terms that still shows the target, if the target column has this weight."""
        room = (self._k * target.denominator - target.numerator) * weight**2 << 2 * exponent(self._k)
        return (room // target.denominator >> 32 + DROPPED_BITS) - (self.size - self.lost + 1) ** 2


def _lowest_bar(terms: np.ndarray, halves: np.ndarray, m: int) -> tuple[int, int]:
    """The least maximum of the sum where Σy = m, and what must be added to the multipliers for it.

    Put y = m/size + d. Adding λ(Σy − ‖y‖²) = λ(radius − ‖d‖²) lowers each eigenvalue by λ.
    """
    size = len(halves)
    share, radius = m / size, m * (size - m) / size
    curvature, slopes = terms[:-1, :-1] - np.diag(2.0 * halves), terms[-1, :-1] + halves
    means, typical = curvature.mean(axis=1), np.abs(curvature).max() + 1
    centre = terms[-1, -1] + 2 * share * slopes.sum() + m * share * means.sum()
    slopes = slopes + m * means
    values, vectors = np.linalg.eigh(curvature - means - means[:, None] + means.mean() - typical)
    rises = np.ceil((values[-1] + typical * _RAISES) / 2 + 1)
    pulls = ((slopes - slopes.mean()) @ vectors) ** 2
    bars = centre + 2 * rises * radius + (pulls / (2 * rises[:, None] - values)).sum(axis=1)
    return math.ceil(bars.min()), int(rises[bars.argmin()])


def _tested(terms: np.ndarray, halves: np.ndarray, m: int, bar: int) -> np.ndarray:
    """The matrix that `require_below` tests."""
    slopes = m * (terms[-1, :-1] + halves)
    return bar - terms[-1, -1] - slopes - slopes[:, None] + m * m * (np.diag(2.0 * halves) - terms[:-1, :-1])


def _ridge(tested: np.ndarray) -> float:
    """At least that of `is_definite`, before scaling."""
    return 2.01 * np.abs(tested).max() * len(tested) / 2 ** factor_bits(len(tested))
