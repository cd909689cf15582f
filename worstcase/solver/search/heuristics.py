"""Where the local searches start, and how they share the time."""

import time
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from worstcase.solver.engine import Incumbent
from worstcase.solver.search import local
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.scaled import Scaled
from worstcase.support.clock import GRACE, Clock, OutOfTime

# Most swaps leave the error of a graph code as it is. Past this many workers, only pieces are moved.
LARGEST_SWAPPED_GRAPH = 150
# Up to this many workers, swaps alone find the worst sets, and the search for pieces is not worth loading.
LARGEST_UNAIDED = 80


class Heuristics:
    def __init__(self, problem: Scaled, appraiser: Appraiser, clock: Clock, seed: int) -> None:
        self._problem, self._appraiser, self._clock = problem, appraiser, clock
        self._rng = np.random.default_rng(seed)
        self._starving = appraiser.starving
        self._swaps = not (self._starving and self._starving.graph and problem.n > LARGEST_SWAPPED_GRAPH)
        self._clusters: dict[int, Incumbent] = {}  # for each s, the set that starves the most pieces

    @property
    def has_time(self) -> bool:
        """Whether the part of a local search that cannot be interrupted would end in time."""
        return self._clock.remaining() + GRACE >= 3 * local.start_seconds(self._problem.n)

    def first(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        if not (self._swaps and self.has_time):
            return self._appraiser.last_resort(s)
        starved = [self._starving.order(self._rng, s)] if self._starving else []
        starts = chain(starved, hints, local.first_starts(self._problem, s, deadline))
        try:
            _, stragglers = local.best_from(self._problem, s, starts, self._rng, deadline)
        except OutOfTime:  # while waiting for the compiler
            return self._appraiser.last_resort(s)
        return self._appraiser.appraise(stragglers, deadline)

    def improve(self, incumbent: Incumbent, deadline: float) -> Incumbent:
        s, starving, began = len(incumbent.stragglers), self._starving, time.monotonic()
        swaps = self._swaps and began + local.start_seconds(self._problem.n) < deadline
        if s == 0:
            return incumbent
        starved = partial(starving.order, self._rng, s) if starving else None
        starts = local.restarts(self._problem, incumbent.stragglers, starved, self._rng, deadline)
        if starving is not None and self._problem.n > LARGEST_UNAIDED:
            last = self._clusters.get(s) or Incumbent(
                starving.floor(incumbent.stragglers), incumbent.stragglers
            )
            cluster = starving.search(last, self._rng, began + (deadline - began) / (8 if swaps else 1))
            self._clusters[s] = cluster
            if not swaps:
                return incumbent if cluster is last else self._worse_of(incumbent, cluster.stragglers)
            starts = chain([cluster.stragglers], starts)
        if not swaps:
            return incumbent
        estimate, stragglers = local.best_from(self._problem, s, starts, self._rng, deadline)
        return self._worse_of(incumbent, stragglers) if estimate > incumbent.error else incumbent

    def _worse_of(self, incumbent: Incumbent, stragglers: tuple[int, ...]) -> Incumbent:
        if stragglers == incumbent.stragglers:
            return incumbent
        found = self._appraiser.appraise(stragglers, self._clock.deadline)
        return found if found.error > incumbent.error else incumbent
