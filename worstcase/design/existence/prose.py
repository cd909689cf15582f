"""A design's claim and proof as a few sentences. They are written in LaTeX, and plain text is derived."""

import re
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from itertools import combinations, groupby
from math import isqrt

from worstcase.design.outcome import Outcome
from worstcase.design.problem import DesignProblem
from worstcase.support.tables import Table, short_fraction

_MOST_LISTED = 12
_MOST_TERMS = 36
_MOST_TABULATED = 40
_PLAIN = {r"\lambda": "λ", r" \cdot ": "·", r"\ge": "≥", r"\{": "{", r"\}": "}", r"\ldots": "...", "$": ""}
_GREEK = {"α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$"}


def latex(design: Outcome) -> str:
    return _replaced("\n".join(_sentences(design)), _GREEK)


def text(design: Outcome) -> str:
    return re.sub(r"_\{([\w,]+)\}", r"_\1", _replaced("\n".join(_sentences(design)), _PLAIN))


def mass_table(design: Outcome) -> Table:
    """The masses by row weight; of a long list, the largest."""
    masses = design.weights or {}
    shown = sorted(sorted(masses, key=masses.__getitem__, reverse=True)[:_MOST_TABULATED])
    rows = [(str(w), short_fraction(masses[w]), f"{float(masses[w]):.6g}") for w in shown]
    notes = [f"{len(masses) - len(shown)} weights of less mass are not shown."] * (len(masses) > len(shown))
    return Table(("weight", "mass", "decimal"), rows, notes=notes)


def fits_in_a_sentence(masses: Collection[Fraction]) -> bool:
    return len(masses) <= _MOST_LISTED and sum(len(str(mass)) for mass in masses) <= 150


def _replaced(source: str, replacements: dict[str, str]) -> str:
    for old, new in replacements.items():
        source = source.replace(old, new)
    return source


def _sentences(design: Outcome) -> list[str]:
    problem = design.problem
    if design.farkas:
        proof = _by_weight if len(design.farkas) == 3 else _by_worker
        return [f"No Soft BIBD has {_subject(problem)}.", *proof(problem, design.farkas)]
    if design.weights:
        lines = _rows(design.patterns) if design.patterns else _weights(problem, design.weights)
        return [f"A Soft BIBD with {_subject(problem)} exists.", *lines]
    return [f"Whether a Soft BIBD has {_subject(problem)} is undecided: {design.reason}."]


def _subject(problem: DesignProblem) -> str:
    if problem.symmetric:
        subject = rf"$(n, k, l, \lambda) = ({problem.n}, {problem.k}, {problem.l}, {problem.lam})$"
    else:
        subject = f"$n = {problem.n}$, $k = {problem.k}$ and the given loads and overlaps"
    return subject + (f" and row weights in {_set(problem.weights)}" if problem.allowed_weights else "")


def _set(values: Sequence[int]) -> str:
    parts = []
    for _, group in groupby(enumerate(values), lambda pair: pair[1] - pair[0]):
        run = [str(value) for _, value in group]
        parts += run if len(run) <= 3 else [run[0], r"\ldots", run[-1]]
    return r"$\{" + ", ".join(parts) + r"\}$"


def _sum(terms: Iterable[tuple[Fraction | int, str]], times: str = r" \cdot ") -> str:
    """Coefficients and the things that they multiply, with the signs between them."""
    result = ""
    for coefficient, factor in terms:
        if coefficient:
            size = abs(coefficient)
            term = factor if factor and size == 1 else f"{size}{times}{factor}" if factor else str(size)
            result += (" - " if coefficient < 0 else " + ") + term
    return result.removeprefix(" + ").replace(" - ", "-", result.startswith(" - ")) or "0"


def _moment_formulas(problem: DesignProblem) -> tuple[str, str]:
    if problem.symmetric:
        return "$nl/k$", r"$n(n-1)\lambda/(2k)$"
    return "the sum of the loads over $k$", "the sum of the overlaps over $k$"


def _weights(problem: DesignProblem, masses: dict[int, Fraction]) -> list[str]:
    mean, pairs = problem.moments
    if not fits_in_a_sentence(masses.values()):
        choice = f"with the {len(masses)} chances in the certificate"
        sums = [str(mean), str(pairs)]
    else:
        choice = "with " + ", ".join(f"$P(W = {weight}) = {mass}$" for weight, mass in masses.items())
        sums = [
            " + ".join(
                rf"{factor} \cdot {mass}" for factor, mass in zip(factors, masses.values(), strict=True)
            )
            + f" = {total}"
            for factors, total in ((list(masses), mean), ([w * (w - 1) // 2 for w in masses], pairs))
        ]
    return [
        f"For each piece, draw a weight $W$ {choice}, and give the piece to $W$ workers chosen uniformly.",
        f"Then $E[W] = {sums[0]} = nl/k$, so each worker holds $l$ pieces on average,",
        rf"and $E[W(W-1)/2] = {sums[1]} = n(n-1)\lambda/(2k)$, so each pair shares $\lambda$.",
    ]


def _rows(masses: dict[tuple[int, ...], Fraction]) -> list[str]:
    if not fits_in_a_sentence(masses.values()):
        choice = f"one of the {len(masses)} sets of workers in the certificate, with the chance stated there"
    else:
        choice = "the workers " + ", ".join(
            f"{_set(row)} with chance ${mass}$" for row, mass in masses.items()
        )
    return [
        f"Give each piece to {choice}.",
        r"The chances of the sets with worker $i$ add up to $l_{i}/k$, and of those with $i$ and $j$ to "
        r"$\lambda_{i,j}/k$.",
    ]


def _by_weight(problem: DesignProblem, y: Sequence[int]) -> list[str]:
    (mean, pairs), (first, second) = problem.moments, _moment_formulas(problem)
    polynomial = _sum(zip(y, ["", "w", "w(w-1)/2"], strict=True))
    substituted = _sum(zip(y, ["", str(mean), str(pairs)], strict=True))
    return [
        f"The weight $W$ of a row would have $E[W] = {mean}$ ({first}) "
        f"and $E[W(W-1)/2] = {pairs}$ ({second}).",
        rf"Let $q(w) = {polynomial}{_factored(y)}$. "
        rf"Then $q(w) \ge 0$ for every $w$ in {_set(problem.weights)}.",
        f"But $E[q(W)] = {substituted} = {y[0] + y[1] * mean + y[2] * pairs} < 0$.",
    ]


def _factored(y: Sequence[int]) -> str:
    """The quadratic as a product, if its roots are rational, which shows its sign at a glance."""
    discriminant = (2 * y[1] - y[2]) ** 2 - 8 * y[0] * y[2]
    if not y[2] or discriminant < 0 or isqrt(discriminant) ** 2 != discriminant:
        return ""
    roots = sorted(Fraction(y[2] - 2 * y[1] + sign * isqrt(discriminant), 2 * y[2]) for sign in (-1, 1))
    product = "".join(f"({_sum([(1, 'w'), (-root, '')])})" if root else "w" for root in roots)
    return " = " + _sum([(Fraction(y[2], 2), product)])


def _by_worker(problem: DesignProblem, y: Sequence[int]) -> list[str]:
    workers, rhs = range(problem.n), problem.rhs
    names = [
        "",
        *(f"x_{{{i}}}" for i in workers),
        *(f"x_{{{i}}} x_{{{j}}}" for i, j in combinations(workers, 2)),
    ]
    expectation = sum(entry * target for entry, target in zip(y, rhs, strict=True))
    if sum(map(bool, y)) > _MOST_TERMS:
        definition, substituted = (
            f"$q(x)$ be the quadratic of {sum(map(bool, y))} terms in the certificate",
            "",
        )
    else:
        definition = f"$q(x) = {_sum(zip(y, names, strict=True))}$"
        substituted = _sum(zip(y, ["", *map(str, rhs[1:])], strict=True)) + " = "
    return [
        r"With $x_{i} = 1$ if worker $i$ holds the piece and $0$ if not, a row would have "
        r"$E[x_{i}] = l_{i}/k$ and $E[x_{i} x_{j}] = \lambda_{i,j}/k$.",
        f"Let {definition}. "
        rf"Then $q(x) \ge 0$ for every {'allowed ' * bool(problem.allowed_weights)}row $x$.",
        f"But $E[q(x)] = {substituted}{expectation} < 0$.",
    ]
