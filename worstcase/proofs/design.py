"""The checker of Soft BIBD certificates. The format is specified in docs/reference/design-certificates.md.

The problem: is there a random 0/1 row x over n workers, of an allowed weight, with E[x_i] = l_i/k and
E[x_i x_j] = lam_ij/k? A distribution with these expectations proves that there is. A quadratic that is
non-negative on every allowed row, but whose expectation would be negative, proves that there is not.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, compress
from math import comb, lcm
from operator import add
from typing import Any, NamedTuple

from worstcase.proofs.document import Refused, brief, fields, integer, items, number, require

FORMAT = "worstcase-design"
VERSION = 1

MAX_WORKERS = 100_000
MAX_FULL_WORKERS = 1_000  # wherever each worker and each pair is listed
MAX_ENUMERATED_WORKERS = 24
MAX_PATTERN_PAIRS = 20_000_000  # pairs of workers, summed over the patterns
MAX_DIGITS = 4_000  # of a list's common denominator, and of each entry over it

Term = tuple[int, ...]  # the workers whose bits are multiplied: none, one, or a pair


class Problem(NamedTuple):
    n: int
    k: Fraction
    l: list[Fraction]  # one for all workers, or one each
    lam: list[Fraction]  # one for all pairs, or one each
    weights: frozenset[int]

    def moments(self) -> list[Fraction]:
        """What the targets give for E[1], E[W] and E[W(W-1)/2], where W is the row's weight."""
        mean_l, mean_lam = (sum(targets, Fraction(0)) / len(targets) for targets in (self.l, self.lam))
        return [Fraction(1), self.n * mean_l / self.k, comb(self.n, 2) * mean_lam / self.k]

    def targets(self) -> dict[Term, Fraction]:
        """The expectation of each term, in the order of the full system's rows."""
        require(self.n <= MAX_FULL_WORKERS, f"the full system is past the limit of n = {MAX_FULL_WORKERS:,}")
        result: dict[Term, Fraction] = {(): Fraction(1)}
        for size, values in ((1, self.l), (2, self.lam)):
            chances = [value / self.k for value in values] * (comb(self.n, size) // len(values))
            result.update(zip(combinations(range(self.n), size), chances, strict=True))
        return result


def check_design(document: dict[str, Any]) -> str:
    """Return what the certificate proves, in one line, or raise `Refused`."""
    fields(document, "the certificate", ["format", "version", "problem", "claim", "proof"])
    require(document["format"] == FORMAT, f"the format is not {FORMAT}")
    require(integer(document["version"], "version") == VERSION, f"only version {VERSION} is known")
    problem, claim = _read_problem(document["problem"]), document["claim"]
    require(claim in ("feasible", "infeasible"), 'the claim must be "feasible" or "infeasible"')
    if claim == "feasible":
        rules = {"weights": _check_weights, "patterns": _check_patterns}
    else:
        rules = {"farkas": _check_farkas, "full_farkas": _check_full_farkas}
    proof = fields(document["proof"], f"a proof of {claim!r}", [], rules)
    require(len(proof) == 1, f"the proof must have exactly one of the fields {' and '.join(rules)}")
    for rule, content in proof.items():
        rules[rule](problem, content)
    return f"{claim}: {'a' if claim == 'feasible' else 'no'} row distribution has {_describe(problem)}"


def _check_weights(problem: Problem, proof: Any) -> None:
    """All rows of a weight are equally likely, so each worker, and each pair, gets the average."""
    require(len(set(problem.l)) == len(set(problem.lam)) == 1, "masses by weight need equal targets")
    require(isinstance(proof, dict), "weights must be an object")
    weight_of = {str(weight): weight for weight in problem.weights}
    for name in proof:
        require(name in weight_of, f"{brief(name)} is not an allowed weight")
    masses, unit = _integers(list(proof.values()), "a mass")
    require(min(masses, default=0) >= 0, "a mass is negative")
    names = ["the total mass", "E[W]", "E[W(W-1)/2]"]
    for size, target in enumerate(problem.moments()):
        total = sum(mass * comb(weight_of[name], size) for name, mass in zip(proof, masses, strict=True))
        _require_equal(names[size], Fraction(total, unit), target)


def _check_patterns(problem: Problem, proof: Any) -> None:
    targets = problem.targets()
    entries = [fields(entry, "a pattern", ["workers", "mass"]) for entry in items(proof, "patterns")]
    rows = [_increasing(entry["workers"], "a pattern's workers", problem.n - 1) for entry in entries]
    require(sum(comb(len(row), 2) for row in rows) <= MAX_PATTERN_PAIRS, "the patterns hold too many pairs")
    masses, unit = _integers([entry["mass"] for entry in entries], "a mass")
    totals = dict.fromkeys(targets, 0)
    for row, mass in zip(rows, masses, strict=True):
        require(mass >= 0, "a mass is negative")
        require(len(row) in problem.weights, f"{len(row)} is not an allowed weight")
        for size in range(3):
            for term in combinations(row, size):
                totals[term] += mass
    for term, target in targets.items():
        name = f"the chance of workers {list(term)}" if term else "the total mass"
        _require_equal(name, Fraction(totals[term], unit), target)


def _check_farkas(problem: Problem, proof: Any) -> None:
    """The quadratic is y0 + y1·W + y2·W(W-1)/2."""
    y, _ = _integers(items(proof, "farkas", 3), "a Farkas entry")
    _require_negative_expectation(y, problem.moments())
    _require_non_negative_by_weight(problem, y)


def _check_full_farkas(problem: Problem, proof: Any) -> None:
    """The quadratic has a coefficient for each term."""
    targets = problem.targets()
    y, _ = _integers(items(proof, "full_farkas", len(targets)), "a Farkas entry")
    _require_negative_expectation(y, list(targets.values()))
    linear, pairs = y[1 : problem.n + 1], y[problem.n + 1 :]
    if len(set(linear)) == len(set(pairs)) == 1:
        _require_non_negative_by_weight(problem, [y[0], linear[0], pairs[0]])
    else:
        lowest = min(_least_values(problem, dict(zip(targets, y, strict=True))))
        require(lowest >= 0, "the Farkas quadratic is negative on an allowed row")


def _require_negative_expectation(y: list[int], targets: list[Fraction]) -> None:
    expectation = sum(entry * target for entry, target in zip(y, targets, strict=True))
    require(expectation < 0, "the expectation of the Farkas quadratic is not negative")


def _require_non_negative_by_weight(problem: Problem, y: list[int]) -> None:
    for w in sorted(problem.weights):
        require(y[0] + y[1] * w + y[2] * comb(w, 2) >= 0, f"the Farkas quadratic is negative at weight {w}")


def _least_values(problem: Problem, y: dict[Term, int]) -> Iterator[int]:
    """Every allowed row's value, as minima over blocks: each subset of ``high`` with all those of ``low``.

    Workers with no coefficient are not enumerated. They can add up to ``spare`` to a row's weight.
    """
    involved = sorted({worker for term in y if y[term] for worker in term})
    limit = MAX_ENUMERATED_WORKERS
    require(len(involved) <= limit, f"the Farkas quadratic involves more than {limit} workers")
    spare = problem.n - len(involved)
    possible = [any(0 <= w - count <= spare for w in problem.weights) for count in range(len(involved) + 1)]
    low, high = involved[:12], involved[12:]
    low_values, low_counts = _subset_values(y, low), _subset_sums([1] * len(low))
    allowed = [[possible[count + more] for count in low_counts] for more in range(len(high) + 1)]
    for subset, high_value in enumerate(_subset_values(y, high)):
        chosen = [worker for bit, worker in enumerate(high) if subset >> bit & 1]
        cross = _subset_sums([sum(y[i, j] for j in chosen) for i in low])
        if values := list(compress(map(add, low_values, cross), allowed[len(chosen)])):
            yield y[()] + high_value + min(values)


def _subset_sums(terms: Sequence[int]) -> list[int]:
    """Entry m is the sum of the terms at the set bits of m."""
    sums = [0]
    for term in terms:
        sums += [total + term for total in sums]
    return sums


def _subset_values(y: dict[Term, int], workers: list[int]) -> list[int]:
    """Entry m is the quadratic, less its constant, on the workers at the set bits of m."""
    values = [0]
    for index, j in enumerate(workers):
        cross = _subset_sums([y[i, j] for i in workers[:index]])
        values += [value + y[j,] + more for value, more in zip(values, cross, strict=True)]
    return values


def _read_problem(value: Any) -> Problem:
    problem = fields(value, "the problem", ["n", "k", "l", "lam"], ["allowed_weights"])
    n = integer(problem["n"], "n", 2, MAX_WORKERS)
    (k,) = _read_targets([problem["k"]], "k", 1)
    require(k > 0, "k must be positive")
    l, lam = _read_targets(problem["l"], "l", n), _read_targets(problem["lam"], "lam", comb(n, 2))
    weights = _increasing(problem.get("allowed_weights", list(range(n + 1))), "allowed_weights", n)
    require(weights, "allowed_weights is empty")
    return Problem(n, k, l, lam, frozenset(weights))


def _read_targets(value: Any, what: str, count: int) -> list[Fraction]:
    targets, unit = _integers(items(value, what, count) if isinstance(value, list) else [value], what)
    require(min(targets) >= 0, f"{what} is negative")
    return [Fraction(target, unit) for target in targets]


def _increasing(value: Any, what: str, most: int) -> list[int]:
    entries = [integer(entry, f"an entry of {what}", 0, most) for entry in items(value, what)]
    require(entries == sorted(set(entries)), f"{what} must be increasing")
    return entries


def _integers(values: list[Any], what: str) -> tuple[list[int], int]:
    """Exact numbers as numerators over their common denominator, and that denominator."""
    numbers = [number(value, what) for value in values]
    too_long = f"{what} needs more than {MAX_DIGITS:,} digits over a common denominator"
    unit, limit = 1, 10**MAX_DIGITS
    for denominator in {entry.denominator for entry in numbers}:
        unit = lcm(unit, denominator)
        require(unit < limit, too_long)
    require(
        len(numbers) * unit.bit_length() < 2**31, f"{what} takes too much memory over a common denominator"
    )
    numerators = [entry.numerator * (unit // entry.denominator) for entry in numbers]
    require(all(abs(numerator) < limit for numerator in numerators), too_long)
    return numerators, unit


def _require_equal(what: str, found: Fraction, target: Fraction) -> None:
    if found != target:
        raise Refused(f"{what} is {brief(found)}, not {brief(target)}")


def _describe(problem: Problem) -> str:
    l, lam = (
        f"= {brief(each[0])}" if len(set(each)) == 1 else "as listed" for each in (problem.l, problem.lam)
    )
    restricted = " and only the listed row weights" if len(problem.weights) <= problem.n else ""
    return f"n = {problem.n}, k = {brief(problem.k)}, l {l}, lam {lam}{restricted}"
