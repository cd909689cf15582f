"""The decoder bound: one weight for each free column serves every way to lose some of them."""

from collections.abc import Sequence
from operator import add

from worstcase.proofs.blocks import Ratio
from worstcase.proofs.document import require
from worstcase.proofs.residuals import exponent

DROPPED_BITS = 20  # of each term, which keeps the numbers that are sorted short


def largest_total(
    own: Sequence[int],
    pairs: Sequence[Sequence[int]],
    shifts: Sequence[int],
    count: int,
    among: Sequence[int] = (),
) -> int:
    """An upper bound on Σ own[i] + Σ pairs[i][j], over i ≠ j in any set of ``count`` indices.

    If ``among`` is given, only for the sets that hold one of those. Adding shifts[j] − shifts[i] to each
    pair changes no set's total. The *score* of i is the most that it can then add, with any partners.
    """
    if count == 0:
        return 0
    scores = []
    for i, row in enumerate(pairs):
        terms = list(map(add, row, shifts))
        del terms[i]
        terms.sort(reverse=True)
        scores.append(own[i] + sum(terms[: count - 1]) - (count - 1) * shifts[i])
    *best, last = sorted(scores, reverse=True)[:count]
    return sum(best) + min(last, max((scores[i] for i in among), default=last))


def scored_gain(
    form: list[list[int]], k: int, lost: int, by_survivors: bool, numbers: list[int], among: Sequence[int]
) -> Ratio:
    """A lower bound on the gain when ``lost`` of the free columns are lost, from their `Residuals.form`.

    ``numbers`` holds a weight for each free column, one for the target, and a shift for each free column.
    The residual is at most the sum of the terms zᵢ·form[i][j]·zⱼ over the survivors and the target.
    """
    size = len(form) - 1
    z, shifts = numbers[: size + 1], numbers[size + 1 :]
    require(z[-1], "the target's weight must not be 0")
    terms = [
        [entry * x * y >> DROPPED_BITS for entry, y in zip(row, z, strict=True)]
        for row, x in zip(form, z, strict=True)
    ]
    if by_survivors:  # start from the target alone, and add each survivor's terms
        constant, own = terms[-1][-1], [row[i] + 2 * row[-1] for i, row in enumerate(terms[:-1])]
    else:  # start from all terms, and take out each straggler's; those of two stragglers come back
        sums = list(map(sum, terms))
        constant, own = sum(sums), [row[i] - 2 * sums[i] for i, row in enumerate(terms[:-1])]
    total = constant + largest_total(own, terms[:-1], shifts, size - lost if by_survivors else lost, among)
    total += (size - lost + 1) ** 2  # each term of a set was rounded down by under 1
    unit = z[-1] ** 2 << 2 * exponent(k)
    return k * unit - (total << 32 + DROPPED_BITS), unit
