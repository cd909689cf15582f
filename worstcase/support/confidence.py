"""A confidence interval for the mean of a bounded variable, valid however and whenever the sampling stops.

A gambler who stakes the share b of her wealth on each sample x >= 0 exceeding m multiplies it by
1 - b + b x / m. If m is the mean the game is fair, so by Ville's inequality the chance that she ever
multiplies her wealth by 1 / risk is at most the risk. The interval is every m that she has not beaten
so, from either side. docs/theory/measures.md has the details.
"""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from worstcase.errors import InputError

# The first wealth is split among fixed stakes. The boldest, which suits a small variance, gets half.
_RANKS = np.arange(20)
STAKES = 0.5**_RANKS
SHARES = 1 / ((_RANKS + 1) * (_RANKS + 2))
KNOTS = 128
HALVINGS = 50


def read_confidence(confidence: object) -> float:
    if not isinstance(confidence, Real) or not 0 < float(confidence) < 1:
        raise InputError(f"the confidence must lie strictly between 0 and 1, not {confidence!r}")
    return float(confidence)


def mean_interval(samples: ArrayLike, confidence: float, top: float = 1.0) -> tuple[float, float]:
    """Bounds on the mean of independent samples of a variable that is known to lie between 0 and ``top``."""
    values = np.clip(np.asarray(samples, dtype=float), 0, top)
    if not len(values):
        return 0.0, top
    risk = (1 - confidence) / 2
    knots, counts = _condensed(values)
    return _lower_end(knots, counts, risk), top - _lower_end(top - knots, counts, risk)


def _condensed(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few weighted values with the same mean: each sample is shared between the knots on its two sides.

    The logarithm of the wealth is concave in each sample, so this can only widen the interval.
    """
    knots, counts = np.unique(values, return_counts=True)
    if len(knots) <= 2 * KNOTS:
        return knots, counts
    knots = np.union1d(np.linspace(knots[0], knots[-1], KNOTS), knots[:: len(knots) // KNOTS])
    right = np.searchsorted(knots, values).clip(1)
    part = (values - knots[right - 1]) / (knots[right] - knots[right - 1])
    counts = np.bincount(right, part, len(knots)) + np.bincount(right - 1, 1 - part, len(knots))
    return knots[counts > 0], counts[counts > 0]


def _lower_end(values: np.ndarray, counts: np.ndarray, risk: float) -> float:
    """The largest mean that is beaten. The wealth falls as the mean grows, and is below 1 at the average."""
    beaten, standing = 0.0, float(np.average(values, weights=counts))
    if standing <= 0:
        return 0.0
    for _ in range(HALVINGS):
        mean = (beaten + standing) / 2
        with np.errstate(divide="ignore"):  # the boldest stake is lost at a sample of 0
            growth = np.log1p(np.outer(STAKES, values / mean - 1)) @ counts
        if np.logaddexp.reduce(growth + np.log(SHARES)) >= -math.log(risk):
            beaten = mean
        else:
            standing = mean
    return beaten
