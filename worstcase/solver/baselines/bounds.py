"""Two bounds of the literature on the worst-case error. docs/theory/bounds.md derives them.

They are there to be compared with exact values, so no search may use them.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from worstcase.codes import Code, Gram
from worstcase.codes.entries import Entries
from worstcase.codes.gram import gram_of
from worstcase.support.blas import one_blas_thread
from worstcase.support.child import bounded
from worstcase.support.clock import Clock, Undecided

MAX_SPECTRAL_SIDE = 3_000  # the smaller of n and k
_MAX_EXACT_SIDE = 200
_UNIT = 2.0**-53
_GRID = 10**15


class SpectralBound(NamedTuple):
    """Two fractions that enclose (σ₂/σ₁)². They are equal where it was proved rational."""

    n: int
    least: Fraction
    most: Fraction

    def at(self, s: int) -> tuple[Fraction, Fraction]:
        """An enclosure of the bound (σ₂/σ₁)²·s/(n − s), for s < n. Its upper end bounds the error."""
        odds = Fraction(s, self.n - s)
        return self.least * odds, self.most * odds


def covering_bound(code: Code, s: int) -> Fraction:
    """A lower bound for any code: s stragglers can include every holder of so many pieces."""
    return Fraction(min(code.k, code.k * s // code.nonzeros), code.k) if code.nonzeros else Fraction(1)


def has_spectral_bound(code: Code) -> bool:
    """Whether all columns have one sum, all rows have one sum, and these are not 0."""
    if code.is_binary:
        return code.nonzeros > 0 and len(set(code.loads)) == len(set(code.redundancy)) == 1
    entries = code.entries
    for places, count in ((entries.rows, code.k), (entries.columns, code.n)):
        sums = np.zeros(count, object)
        np.add.at(sums, places, entries.values.astype(object))
        if len(set(sums)) > 1 or not sums[0]:
            return False
    return True


def spectral_bound(code: Code, clock: Clock) -> SpectralBound | None:
    """None where the bound does not apply. Raises `Undecided` for too large a code, or when time runs out."""
    if not has_spectral_bound(code):
        return None
    side = min(code.n, code.k)
    if side > MAX_SPECTRAL_SIDE:
        raise Undecided(f"σ₂ is enclosed only where n or k is at most {MAX_SPECTRAL_SIDE:,}")
    # The Gram matrices of the two sides have the same eigenvalues, zeros apart.
    entries = code.entries if code.n <= code.k else code.entries.transposed()
    seconds = 5e-10 * side**3 + 1e-7 * code.nonzeros
    return SpectralBound(code.n, *bounded(clock, seconds, _squared_ratio, entries))


def _squared_ratio(entries: Entries) -> tuple[Fraction, Fraction]:
    """The all-ones vector is an eigenvector, for σ₁². With that taken out, σ₂² is the largest eigenvalue."""
    gram = gram_of(entries)
    n, first, unit = gram.n, sum(gram.matrix[0].tolist()), int(gram.matrix.diagonal().max())
    with one_blas_thread():
        values, margin = _eigenvalues(np.asarray(gram.matrix / unit, float) - first / (n * unit))
    least, most = ((Fraction(values[-1]) + sign * Fraction(margin)) * unit for sign in (-1, 1))
    whole = math.ceil(least)  # a rational eigenvalue of an integer matrix is an integer
    if whole <= most < whole + 1 and n <= _MAX_EXACT_SIDE:
        rivals = sum((Fraction(value) + Fraction(margin)) * unit >= whole for value in values.tolist())
        if _multiplicity(gram, first, whole) == rivals:
            return Fraction(whole, first), Fraction(whole, first)
    low, high = math.floor(least / first * _GRID), math.ceil(most / first * _GRID)
    return Fraction(max(0, low), _GRID), Fraction(high, _GRID)


def _eigenvalues(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """Increasing eigenvalues, and how far each can be from that of a matrix within 8 units of every entry.

    LAPACK is not trusted: the margin is measured from how well V D Vᵀ gives the matrix, and VᵀV the identity.
    """
    n = len(matrix)
    values, vectors = np.linalg.eigh(matrix)
    residual = float(np.linalg.norm((vectors * values) @ vectors.T - matrix))
    skew = float(np.linalg.norm(vectors.T @ vectors - np.eye(n)))
    if not (skew < 0.1 and math.isfinite(residual)):
        raise Undecided("the eigenvalues could not be enclosed")
    size = max(1.0, float(np.abs(values).max()))
    return np.sort(values), 2 * (residual + skew * size) + 4 * (n + 2) ** 2 * _UNIT * size


def _multiplicity(gram: Gram, first: int, value: int) -> int:
    import flint

    shifted = gram.n * (gram.matrix.astype(object) - np.diag([value] * gram.n).astype(object)) - first
    return gram.n - int(flint.fmpz_mat(shifted.tolist()).rank())
