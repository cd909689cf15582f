"""Two rules for exact recovery: whichever t columns are lost, the rest keep a gain."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from math import comb

from worstcase.proofs.blocks import Block
from worstcase.proofs.document import integer, require
from worstcase.proofs.lines import Lines, integers
from worstcase.proofs.matrix import require_workers
from worstcase.proofs.trees import Shown

PRIME = 2**60 - 93
MAX_MINORS = 10**8  # for one basis


def read_teams(block: Block, budget: int, lines: Lines) -> Shown:
    """t + 1 decoders that share no column. One of them loses nothing."""
    used: set[int] = set()
    gains = []
    for _ in range(block.most_lost(budget) + 1):
        weights = integers(lines.expect("decoder"), block.size)
        team = {column for column, weight in enumerate(weights) if weight}
        require(used.isdisjoint(team), "two teams share a column")
        used |= team
        gains.append(Fraction(*block.decoder_gain(range(block.size), weights)))
    return min(gains), lines.number


def read_bases(block: Block, budget: int, lines: Lines) -> Shown:
    """The survivors span every column, so they do as well as any decoder.

    Each basis shows this for the sets that take at most its quota of it. A set that passes the quotas of
    all the bases so far has at least ``forced`` columns, and bases are read until that is more than t.
    """
    gain = Fraction(*block.decoder_gain(range(block.size), integers(lines.expect("decoder"), block.size)))
    t, forced = block.most_lost(budget), 0
    seen: set[int] = set()
    while forced <= t:
        quota = integer(integers(lines.expect("quota"), 1)[0], "the quota", 0, t)
        basis = integers(lines.expect("basis"))
        require_workers(basis, block.size)
        require(minors(len(basis), quota, t) <= MAX_MINORS, "the quota asks for too long a check")
        spares = sorted(set(range(block.size)).difference(basis))
        relations = [_read_relation(block, [*basis, spare], lines) for spare in spares]
        require(all(repairs(relations, len(basis), quota, t)), "the spares cannot repair the basis")
        forced += quota + 1 - len(seen.intersection(basis))
        seen.update(basis)
    return gain, lines.number


def minors(size: int, quota: int, t: int) -> int:
    """How many eliminations `repairs` may run to their end."""
    return sum(comb(size, lost) * comb(t, lost) for lost in range(min(size, quota) + 1))


def _read_relation(block: Block, columns: list[int], lines: Lines) -> list[int]:
    """Weights that make the columns add up to zero, and so express the last by the others."""
    weights = integers(lines.expect("relation"), len(columns))
    terms = [(column, weight) for column, weight in zip(columns, weights, strict=True) if weight]
    require(weights[-1], "the relation leaves out its spare")
    square = sum(x * sum(y * block.gram[i][j] for j, y in terms) for i, x in terms)
    require(square == 0, "the relation does not add up to zero")
    return weights


def repairs(relations: list[list[int]], size: int, quota: int, t: int) -> Iterator[bool]:
    """For each part of the basis within the quota: can the relations of surviving spares be solved for it?"""
    rows = [[relation[at] % PRIME for relation in relations] for at in range(size)]
    for lost in range(1, min(size, quota) + 1):
        for part in combinations(rows, lost):
            yield _stay_independent(list(part), t - lost)


def _stay_independent(rows: list[list[int]], losses: int) -> bool:
    """Whether the rows are independent modulo the prime, and so over the rationals, less any few columns."""
    if not rows:
        return True
    for left in range(losses, -1, -1):
        first = rows[0]
        j = next((j for j, x in enumerate(first) if x), None)
        if j is None:
            return False
        # Either column j survives and accounts for the first row, or it is lost.
        rest = [
            [(x * first[j] - y * row[j]) % PRIME for x, y in zip(row, first, strict=True)] for row in rows[1:]
        ]
        if not _stay_independent(rest, left):
            return False
        rows = [row[:j] + row[j + 1 :] for row in rows]
    return True
