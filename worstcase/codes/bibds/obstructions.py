"""Reasons why no BIBD code has given parameters."""

from fractions import Fraction
from math import isqrt

from worstcase.codes.bibds.fields import factorize

# Settled by exhaustive computer searches.
_SEARCHED = {
    (111, 111, 11, 1): "there is no projective plane of order 10 (Lam, Thiel and Swiercz, 1989)",
    (46, 69, 9, 1): "there is no 2-(46,6,1) design (Houghten, Thiel, Janssen and Lam, 2001)",
    (22, 33, 12, 4): "there is no 2-(22,8,4) design (Bilous and others, 2007)",
}


def obstruction(n: int, k: int, l: int, lam: int) -> str | None:
    """Why no k × n 0/1 matrix has load l, overlap lam and a constant redundancy; None if we cannot tell."""
    if reason := _counting(n, k, l, lam) or _structural(n, k, l, lam):
        return reason
    other = (n, k, k - l, k - 2 * l + lam)
    if reason := _structural(*other):
        return f"its complement would be {other}, and for that {reason}"
    return None


def _counting(n: int, k: int, l: int, lam: int) -> str | None:
    if l > k:
        return f"a load of {l} is more than the {k} pieces"
    if lam > l:
        return f"an overlap of {lam} is more than the load of {l}"
    r = Fraction(n * l, k)
    if r.denominator > 1:
        return f"every piece must go to the same whole number of workers, but r = n·l/k = {r} (divisibility)"
    if l * (r - 1) != lam * (n - 1):
        return (
            f"with every piece on r = n·l/k = {r} workers, counting pairs gives an overlap of "
            f"l(r-1)/(n-1) = {l * (r - 1) / (n - 1)}, not {lam}"
        )
    if lam < l and k < n:
        return "the workers' columns would be independent, which needs k ≥ n (Fisher's inequality)"
    return None


def _structural(n: int, k: int, l: int, lam: int) -> str | None:
    if not 0 < lam < l:
        return None
    if reason := _SEARCHED.get((n, k, l, lam)):
        return reason
    if n == k:
        return _bruck_ryser_chowla(n, l - lam, lam)
    parent = (k + 1, k + 1, l, lam)
    if lam <= 2 and n + l == k + 1 and (reason := _structural(*parent)):
        theorem = "an affine plane extends to a projective one" if lam == 1 else "the Hall-Connor theorem"
        return f"it would be the residual of {parent} ({theorem}), and for that {reason}"
    return None


def _bruck_ryser_chowla(n: int, order: int, lam: int) -> str | None:
    if n % 2 == 0:
        if isqrt(order) ** 2 == order:
            return None
        return f"with n = k even, l - lam = {order} must be a square (the Bruck-Ryser-Chowla theorem)"
    signed = lam if n % 4 == 1 else -lam
    # The form has real zeros, so by Hilbert reciprocity the odd primes decide.
    if all(_hilbert_symbol(order, signed, p) == 1 for p in factorize(order * lam) if p > 2):
        return None
    return f"x² = {order}y² {signed:+}z² has no non-zero integer solution (the Bruck-Ryser-Chowla theorem)"


def _hilbert_symbol(a: int, b: int, p: int) -> int:
    """1 if x² = ay² + bz² has a non-zero p-adic solution, else −1. For an odd prime p."""
    i, j = (factorize(abs(number)).get(p, 0) for number in (a, b))
    unit = (-1) ** (i * j) * (a // p**i) ** j * (b // p**j) ** i
    return 1 if pow(unit, (p - 1) // 2, p) == 1 else -1
