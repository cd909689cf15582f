"""The weight-class reduction: three equations in the mass of each row weight."""

from collections.abc import Sequence
from fractions import Fraction
from math import comb

import numpy as np

from worstcase.codes.soft_bibd import fewest_empty_rows, obstruction
from worstcase.design.existence import lp
from worstcase.design.existence.answer import Answer
from worstcase.design.existence.simplex import EMPTY_ROW, ExactSimplex
from worstcase.design.problem import DesignProblem
from worstcase.support.clock import Clock


class WeightColumns:
    """The columns (1, w, w(w-1)/2), keyed by the weight w."""

    def __init__(self, weights: Sequence[int]) -> None:
        self._weights = weights

    def column(self, key: int) -> list[int]:
        return [1, key, comb(key, 2)]

    def violator(self, y: Sequence[int], *, skip_empty: bool = False) -> int | None:
        values = ((y[0] + y[1] * w + y[2] * comb(w, 2), w) for w in self._weights if w or not skip_empty)
        value, weight = min(values, default=(0, 0))
        return weight if value < 0 else None


def solve_closed_form(problem: DesignProblem, clock: Clock) -> Answer:
    """Decide by the edges of the feasible polygon, with the least mass on the empty row."""
    if farkas := obstruction(problem.moments, problem.weights):
        return Answer(farkas=list(farkas))
    return Answer(weights=fewest_empty_rows(problem.moments, problem.weights))


def solve_weight_lp(problem: DesignProblem, clock: Clock) -> Answer:
    """Decide by the LP, with the least mass on the empty row. Raises `Undecided`."""
    weights = np.array(problem.weights)
    rhs = [Fraction(1), *problem.moments]
    # Each equation is scaled to a chance, as in the paper, so that the LP sees numbers up to 1.
    scales = [1, problem.n, comb(problem.n, 2)]
    matrix = np.array([np.ones(len(weights)), weights, weights * (weights - 1) / 2]) / np.c_[scales]
    chances = [value / scale for value, scale in zip(rhs, scales, strict=True)]
    proposal = lp.propose(matrix, chances, weights == EMPTY_ROW, clock)
    start = weights[lp.likely_basis(matrix, weights == EMPTY_ROW, proposal)]
    simplex = ExactSimplex(WeightColumns(problem.weights), rhs, start.tolist())
    if farkas := simplex.find_feasible(clock):
        return Answer(farkas=farkas)
    simplex.minimise_empty_rows(clock)
    return Answer(weights=simplex.masses())
