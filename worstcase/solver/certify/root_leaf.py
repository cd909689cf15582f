"""A tree of one `concave` leaf: the bound that needs no search, rounded, and judged as the checker will."""

import math
from fractions import Fraction

import numpy as np

from worstcase.proofs.concave import factor_bits
from worstcase.proofs.residuals import DROPPED_BITS, exponent
from worstcase.solver.certify.columns import Columns, line

# With entries below 2³¹, no term and no sum of terms leaves 64 bits.
_LARGEST_WEIGHT, _LARGEST_TERM = 2**15, 2.0**42
_RAISES = np.geomspace(1e-7, 1e2, 100)  # of all multipliers past the least that is concave, in typical terms
_RIDGES = 3  # the checker's Cholesky factorisation takes off one ridge, and errs by less than another


def root_leaf(
    columns: Columns, lost: int, weights: np.ndarray, multipliers: np.ndarray
) -> tuple[bytes, Fraction] | None:
    """The best leaf for these multipliers plus any constant, and the gain that it shows.

    All columns must be free. Weights and multipliers are as for unit columns.
    """
    z, halves, terms = _rounded(columns, weights, multipliers / 2)
    m = columns.size - lost
    bar, rise = _lowest_bar(terms, halves, m)
    ridge = _ridge(_tested(terms, halves + rise, m, bar))
    spare = math.ceil(_RIDGES * ridge / m**2)  # which adds as much to each yᵢ²
    halves, bar = halves + rise + spare, bar + 2 * spare * m
    tested = _tested(terms, halves, m, bar)
    try:
        np.linalg.cholesky(tested - _RIDGES * _ridge(tested) * np.eye(columns.size))
    except np.linalg.LinAlgError:
        return None
    shown = Fraction(bar + (m + 1) ** 2 << 32 + DROPPED_BITS, z[-1] ** 2 << 2 * exponent(columns.k))
    return line("concave", [*z, *halves.tolist(), bar]), columns.k - shown


def _rounded(
    columns: Columns, weights: np.ndarray, values: np.ndarray
) -> tuple[list[int], np.ndarray, np.ndarray]:
    """The weights, with the target's last; the values in the units of a term; and the terms."""
    size, lengths = columns.size, columns.lengths
    z = np.append(weights, -1.0) / lengths
    if not (np.isfinite(z).all() and np.isfinite(values).all()):
        z[:-1], values = 0.0, np.zeros(size)
    z = np.rint(z / np.abs(z).max() * _LARGEST_WEIGHT).astype(np.int64)
    z[-1] = min(z[-1], -1)
    unit = 2**DROPPED_BITS / (z[-1] * lengths[-1]) ** 2
    values = (values.clip(-_LARGEST_TERM * unit, _LARGEST_TERM * unit) / unit).astype(np.int64)
    form = np.roll(columns.residuals, -1, (0, 1)) >> 32
    form.flat[:: size + 2] += size + 2
    return z.tolist(), values, (form * z * z[:, None] >> DROPPED_BITS).astype(np.float64)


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
