"""What must be shown of the error in order to settle a check, when the error itself is out of reach."""

from collections.abc import Iterable
from fractions import Fraction

from worstcase.verifier.checks import Check

_HAIR = Fraction(1, 10**40)


def thresholds(checks: Iterable[Check]) -> dict[int, Fraction]:
    """For each s with an undecided bound, a t such that "error ≤ t" or "error > t" settles one of them.

    Of several, it is the largest, which is the quickest to prove. Verdicts never rest on these.
    """
    largest: dict[int, Fraction] = {}
    for check in checks:
        if check.verdict == "undecided" and (threshold := _threshold(check)) is not None:
            largest[check.s] = max(threshold, largest.get(check.s, threshold))
    return largest


def _threshold(check: Check) -> Fraction | None:
    """An equality has one only while no set reaches the stated value. After that it needs the exact error."""
    if check.stated is None or check.found is None:
        return None
    if check.relation == "<=":
        candidates = [check.stated.lower, check.stated.upper]
    elif check.relation == ">":
        candidates = [check.stated.upper]
    else:
        candidates = [check.stated.lower - _HAIR]
    return next((each for each in candidates if check.found.lower <= each < check.found.upper), None)


def upper_ends(checks: Iterable[Check]) -> dict[int, Fraction]:
    """For each s with verdicts that rest on an upper bound on the error, the largest that keeps them all."""
    least: dict[int, Fraction] = {}
    for check in checks:
        if check.stated is None or check.found is None or check.found.upper > check.stated.lower:
            continue
        end = max(check.found.upper, check.stated.lower - _HAIR)
        least[check.s] = min(end, least.get(check.s, end))
    return least
