"""Soft BIBD codes (Sakorikar and Wang): independent rows with the loads and overlaps of a BIBD on average.

Rows of one weight W are equally likely, so the targets fix only E[W] and E[W(W-1)/2]. Those two moments
must lie in the polygon whose corners are the points (w, w(w-1)/2), and everything here is read off it.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import comb
from typing import Any, NamedTuple

import numpy as np

from worstcase.codes.gradient_code import Code, SoftDraw
from worstcase.codes.limits import require_size, require_small
from worstcase.codes.numbers import Number, ratio_of
from worstcase.errors import InputError

MAX_PARAMETER_DIGITS = 100
_BLOCK_CELLS = 1 << 22  # part of what a seed means: another value would give other matrices

Sampler = Callable[[np.random.PCG64, int], np.ndarray]  # draws so many values from a generator


class Moments(NamedTuple):
    """E[W] and E[W(W-1)/2] for the weight W of a row."""

    mean: Fraction
    pairs: Fraction

    def product(self, a: int, b: int) -> Fraction:
        """E[(W - a)(W - b)]."""
        return a * b + (1 - a - b) * self.mean + 2 * self.pairs


def parameter(name: str, value: object) -> Fraction:
    """A non-negative number, exactly. A float means its shortest decimal, so 0.9 is 9/10."""
    if isinstance(value, bool | np.bool_) or (isinstance(value, str) and value.lower() in ("true", "false")):
        raise InputError(f"{name} must be a number, not {value}")
    try:
        number = Fraction(*ratio_of(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if max(abs(number.numerator), number.denominator) >= 10**MAX_PARAMETER_DIGITS:
        raise InputError(
            f"{name} has more than {MAX_PARAMETER_DIGITS} digits above or below the fraction bar"
        )
    if number < 0:
        raise InputError(f"{name} must not be negative, but is {number}")
    return number


def whole_parameter(name: str, value: object, least: int, most: int | None = None) -> int:
    """A whole number in a range."""
    number = parameter(name, value)
    if number.denominator != 1 or number < least or (most is not None and number > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, not {number}")
    return int(number)


def obstruction(moments: Moments, weights: Sequence[int]) -> tuple[int, int, int] | None:
    """A Farkas vector y if no distribution on the increasing ``weights`` has these moments, else None.

    y0 + y1·w + y2·w(w-1)/2 is non-negative on the weights, and its expectation would be negative.
    """
    least, most = weights[0], weights[-1]
    if moments.mean < least:
        return -least, 1, 0
    if moments.mean > most:
        return most, -1, 0
    a, b = (weights[index] for index in neighbours(moments.mean, weights))
    if moments.product(a, b) < 0:
        return a * b, 1 - a - b, 2
    if moments.product(least, most) > 0:
        return -least * most, least + most - 1, -2
    return None


def neighbours(mean: Fraction, weights: Sequence[int]) -> tuple[int, int]:
    """The indices of two consecutive weights that enclose the mean (equal, if there is one weight)."""
    upper = min(bisect_right(weights, mean), len(weights) - 1)
    return max(upper - 1, 0), upper


def fewest_empty_rows(moments: Moments, weights: Sequence[int]) -> dict[int, Fraction]:
    """The masses with the least on weight 0, for feasible moments; `concentrated` breaks the tie."""
    nonempty = weights[1:] if weights[0] == 0 else weights
    if nonempty and obstruction(moments, nonempty) is None:
        return concentrated(moments, nonempty)
    # (w - a)(w - b) is positive only at 0 when a and b are the extreme positive weights: that forces
    # a mass on 0, and the least is reached only when all the rest is on a and b.
    return _masses_on(moments, {0, *nonempty[:1], *nonempty[-1:]})


def concentrated(moments: Moments, weights: Sequence[int]) -> dict[int, Fraction]:
    """Masses on at most three weights near the mean, for feasible moments.

    A window starts at the two weights around the mean and takes in the nearest weight outside it, the
    heavier on a tie, until it can hold the variance. The masses are on that last weight and on the two
    ends of the window before it.
    """
    low, high = neighbours(moments.mean, weights)
    support = {weights[low], weights[high]}
    while moments.product(weights[low], weights[high]) > 0:
        support = {weights[low], weights[high]}
        if low == 0 or (high + 1 < len(weights) and weights[low - 1] + weights[high + 1] <= 2 * moments.mean):
            high += 1
        else:
            low -= 1
        support |= {weights[low], weights[high]}
    return _masses_on(moments, support)


def _masses_on(moments: Moments, support: set[int]) -> dict[int, Fraction]:
    """The mass of a weight is the expectation of its Lagrange polynomial."""
    masses = {}
    for weight in sorted(support):
        match sorted(support - {weight}):
            case [a, b]:
                masses[weight] = moments.product(a, b) / ((weight - a) * (weight - b))
            case [a]:
                masses[weight] = (moments.mean - a) / (weight - a)
            case _:
                masses[weight] = Fraction(1)
    return {weight: mass for weight, mass in masses.items() if mass}


def chooser(masses: Sequence[Fraction]) -> Sampler:
    """A function that draws indices into ``masses``, each with its chance to within 2^-64.

    Only the generator's raw words are used, because NumPy keeps those the same in every release.
    """
    ends = np.array([min(int(end * 2**64), 2**64 - 1) for end in accumulate(masses[:-1])], dtype=np.uint64)
    return lambda source, count: np.searchsorted(ends, source.random_raw(count), side="right")


def rows_of_weights(n: int, weights: np.ndarray, source: np.random.PCG64) -> np.ndarray:
    """Boolean rows, each uniform among those of its weight (Floyd's algorithm, for all rows at once)."""
    rows = np.zeros((len(weights), n), dtype=bool)
    for last in range(n - int(weights.max()), n):
        active = np.flatnonzero(weights >= n - last)
        picks = (source.random_raw(len(active)) % np.uint64(last + 1)).astype(np.intp)
        rows[active, np.where(rows[active, picks], last, picks)] = True
    return rows


def row_sampler(n: int, masses: Mapping[int, Fraction]) -> Sampler:
    """A function that draws Boolean rows, given the mass of each row weight."""
    weights = np.array(sorted(masses))
    choose = chooser([masses[weight] for weight in sorted(masses)])
    return lambda source, count: rows_of_weights(n, weights[choose(source, count)], source)


def row_blocks(n: int, k: int, sampler: Sampler, source: np.random.PCG64) -> Iterator[np.ndarray]:
    """``k`` rows, a few megabytes at a time."""
    step = max(1, _BLOCK_CELLS // n)
    return (sampler(source, min(step, k - start)) for start in range(0, k, step))


def draw_matrix(n: int, k: int, sampler: Sampler, seed: int) -> Any:
    """A sparse k × n matrix of independent rows."""
    from scipy.sparse import csr_array, vstack

    blocks = row_blocks(n, k, sampler, np.random.PCG64(seed))
    return vstack([csr_array(block.view(np.int8)) for block in blocks], format="csr")


def soft(n: int, k: int, l: Number, lam: Number, seed: int = 0) -> Code:
    """One draw of a Soft BIBD: k independent rows that give loads l and overlaps lam on average.

    The distribution has the least chance of a piece that goes to no worker, and among those keeps the row
    weights near their mean (see `concentrated`). A seed always gives the same matrix. Raises `InputError`
    if no such distribution exists. See Sakorikar and Wang, arXiv 2105.05231, Theorem 1.

    >>> set(soft(13, 13, 4, 1).redundancy)
    {4}
    """
    n, k, seed = whole_parameter("n", n, 2), whole_parameter("k", k, 1), whole_parameter("seed", seed, 0)
    load, overlap = parameter("l", l), parameter("lam", lam)
    moments = Moments(n * load / k, comb(n, 2) * overlap / k)
    require_small(n, "a Soft BIBD")
    require_size(n, k, int(n * min(load, Fraction(k))))
    if obstruction(moments, range(n + 1)):
        raise InputError(
            f"no Soft BIBD has (n, k, l, lam) = ({n}, {k}, {load}, {overlap}): {_reason(n, k, load)}. "
            f"For the proof, run: worstcase design -n {n} -k {k} -l {load} --lam {overlap}"
        )
    matrix = draw_matrix(n, k, row_sampler(n, fewest_empty_rows(moments, range(n + 1))), seed)
    name = f"soft({n},{k},{load},{overlap},seed={seed})"
    return Code(matrix, name=name, soft=SoftDraw(n, k, load, overlap, seed))


def least_overlap(n: int, k: Fraction | int, l: Fraction) -> Fraction:
    """The least feasible lam, for l <= k: rows then have only the two weights around the mean."""
    mean = n * l / k
    below = int(mean)
    return k * (below * mean - comb(below + 1, 2)) / comb(n, 2)


def _reason(n: int, k: int, l: Fraction) -> str:
    return "l cannot exceed k" if l > k else f"lam must lie between {least_overlap(n, k, l)} and {l}"
