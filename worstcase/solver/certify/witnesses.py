"""The lower end of a claim: a set of stragglers, and the exact decoders that show its error."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from worstcase.proofs.blocks import Block, surviving
from worstcase.solver.certify.columns import exact_decoder, line
from worstcase.solver.certify.plan import Plan
from worstcase.solver.exact.valuation import valuation_seconds
from worstcase.support.child import bounded
from worstcase.support.clock import Clock


class Witness(NamedTuple):
    error: Fraction
    lines: bytes


def witness(plan: Plan, stragglers: Sequence[int], clock: Clock) -> Witness:
    """Raises `OutOfTime` if the clock stops first."""
    clock.check()
    lost, total, lines = set(stragglers), Fraction(0), [line("stragglers", sorted(stragglers))]
    closed_forms: Counter[tuple[Block, int]] = Counter()
    for block, groups in plan.parts:
        columns = surviving(groups, lost)
        if block in plan.equal:
            closed_forms[block, len(columns)] += 1
        else:
            clock.check()
            gram = plan.subjects[block].gram
            seconds = 0.0 if len(columns) < 30 else valuation_seconds(gram, len(columns))
            gain, decoder = bounded(clock, seconds, exact_decoder, gram, columns)
            total += gain
            lines.append(decoder)
    total += sum(count * block.equal_gain(m) for (block, m), count in closed_forms.items())
    return Witness(1 - total / plan.code.k, b"".join(lines))
