"""How far a 0/1 matrix is from its targets, and how near any matrix can come. Both are exact."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate
from math import comb, lcm

import numpy as np

from worstcase.codes.soft_bibd import neighbours
from worstcase.design.problem import DesignProblem


def _gaps(problem: DesignProblem, matrix: np.ndarray) -> tuple[np.ndarray, int]:
    """The distance of each load and then each overlap from its target, over a common denominator."""
    rows = matrix.astype(float)
    gram = (rows.T @ rows).astype(np.int64)
    counts = np.concatenate([gram.diagonal(), gram[np.triu_indices(problem.n, 1)]])
    targets, unit = _whole(problem.loads + problem.overlaps)
    return np.abs(np.array(targets, object) - counts.astype(object) * unit), unit


def _whole(targets: Sequence[Fraction]) -> tuple[list[int], int]:
    """Numerators over one denominator. Over 20,000 targets, integers are far quicker than fractions."""
    unit = lcm(*{target.denominator for target in targets})
    return [target.numerator * (unit // target.denominator) for target in targets], unit


def largest_gaps(problem: DesignProblem, matrix: np.ndarray) -> tuple[Fraction, Fraction]:
    """The largest distance of a load, and of an overlap, from its target."""
    gaps, unit = _gaps(problem, matrix)
    return Fraction(gaps[: problem.n].max(), unit), Fraction(gaps[problem.n :].max(), unit)


def deviation(problem: DesignProblem, matrix: np.ndarray) -> Fraction:
    """The sum of all those distances."""
    gaps, unit = _gaps(problem, matrix)
    return Fraction(gaps.sum(), unit)


def least_deviation(problem: DesignProblem) -> Fraction:
    """A lower bound on the deviation of every matrix.

    Loads and overlaps are whole numbers, and if the loads add up to L, the overlaps add up to at least what
    the most even rows give and at most what the most uneven give. The best total under these conditions
    alone is a convex function of L, whose minimum is found by bisection.
    """
    k, weights = int(problem.k), problem.weights
    load_cost, _ = _cost_of_total(problem.loads)
    overlap_cost, best_overlaps = _cost_of_total(problem.overlaps)

    def cost(total: int) -> Fraction:
        mean = Fraction(total, k)
        a, b = (weights[index] for index in neighbours(mean, weights))
        fewest, most = k * _chord(a, b, mean), k * _chord(weights[0], weights[-1], mean)
        return load_cost(Fraction(total)) + overlap_cost(min(max(best_overlaps, fewest), most))

    low, high = k * weights[0], k * weights[-1]
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cost(middle + 1) < cost(middle) else (low, middle)
    return cost(low)


def _chord(a: int, b: int, mean: Fraction) -> Fraction:
    """E[W(W-1)/2] when W takes only the values a and b."""
    return comb(a, 2) + (mean - a) * (a + b - 1) / 2


def _cost_of_total(targets: Sequence[Fraction]) -> tuple[Callable[[Fraction], Fraction], Fraction]:
    """The least distance from the targets of whole numbers with a given sum, and a sum where it is least.

    From the rounded-down targets, each can first be raised at its own price, and any other step costs 1.
    Between whole sums the function is interpolated, which keeps it convex.
    """
    wholes, unit = _whole(targets)
    floor, parts = sum(each // unit for each in wholes), [each % unit for each in wholes]
    prices = sorted(unit - 2 * part for part in parts)
    costs = list(accumulate(prices, initial=sum(parts)))

    def cost(total: Fraction) -> Fraction:
        raised = total - floor
        if 0 <= raised < len(prices):
            return (costs[int(raised)] + raised % 1 * prices[int(raised)]) / unit
        if raised < 0:
            return Fraction(costs[0], unit) - raised
        return Fraction(costs[-1], unit) + raised - len(prices)

    return cost, Fraction(floor + sum(price < 0 for price in prices))
