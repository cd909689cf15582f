"""The lower end of a claim: a set of stragglers, and the exact decoders that show its error."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from worstcase.proofs.blocks import surviving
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
    lost, total, lines = set(stragglers), Fraction(0), [line("stragglers", sorted(stragglers))]
    for block, groups in plan.parts:
        clock.check()
        columns = surviving(groups, lost)
        if block in plan.equal:
            total += block.equal_gain(len(columns))
        else:
            gram = plan.subjects[block].gram
            seconds = 0.0 if len(columns) < 30 else valuation_seconds(gram, len(columns))
            gain, decoder = bounded(clock, seconds, exact_decoder, gram, columns)
            total += gain
            lines.append(decoder)
    return Witness(1 - total / plan.code.k, b"".join(lines))
