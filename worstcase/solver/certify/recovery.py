"""Writes the lemmas of exact recovery: a block loses none of its gain to so many stragglers."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from worstcase.proofs.document import spelled
from worstcase.proofs.recovery import MAX_MINORS, minors, repairs
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.exact.values import complement, modular_rank
from worstcase.solver.recovery.bases import quotas_of, spread_bases
from worstcase.solver.recovery.span import Span
from worstcase.solver.recovery.tableau import TARGET, Tableau
from worstcase.solver.recovery.teams import disjoint_tableaus
from worstcase.support.clock import Clock, OutOfTime


def recovery_lemma(subject: Columns, budget: int, goal: Fraction, clock: Clock) -> tuple[str, bytes] | None:
    """The rule and the lines of a lemma that proves ``goal``, if that is the gain of the whole block."""
    t = subject.block.most_lost(budget)
    if not 0 < t <= subject.size - modular_rank(subject.gram):
        return None
    with suppress(OutOfTime):
        span = Span(subject.gram, clock, clock)
        if goal != subject.k * (1 - span.floor):
            return None
        if len(teams := disjoint_tableaus(span.tableau, t + 1, clock)) > t:
            return "teams", b"".join(_decoder(tableau, subject.size) for tableau in teams)
        if body := _bases(span.tableau, subject.size, t, clock):
            return "bases", _decoder(span.tableau, subject.size) + body
    return None


def _bases(tableau: Tableau, size: int, t: int, clock: Clock) -> bytes | None:
    bases = spread_bases(tableau, size, t + 1, clock)
    while -1 in (quotas := quotas_of(bases, t)):
        del bases[quotas.index(-1)]
    if max(quotas) > t or minors(len(tableau), max(quotas), t) > MAX_MINORS:
        return None
    body = []
    for basis, quota in zip(bases, quotas, strict=True):
        relations = [_expressed(basis, spare, sorted(basis)) for spare in complement(size, basis)]
        for holds in repairs(relations, len(basis), quota, t):
            clock.check()
            if not holds:
                return None
        body += [line("quota", [quota]), line("basis", sorted(basis))]
        body += [line("relation", map(spelled, relation)) for relation in relations]
    return b"".join(body)


def _expressed(tableau: Tableau, key: int, workers: Iterable[int]) -> list[int]:
    """Weights of ``workers`` and, last, of the column ``key``, whose sum is orthogonal to the span."""
    shares = [
        Fraction(word.get(key, 0), word[worker]) if (word := tableau.get(worker)) else Fraction(0)
        for worker in workers
    ]
    unit = math.lcm(*(share.denominator for share in shares))
    return [*(int(share * unit) for share in shares), -unit]


def _decoder(tableau: Tableau, size: int) -> bytes:
    return line("decoder", map(spelled, _expressed(tableau, TARGET, range(size))[:-1]))
