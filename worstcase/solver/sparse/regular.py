"""The general search for the code of a regular graph, whose ceiling also uses the graph's expansion."""

from fractions import Fraction
from functools import cached_property

from worstcase.solver.search.engine import SearchEngine
from worstcase.solver.sparse.expansion import Expansion
from worstcase.solver.sparse.steps import Work

EAGER_WORKERS = 100  # with fewer, a search often ends before the expansion would be known


class GraphEngine(SearchEngine):
    _is_refined = False

    @cached_property
    def _expansion(self) -> Expansion | None:
        starving = self._appraiser.starving
        return Expansion.of(starving.graph if starving else None)

    def largest_error(self, s: int) -> Fraction:
        is_worth_it = self._gram.n >= EAGER_WORKERS and not self._clock.stopped()
        return self._by_expansion(s) if is_worth_it else Fraction(1)

    def ceiling(self, s: int, deadline: float) -> Fraction:
        bound = self._by_expansion(s)
        is_attained = self._expansion is not None and bound <= self._appraiser.last_resort(s).error
        return bound if is_attained else min(bound, super().ceiling(s, deadline))

    def _by_expansion(self, s: int) -> Fraction:
        if self._expansion is None:
            return Fraction(1)
        if not (self._is_refined or self._clock.stopped()):
            # In one go, which is under a second at this size: paused steps could not be sent to a cluster.
            self._is_refined = True
            Work(self._expansion.refine()).advance(self._clock.stopped)
        return self._expansion.bound(s)
