"""Quadratic forms that bound the error of every straggler set, rounded from exact ones.

Rounding comes last, so they keep their relative accuracy however small the errors are.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from worstcase.solver.exact.values import complement
from worstcase.solver.recovery.span import Span
from worstcase.solver.recovery.tableau import exchange, support
from worstcase.support.clock import Clock

PLACES = 128  # binary, of a form in fixed point


class Form(NamedTuple):
    """A positive semidefinite A with a unit diagonal, and a vector z.

    If A_TT is regular, straggling T raises the error by ``unit`` times z_T·A_TT⁻¹·z_T. ``fixed`` holds the
    rows of [A | z] again, for workers of other lengths, rounded down in fixed point.
    """

    matrix: np.ndarray
    vector: np.ndarray
    unit: Fraction
    fixed: list[list[int]] | None = None

    def stays_below(self, workers: list[int], allowed: Fraction) -> bool:
        """Whether fixed point shows a rise below ``allowed`` units. It is far quicker than an exact value."""
        if self.fixed is None:
            return False
        rows = [[self.fixed[i][j] for j in (*workers[at:], -1)] for at, i in enumerate(workers)]
        rows.append([(allowed.numerator << PLACES) // allowed.denominator])
        for row in rows:
            row[0] -= len(rows)  # more than the norm of all the rounding
        # Is this upper triangle positive definite? Each pivot of Bareiss's elimination is a leading minor.
        divisor = 1
        while rows and rows[0][0] > 0:
            (pivot, *lead), *rows = rows
            rows = [
                [(pivot * x - lead[at] * y) // divisor for x, y in zip(row, lead[at:], strict=True)]
                for at, row in enumerate(rows)
            ]
            divisor = pivot
        return not rows


def _ratio(numerator: int, denominator: int, shift: int) -> float:
    """The nearest double to numerator · 2^shift / denominator."""
    return (numerator << shift) / denominator if shift > 0 else numerator / (denominator << -shift)


def _floor(value: int, shift: int) -> int:
    return value << shift if shift > 0 else value >> -shift


def inverse_form(span: Span) -> Form:
    """For independent workers: the inverse of the Gram matrix, and the decoder of all workers."""
    matrix, weights, denominator = span.inverse
    shifts = [entry.bit_length() // 2 for entry in matrix.diagonal()]
    top = max(weights[at].bit_length() - shifts[at] for at in np.flatnonzero(weights)) - 2
    fixed = [
        [_floor(entry, PLACES - own - other) for entry, other in zip(row, [*shifts, top], strict=True)]
        for row, own in zip(np.column_stack([matrix, weights]), shifts, strict=True)
    ]
    scaled = np.array(fixed, float) / 2.0**PLACES
    lengths = np.sqrt(scaled.diagonal())
    vector = [_ratio(weight, 1, -top - shift) for weight, shift in zip(weights, shifts, strict=True)]
    unit = Fraction(4) ** top / (denominator * span.gram.k)
    return Form(scaled[:, :-1] / np.outer(lengths, lengths), vector / lengths, unit, fixed)


def kernel_form(span: Span, clock: Clock) -> Form:
    """For dependent workers: stragglers cost no rank if their rows of the kernel are independent."""
    n, tableau = span.gram.n, span.tableau
    sizes = [int(square).bit_length() // 2 for square in span.gram.matrix.diagonal()]
    while True:  # exchanges that enlarge the basis's volume, so that the kernel's basis is well conditioned
        clock.check()
        gain, leaving, entering = max(
            (word[other].bit_length() - sizes[other] - word[own].bit_length() + sizes[own], own, other)
            for own, word in tableau.items()
            for other in support(word)
        )
        if gain < 2:
            break
        tableau = exchange(tableau, leaving, entering)
    spares = complement(n, tableau)
    kernel = np.zeros((n, len(spares)))
    kernel[spares, range(len(spares))] = 1.0
    for own, word in tableau.items():
        top = max((word[other].bit_length() - sizes[other] for other in spares if other in word), default=0)
        kernel[own] = [_ratio(word.get(other, 0), 1, -top - sizes[other]) for other in spares]
    lengths = np.linalg.norm(kernel, axis=1, keepdims=True)
    kernel /= np.where(lengths > 0, lengths, 1.0)
    return Form(kernel @ kernel.T, np.zeros(n), Fraction(1))
