"""Writing a design as the certificate that `worstcase.proofs.design` checks."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from math import comb
from typing import Any

from worstcase.design.outcome import Outcome
from worstcase.design.problem import DesignProblem
from worstcase.errors import InputError
from worstcase.proofs.design import FORMAT, MAX_FULL_WORKERS, MAX_PATTERN_PAIRS, VERSION
from worstcase.proofs.document import MAX_BYTES, spelled

MAX_LIFTED_PATTERNS = 300_000


def document(design: Outcome, lift: bool) -> dict[str, Any]:
    if lift and design.problem.n > MAX_FULL_WORKERS:
        raise InputError(f"a certificate can be lifted to the full system only for n ≤ {MAX_FULL_WORKERS:,}")
    return {
        "format": FORMAT,
        "version": VERSION,
        "problem": _problem(design.problem),
        "claim": design.status,
        "proof": _proof(design, lift),
    }


def weight_masses(weights: Mapping[int, Fraction]) -> dict[str, str]:
    return {str(weight): spelled(mass) for weight, mass in weights.items()}


def _problem(problem: DesignProblem) -> dict[str, Any]:
    fields: dict[str, Any] = {"n": problem.n}
    for name, value in (("k", problem.k), ("l", problem.l), ("lam", problem.lam)):
        fields[name] = list(map(spelled, value)) if isinstance(value, tuple) else spelled(value)
    if problem.allowed_weights is not None:
        fields["allowed_weights"] = list(problem.allowed_weights)
    return fields


def _proof(design: Outcome, lift: bool) -> dict[str, Any]:
    n = design.problem.n
    if design.weights is None:
        y = list(map(spelled, design.farkas or ()))
        if lift and len(y) == 3:
            y = y[:1] + y[1:2] * n + y[2:] * comb(n, 2)
        return {"farkas" if len(y) == 3 else "full_farkas": y}
    if design.patterns is None and not lift:
        return {"weights": weight_masses(design.weights)}
    rows = design.patterns or _lifted(n, design.weights)
    return {"patterns": [{"workers": list(row), "mass": spelled(mass)} for row, mass in rows.items()]}


def _lifted(n: int, weights: Mapping[int, Fraction]) -> dict[tuple[int, ...], Fraction]:
    """Share each weight's mass among its rows, unless the file would be past the checker's limits."""
    counts = {weight: comb(n, weight) for weight in weights}
    shares = {weight: mass / counts[weight] for weight, mass in weights.items()}
    pairs = sum(count * comb(weight, 2) for weight, count in counts.items())
    size = sum(count * (30 + 5 * weight + len(spelled(shares[weight]))) for weight, count in counts.items())
    if sum(counts.values()) > MAX_LIFTED_PATTERNS or pairs > MAX_PATTERN_PAIRS or size > MAX_BYTES:
        raise InputError(
            f"this distribution is too large to lift (the limits are {MAX_LIFTED_PATTERNS:,} rows, "
            f"{MAX_PATTERN_PAIRS:,} pairs in them and {MAX_BYTES >> 20} MiB); "
            "its masses by weight are a full proof"
        )
    return {row: shares[weight] for weight in weights for row in combinations(range(n), weight)}
