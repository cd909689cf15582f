"""The score bound on a quadratic over all sets of one size, after Gilmore and Lawler."""

from collections.abc import Sequence
from operator import add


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


def largest_sum(
    terms: list[list[int]], m: int, by_survivors: bool, shifts: Sequence[int], among: Sequence[int]
) -> int:
    """An upper bound on the sum of the terms of any m columns and the target, which comes last."""
    *rows, last = terms
    if by_survivors:  # start from the target alone, and add each survivor's terms
        own = [row[i] + 2 * row[-1] for i, row in enumerate(rows)]
        return last[-1] + largest_total(own, rows, shifts, m, among)
    sums = list(map(sum, terms))  # start from all, and take out each straggler's; those of two come back
    own = [row[i] - 2 * sums[i] for i, row in enumerate(rows)]
    return sum(sums) + largest_total(own, rows, shifts, len(rows) - m, among)
