"""A lower bound on the error of one set of a sparse code, whether or not the survivors are independent.

Leaving out pieces can only lower the residual, and the residuals of groups that share no worker add up.
"""

from collections.abc import Sequence
from fractions import Fraction

from worstcase.codes.columns import Columns
from worstcase.codes.gram import gram_of_columns
from worstcase.solver.exact.values import survivor_error
from worstcase.solver.sparse.definite import residual_floors
from worstcase.solver.sparse.steps import Steps
from worstcase.solver.sparse.structure import linked_workers, outnumbering_pieces, parallel_workers
from worstcase.support.numbers import rounded_down

MOST_EXACT = 100  # workers in a group that is valued in rationals, if its entries are machine integers


def error_floor(columns: Columns, survivors: Sequence[int]) -> Steps[Fraction]:
    return (yield from _residual(columns.take(survivors), may_trim=True)) / columns.k


def _residual(columns: Columns, may_trim: bool) -> Steps[Fraction]:
    """At most the squared distance from the all-ones vector to the span of ``columns``."""
    held = columns.take([members[0] for members in parallel_workers(columns)]).held()
    total = Fraction(columns.k - held.k)
    for workers in linked_workers(held):
        yield
        group = held.take(workers).held()
        if group.n <= MOST_EXACT // (10 if group.values.dtype == object else 1):
            total += group.k * survivor_error(gram_of_columns(group), range(group.n))
        elif may_trim:
            total += yield from _residual(group.within(outnumbering_pieces(group)), may_trim=False)
        elif len(floors := (yield from residual_floors(group))) > group.n:
            total += group.k * rounded_down(floors[-1])
    return total
