"""The general search as an `Engine`: the kernel prunes, and exact arithmetic has the last word."""

import time
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes import Gram
from worstcase.solver.engine import Incumbent, Outcome, Subproblem
from worstcase.solver.exact.values import complement
from worstcase.solver.search import workspace
from worstcase.solver.search.ceiling import LARGEST_TUNED, Ceiling
from worstcase.solver.search.flats import Flats
from worstcase.solver.search.heuristics import Heuristics
from worstcase.solver.search.incumbents import Appraiser
from worstcase.solver.search.kernels import layout, tree
from worstcase.solver.search.scaled import Inverse, invert, scale
from worstcase.solver.search.symmetry import Symmetry, find_symmetry
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.numbers import rounded_up

ENTRIES_BETWEEN_CLOCK_CHECKS = 3_000_000


class SearchEngine:
    """``method`` is "search" for both sides in one tree, or "survivor" or "straggler" for one of them."""

    monotone = True

    def __init__(
        self, gram: Gram, clock: Clock, *, method: str = "search", symmetry: bool = True, seed: int = 0
    ) -> None:
        self.method = method
        self._gram, self._clock, self._use_symmetry = gram, clock, symmetry
        self._problem = scale(gram)
        self._ceiling = Ceiling(self._problem, clock)
        self._final_ceilings: set[int] = set()
        self._flats = Flats(gram)
        self._appraiser = Appraiser(gram, self._problem, clock)
        self._heuristics = Heuristics(self._problem, self._appraiser, clock, seed)

    @cached_property
    def _inverse(self) -> Inverse | None:
        return invert(self._problem)

    @cached_property
    def _symmetry(self) -> Symmetry:
        return find_symmetry(self._gram) if self._use_symmetry else Symmetry.none(self._gram.n)

    def largest_error(self, s: int) -> Fraction:
        return Fraction(1)

    def warm_up(self) -> None:
        if self._heuristics.has_time and not getattr(tree.search, "has_been_called", True):
            tiny = Gram(np.array([[2, 1], [1, 2]]), np.array([2, 2]), 3, 1)
            engine = SearchEngine(tiny, Clock())
            engine.run(1, engine.roots(1), engine.first_incumbent(1, [], np.inf), np.inf)

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        if self._gram.n > LARGEST_TUNED and self._heuristics.has_time:
            self._ceiling.quick(s)  # its one eigenvalue is slow, and a stop should not have to wait for it
        return self._heuristics.first(s, hints, deadline)

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        return self._heuristics.improve(incumbent, deadline)

    def ceiling(self, s: int, deadline: float) -> Fraction:
        def stop() -> bool:
            return time.monotonic() > deadline or self._clock.overdue()

        bound = self._ceiling.tuned(s, stop)
        if not stop():
            self._final_ceilings.add(s)
        return rounded_up(bound)

    def ceiling_is_final(self, s: int) -> bool:
        return s in self._final_ceilings

    def roots(self, s: int) -> list[Subproblem]:
        return [Subproblem((), 1.0)]

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        workers = {max(decision, ~decision) for decision in path}
        straggled = sum(decision >= 0 for decision in path)
        return len(workers) == len(path) and max(workers, default=0) < self._gram.n and straggled <= s

    def workspace_bytes(self, s: int) -> int:
        return workspace.levels(self._gram.n, s) * workspace.level_bytes(self._gram.n)

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        # The straggler side repays its upkeep only for small s, and then by far on square codes.
        wants_inverse = self.method == "straggler" or (
            self.method == "search" and s <= min(10, max(4, self._gram.n // 10))
        )
        inverse = self._inverse if wants_inverse else None
        space = workspace.allocate(self._problem, s, inverse, self._symmetry, self.method != "straggler")
        self._set_bar(space, incumbent, threshold)
        stack = list(stack)
        while stack:
            workspace.load(space, self._problem, inverse, s, stack.pop())
            incumbent, unfinished = self._drive(space, incumbent, threshold, deadline)
            stack += unfinished
            if self._must_pause(deadline):
                break
        return Outcome(incumbent, stack, int(space.rules["nodes"][0]))

    def _set_bar(self, space: layout.Workspace, incumbent: Incumbent, threshold: Fraction) -> None:
        workspace.set_bar(space, max(incumbent.error, threshold), self._gram.k, self._flats)

    def _must_pause(self, deadline: float) -> bool:
        return time.monotonic() > deadline or self._clock.stopped()

    def _drive(
        self, space: layout.Workspace, incumbent: Incumbent, threshold: Fraction, deadline: float
    ) -> tuple[Incumbent, list[Subproblem]]:
        """Search the loaded subproblem. Returns the incumbent and what is left of the subproblem."""
        loaded_at, fresh = int(space.nodes["depth"][0]), True
        while True:
            verdict = tree.search(space, ENTRIES_BETWEEN_CLOCK_CHECKS, fresh)
            fresh = False
            if verdict == tree.FINISHED:
                return incumbent, []
            if verdict == tree.TOO_DEEP:
                return incumbent, workspace.unload(space)
            if verdict == tree.PAUSED and self._flats.begin():  # a short search would not repay it
                self._set_bar(space, incumbent, threshold)
            if verdict != tree.PAUSED:
                try:
                    incumbent = self._settle(space, verdict == tree.LEAF, incumbent, threshold)
                except OutOfTime:
                    return incumbent, workspace.unload(space)
            # Pausing right at a settled node, or before any decision, would only repeat the same work.
            progressed = verdict == tree.PAUSED and space.nodes["depth"][space.rules["level"][0]] > loaded_at
            if self._clock.stopped() or (time.monotonic() > deadline and (progressed or _is_closed(space))):
                return incumbent, workspace.unload(space)

    def _settle(
        self, space: layout.Workspace, is_leaf: bool, incumbent: Incumbent, threshold: Fraction
    ) -> Incumbent:
        """Decide the current node exactly: a leaf by its value, a near tie by that of its kept workers."""
        level = space.rules["level"][0]
        node, slots = space.nodes[level], space.slots[level]
        free_survive = is_leaf and node["quota"] == 0
        survives = slots != layout.STRAGGLED if free_survive else slots == layout.KEPT
        survivors = np.flatnonzero(survives).tolist()
        error = self._appraiser.exact(survivors)
        if is_leaf and error > incumbent.error:
            incumbent = Incumbent(error, tuple(complement(self._gram.n, survivors)))
            self._set_bar(space, incumbent, threshold)
        if error <= max(incumbent.error, threshold):
            node["bound"] = workspace.CLOSED
            if self._flats.note_tie(survivors, error):
                self._set_bar(space, incumbent, threshold)
        return incumbent


def _is_closed(space: layout.Workspace) -> bool:
    return bool(space.nodes["bound"][space.rules["level"][0]] == workspace.CLOSED)
