"""Exact bounds on the least conductance of m survivors that need no search."""

import math
from fractions import Fraction
from typing import TypeVar

import flint
import numpy as np

from worstcase.solver.bands.structure import Cells, Product

Number = TypeVar("Number", float, flint.fmpq)

_WEIGHT_RANGE = 2**30
"""Weights up to this keep sums of squared degrees within int64."""

_NEAR_TIE = 1 + 1e-12


def worst_block(product: Product, m: int) -> tuple[Fraction, Cells]:
    """The least conductance of m survivors spread evenly over some rows, or some columns, and its set.

    Every rectangle of at least m cells contains such a block, so this is no weaker than Theorem 6.
    """
    views = product, product.transposed()
    rough = {}
    for turned, view in enumerate(views):
        ties = float(view.ground), float(view.source)
        for rows in range(-(-m // view.n2), min(view.n1, m) + 1):
            rough[turned, rows] = _block_conductance(rows, m, *ties)
    cutoff = min(rough.values()) * _NEAR_TIE  # floats only shortlist
    exact = [flint.fmpq(*tie.as_integer_ratio()) for tie in (product.ground, product.source)]
    conductance, turned, rows = min(
        (_block_conductance(rows, m, exact[turned], exact[1 - turned]), turned, rows)
        for (turned, rows), value in rough.items()
        if value <= cutoff
    )
    cells = _block(views[turned].n1, views[turned].n2, rows, m)
    return Fraction(int(conductance.p), int(conductance.q)), cells.T if turned else cells


def uniform_floors(product: Product) -> list[Fraction]:
    """For each m, a conductance that no m survivors fall below: that of the same current on every edge."""
    per_row, per_column = 1 / product.ground, 1 / product.source
    exact_unit = Fraction(1, math.lcm(per_row.denominator, per_column.denominator))
    unit = max(exact_unit, max(per_row, per_column) / _WEIGHT_RANGE)
    crowding = _most_crowding(product.n1, product.n2, math.ceil(per_row / unit), math.ceil(per_column / unit))
    return [Fraction(0)] + [m * m / (m + unit * crowding[m]) for m in range(1, product.n + 1)]


def theorem5_floor(product: Product, m: int) -> Fraction:
    """The paper's Theorem 5, as a conductance."""
    return m / (1 + product.n2 / product.ground + product.n1 / product.source)


def _block_conductance(rows: int, m: int, ground: Number, source: Number) -> Number:
    """Full columns and one partial column reduce to a Wheatstone bridge. No step subtracts."""
    full, extra = divmod(m, rows)
    through_partial = source / (source + extra)
    into_full, into_long = full * source, extra * through_partial
    from_full, from_long = (rows - extra) * full * ground / (full + ground), extra * ground
    inward, outward = into_full + into_long, from_full + from_long
    above = into_full * through_partial * outward + from_full * ground * inward + full * inward * outward
    return above / ((into_full + from_full) * (through_partial + ground) + full * (inward + outward))


def _block(n1: int, n2: int, rows: int, m: int) -> Cells:
    cells = np.zeros((n1, n2), dtype=bool)
    full, extra = divmod(m, rows)
    cells[:rows, :full] = True
    cells[:extra, full : full + 1] = True
    return cells


def _most_crowding(n1: int, n2: int, per_row: int, per_column: int) -> list[int]:
    """For each m, the largest weighted sum of squared row and column degrees among sets of m cells.

    A Ferrers shape attains it. Rows are added longest first, so the i-th adds 2i - 1 to the squared
    degree of each of its columns.
    """
    best = np.full((n1 + 1, n1 * n2 + 1), -(2**62), dtype=np.int64)
    best[0, 0] = 0
    for length in range(n2, 0, -1):
        for i in range(1, n1 + 1):
            added = length * (per_row * length + per_column * (2 * i - 1))
            np.maximum(best[i, length:], best[i - 1, :-length] + added, out=best[i, length:])
    return best.max(axis=0).tolist()
