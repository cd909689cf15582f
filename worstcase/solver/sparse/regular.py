"""The general search for the code of a regular graph, whose ceiling also uses the graph's expansion."""

from fractions import Fraction
from functools import cached_property

from worstcase.solver.search.engine import SearchEngine
from worstcase.solver.sparse.expansion import Expansion
from worstcase.solver.sparse.steps import Work


class GraphEngine(SearchEngine):
    _is_refined = False

    @cached_property
    def _expansion(self) -> Expansion | None:
        starving = self._appraiser.starving
        return Expansion.of(starving.graph if starving else None)

    def ceiling(self, s: int, deadline: float) -> Fraction:
        if self._expansion is None:
            return super().ceiling(s, deadline)
        if not (self._is_refined or self._clock.stopped()):
            # In one go, which is under a second at this size: paused steps could not be sent to a cluster.
            self._is_refined = True
            Work(self._expansion.refine()).advance(self._clock.stopped)
        return min(self._expansion.bound(s), super().ceiling(s, deadline))
