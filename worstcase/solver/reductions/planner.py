"""Choosing reductions and engines from the Gram matrix alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from worstcase.codes import Gram
from worstcase.solver.engine import Engine
from worstcase.solver.exact.digest import gram_digest
from worstcase.solver.reductions.components import Sum, components
from worstcase.solver.reductions.parallel import Merged, parallel_classes
from worstcase.solver.reductions.plan import ClosedForm, Plan, Searched
from worstcase.support.clock import Clock

SHORTCUTS = (
    "closed_form",
    "components",
    "parallel",
    "bands",
    "recovery",
    "expansion",
    "symmetry",
    "paper_bounds",
)


def restrict(gram: Gram, columns: Sequence[int]) -> Gram:
    matrix, entries = (
        gram.matrix.take(columns, 0).take(columns, 1),
        gram.columns and gram.columns.take(columns),
    )
    return Gram(matrix, gram.sums.take(columns), gram.k, gram.scale, entries)


@dataclass
class Planner:
    """Equal components get the same plan, and so are searched once."""

    clock: Clock
    method: str
    without: frozenset[str]
    seed: int
    _plans: dict[str, Plan] = field(default_factory=dict)

    def plan(self, gram: Gram) -> Plan:
        digest = gram_digest(gram)
        if digest not in self._plans:
            reduced = self._reduce(gram) if self.method == "auto" else None
            self._plans[digest] = reduced or Searched(gram.n, self._engines(gram), digest)
        return self._plans[digest]

    def _reduce(self, gram: Gram) -> Plan | None:
        if "closed_form" not in self.without and ClosedForm.applies(gram):
            return ClosedForm(gram)
        if "parallel" not in self.without and (merged := self._merge(gram)):
            return merged
        if "components" not in self.without and len(parts := components(gram)) > 1:
            return Sum([(members, self.plan(restrict(gram, members))) for members in parts])
        return None

    def _merge(self, gram: Gram) -> Plan | None:
        classes = parallel_classes(gram)
        if len(classes) in (0, gram.n):
            return None
        leaders = restrict(gram, [members[0] for members in classes])
        interchangeable = "closed_form" not in self.without and ClosedForm.applies(leaders)
        if interchangeable or len(classes[0]) == len(classes[-1]):
            return Merged(gram.n, classes, self.plan(leaders))
        # Classes of several sizes stay apart, as identical columns, which the search treats as twins.
        pairs = sorted((worker, members[0]) for members in classes for worker in members)
        copies = restrict(gram, [leader for _, leader in pairs])
        if gram_digest(copies) == gram_digest(gram):
            return None
        return Merged(gram.n, [[worker] for worker, _ in pairs], self.plan(copies))

    def _engines(self, gram: Gram) -> Callable[[int], Engine]:
        general = partial(_search_engine, gram, self.clock, self.method, self.without, self.seed)
        special = self._special_engine(gram)
        if special is None and self.method == "auto" and "recovery" not in self.without:
            from worstcase.solver.recovery.choice import Recovery

            return Recovery(gram, general, self.clock).engine
        engine = special or general()
        return lambda s: engine

    def _special_engine(self, gram: Gram) -> Engine | None:
        if self.method == "brute":
            from worstcase.solver.baselines.brute import BruteEngine

            return BruteEngine(gram, self.clock)
        if self.method == "auto" and "bands" not in self.without:
            from worstcase.solver.bands import recognise

            return recognise(gram, paper_bounds="paper_bounds" not in self.without)
        return None


def _search_engine(gram: Gram, clock: Clock, method: str, without: frozenset[str], seed: int) -> Engine:
    from worstcase.solver.search.engine import SearchEngine
    from worstcase.solver.sparse.regular import GraphEngine

    kind = GraphEngine if method == "auto" and "expansion" not in without else SearchEngine
    method = "search" if method == "auto" else method
    return kind(gram, clock, method=method, symmetry="symmetry" not in without, seed=seed)
