"""The semidefinite bound: multipliers make one decoder's residual concave in the choice of survivors."""

from math import isqrt
from operator import itemgetter, mul, sub
from struct import pack, unpack_from

from worstcase.proofs.document import require
from worstcase.proofs.fields import Fields


def require_below(terms: list[list[int]], m: int, multipliers: list[int], bar: int) -> None:
    """Refuse unless the terms of any m columns and the target, which comes last, sum to at most ``bar``.

    For the 0/1 vector y of those columns, adding 2·multipliers[i]·(yᵢ − yᵢ²) changes nothing, and 1 = Σy/m.
    That makes m²·(bar − the sum) a quadratic form in y alone. It must be positive definite.
    """
    *rows, last = terms
    require(rows, "a concave leaf needs a free column")
    slopes = [m * (term + multiplier) for term, multiplier in zip(last, multipliers, strict=False)]
    lower, square = [], m * m
    for i, row in enumerate(rows):
        start = bar - last[-1] - slopes[i]
        lower.append(
            [start - slope - square * term for slope, term in zip(slopes, row[: i + 1], strict=False)]
        )
        lower[i][i] += 2 * square * multipliers[i]
    require(is_definite(lower), "the multipliers do not keep the residual below the bar")


def factor_bits(size: int) -> int:
    """Of an entry of a Cholesky factor, so that ``size`` products of two fit into one field."""
    return (62 - size.bit_length()) // 2


def is_definite(lower: list[list[int]]) -> bool:
    """True only if the symmetric matrix with this lower triangle is positive definite.

    Scaled and rounded down, it is ridge·I + LLᵀ + E, where E holds the remainders of Cholesky's divisions
    and roots. Those on its diagonal are not negative, and the ridge outweighs all the others.
    """
    size, bits, fields = len(lower), factor_bits(len(lower)), Fields(len(lower))
    length = max((max(max(row), -min(row)) for row in lower), default=0).bit_length()
    up, down, ridge = max(2 * bits - length, 0), max(length - 2 * bits, 0), size * (2**bits + 1)
    factor: list[list[int]] = []  # the columns of L, from the last one on
    packed: list[int] = []
    for i in reversed(range(size)):
        taken = unpack_from(f"<{i + 1}q", fields.entries(sum(map(mul, map(itemgetter(i), factor), packed))))
        *others, own = map(sub, [entry << up >> down for entry in lower[i]], taken)
        if own <= ridge:
            return False
        root = isqrt(own - ridge)
        factor.append([entry // root for entry in others])
        if max(map(abs, factor[-1]), default=0) > 2**bits:
            return False
        packed.append(fields.number(pack(f"<{i}q", *factor[-1])))
    return True
