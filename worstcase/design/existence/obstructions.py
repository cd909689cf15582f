"""Short Farkas vectors for unequal targets, which a reader can check by hand and no LP is needed to find."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations

from worstcase.codes.soft_bibd import obstruction
from worstcase.design.problem import DesignProblem

# A quadratic in the row's bits: the coefficient of the product of the bits of each tuple of workers.
Quadratic = dict[tuple[int, ...], int]


def short_farkas(problem: DesignProblem) -> list[int] | None:
    """A proof of infeasibility from at most three workers, or from the row weight alone."""
    workers = range(problem.n)
    terms = [(), *combinations(workers, 1), *combinations(workers, 2)]
    chance: dict[tuple[int, ...], Fraction] = dict(zip(terms, problem.rhs, strict=True))
    for quadratic in _non_negative_quadratics(workers):
        if sum(coefficient * chance[term] for term, coefficient in quadratic.items()) < 0:
            return [quadratic.get(term, 0) for term in terms]
    farkas = obstruction(problem.moments, problem.weights)
    return list(farkas) if farkas else None


def _non_negative_quadratics(workers: range) -> Iterator[Quadratic]:
    """The facets for two and three workers (Boole's inequalities)."""
    for i, j in permutations(workers, 2):
        yield {(i,): 1, (min(i, j), max(i, j)): -1}
    for i, j in combinations(workers, 2):
        yield {(): 1, (i,): -1, (j,): -1, (i, j): 1}
    for i, j, m in combinations(workers, 3):
        yield {(): 1, (i,): -1, (j,): -1, (m,): -1, (i, j): 1, (i, m): 1, (j, m): 1}
        yield {(i,): 1, (i, j): -1, (i, m): -1, (j, m): 1}
        yield {(j,): 1, (i, j): -1, (i, m): 1, (j, m): -1}
        yield {(m,): 1, (i, j): 1, (i, m): -1, (j, m): -1}
