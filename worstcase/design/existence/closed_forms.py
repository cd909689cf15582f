"""Where a Soft BIBD exists, in closed form: exactly, and by the paper's sufficient conditions."""

from fractions import Fraction
from math import ceil, comb
from typing import NamedTuple

from worstcase.codes.soft_bibd import Number, least_overlap
from worstcase.design.problem import design_problem
from worstcase.errors import InputError


class PaperSolution(NamedTuple):
    """The chance of the empty row (alpha), of the full row (gamma), and of each other row (beta).

    It always solves the equations, but is a distribution only where it is `non_negative`.
    """

    alpha: Fraction
    beta: Fraction
    gamma: Fraction

    @property
    def non_negative(self) -> bool:
        return min(self) >= 0


def in_exact_region(n: int, k: Number, l: Number, lam: Number) -> bool:
    """Whether a Soft BIBD with these parameters exists.

    >>> in_exact_region(75, 100, 10, 1), in_paper_region(75, 100, 10, 1)
    (True, False)
    """
    n, k, l, lam = _read(n, k, l, lam)
    return l <= k and least_overlap(n, k, l) <= lam <= l


def in_paper_region(n: int, k: Number, l: Number, lam: Number) -> bool:
    """Whether Theorem 1 of Sakorikar and Wang promises a Soft BIBD. It is sufficient, not necessary."""
    n, k, l, lam = _read(n, k, l, lam)
    if not k >= l >= lam:
        return False
    if 2 * lam >= l and k >= 3 * l - 2 * lam:
        return True
    # The theorem asks for a tau that is large enough for one inequality and small enough for another,
    # so only the least tau that meets the first matters.
    tau = max(2, 1 + ceil(lam * (n - 1) / l))
    return k >= n * (l - (n - 1) * lam / tau)


def paper_solution(n: int, k: Number, l: Number, lam: Number) -> PaperSolution:
    """The solution (alpha, beta, gamma) from the proof of Theorem 1."""
    n, k, l, lam = _read(n, k, l, lam)
    beta = (l - lam) / (k * 2 ** (n - 2))
    return PaperSolution(1 + (2 * lam - 3 * l) / k + beta, beta, (2 * lam - l) / k + beta)


def paper_masses(n: int, solution: PaperSolution) -> dict[int, Fraction]:
    """The same solution as the mass of each row weight."""
    masses = {0: solution.alpha, **{w: comb(n, w) * solution.beta for w in range(1, n)}, n: solution.gamma}
    return {weight: mass for weight, mass in masses.items() if mass}


def paper_overlap_ratios(n: int, density: Fraction) -> list[tuple[Fraction, Fraction]]:
    """Theorem 1's region at a density l/k in (0, 1], as disjoint closed intervals of lam/k."""
    spans = [(max(density / 2, (3 * density - 1) / 2), density)]
    for tau in range(2, n + 1):
        spans.append(
            (max(Fraction(0), tau * (density - Fraction(1, n)) / (n - 1)), density * (tau - 1) / (n - 1))
        )
    merged: list[tuple[Fraction, Fraction]] = []
    for low, high in sorted(span for span in spans if span[0] <= span[1]):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged


def _read(n: int, k: Number, l: Number, lam: Number) -> tuple[int, Fraction, Fraction, Fraction]:
    problem = design_problem(n, k, l, lam)
    if isinstance(problem.l, tuple) or isinstance(problem.lam, tuple):
        raise InputError("the closed forms need one load and one overlap; use soft_design for unequal ones")
    return problem.n, problem.k, problem.l, problem.lam
