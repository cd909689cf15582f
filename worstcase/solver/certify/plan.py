"""Which lemmas a proof needs, which tree gives each, and whether they are within reach."""

import math
import time
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes import Code, Gram
from worstcase.errors import InputError
from worstcase.proofs import lines
from worstcase.proofs.blocks import Block, split
from worstcase.proofs.matrix import MAX_GRAM_BITS, field_bytes
from worstcase.solver.bands import BandEngine, Product, find_product
from worstcase.solver.certify.band_tree import BandTree
from worstcase.solver.certify.columns import Columns
from worstcase.solver.certify.graphs import RegularGraph
from worstcase.solver.certify.inverse import SECONDS_PER_CUBE, invert
from worstcase.solver.certify.output import largest_entry, matrix_bytes
from worstcase.solver.certify.root_leaf import root_leaf
from worstcase.solver.certify.search_tree import SearchTree
from worstcase.solver.certify.tree import Tree, forecast
from worstcase.solver.exact.valuation import valuation_seconds
from worstcase.solver.exact.values import complement
from worstcase.solver.search import local
from worstcase.solver.search.ceiling import Ceiling
from worstcase.solver.search.scaled import Inverse, scale
from worstcase.solver.sparse.graphs import Graph
from worstcase.support.clock import Clock, OutOfTime

MAX_SURVIVORS = 1_000  # of a block that has no closed form
MAX_DECODER_BITS = 250_000  # survivors times the length of an entry of M, over all such blocks
FORECAST_SLACK = 2  # a tree is hopeless if it is forecast at this many times the room

_FEW_SETS = 2_000  # so few need no forecast and no inverse
_PLAIN_COLUMNS = 40  # up to here a tree is small enough to spare its reader symmetry and expansion
_BYTES_PER_SET = 10  # and for each column, at most, in a tree that lists every set
_FORECAST_SECONDS = 5.0  # for one tree, before the search


class Subject(Columns):
    """A block that has no closed form, with what its lemmas share. ``index`` is its number in the proof."""

    def __init__(self, block: Block, k: int, index: int, graph: Graph | None) -> None:
        super().__init__(block, k)
        self.index, self._graph = index, RegularGraph.of(block, graph)

    @cached_property
    def _product(self) -> Product | None:
        return find_product(self.gram) if len(set(self.block.costs)) == 1 else None

    @cached_property
    def _inverse(self) -> Inverse | None:
        return invert(self)

    @cached_property
    def _symmetries(self) -> list[list[int]]:
        return self.symmetries(self.costs)

    @cached_property
    def _ceiling(self) -> Ceiling:
        return Ceiling(self.scaled)

    @cached_property
    def node_seconds(self) -> float:
        """The longest that one node of a tree may take, with nothing to interrupt it."""
        return 0.0 if self._product else valuation_seconds(self.gram, self.size)

    def sets(self, budget: int) -> int:
        return math.comb(self.size, self.block.most_lost(budget))

    def has_few_sets(self, budget: int) -> bool:
        return self.size <= 100 and self.sets(budget) <= _FEW_SETS

    def is_quick(self, budget: int) -> bool:
        """Whether a tree should just be tried: a forecast, or another rule, would take about as long."""
        return self.has_few_sets(budget) or self._product is not None

    def tree(self, budget: int, clock: Clock) -> Tree:
        if self._product:
            return BandTree(self, budget, self._product)
        is_few = self.block.most_lost(budget) <= min(10, max(4, self.size // 10))  # as in the search
        has_time = "_inverse" in vars(self) or clock.affords(3 * SECONDS_PER_CUBE * self.size**3)
        inverse = self._inverse if is_few and has_time and not self.has_few_sets(budget) else None
        is_plain = self.size <= _PLAIN_COLUMNS or self.has_few_sets(budget)
        return SearchTree(self, budget, inverse, () if is_plain else self._symmetries)

    def expansion(self, budget: int, clock: Clock) -> tuple[bytes, Fraction] | None:
        """The lines of a lemma and its gain, for the code of a regular graph."""
        return self._graph.lemma(self.size - self.block.most_lost(budget), clock) if self._graph else None

    def single_leaf(self, budget: int, clock: Clock) -> tuple[bytes, Fraction] | None:
        """A tree with no branch and its gain, from the bound that needs no search, tuned while time lasts."""
        lost = self.block.most_lost(budget)
        if max(self.block.costs) > budget or lost == self.size:
            return None
        return root_leaf(self, lost, *self._ceiling.proposal(lost, clock.stopped)[1:])

    def guess(self, budget: int, deadline: float) -> Fraction:
        """The gain of a bad set. It need not be the worst: a tree corrects its target."""
        if self.has_few_sets(budget) and not self._product:
            return self.exact(range(self.size))[0]
        try:
            if self._product and (lost := self.block.most_lost(budget)) < self.size:
                return self.k * (1 - BandEngine(self._product).first_incumbent(lost, [], deadline).error)
            return self.exact(self._local_search(budget, deadline))[0]
        except OutOfTime:  # while a kernel was compiled
            return Fraction(self.k)

    def _local_search(self, budget: int, deadline: float) -> list[int]:
        copies = self.costs // math.gcd(*self.block.costs)
        owners, s = np.repeat(np.arange(self.size), copies), budget // math.gcd(*self.block.costs)
        if s == 0 or s >= len(owners):
            return [] if s else list(range(self.size))
        problem = scale(Gram(self.gram.matrix[np.ix_(owners, owners)], self.gram.sums[owners], self.k, 1))
        starts = local.first_starts(problem, s, deadline)
        _, stragglers = local.best_from(problem, s, starts, np.random.default_rng(0), deadline)
        return np.unique(owners[complement(len(owners), stragglers)]).tolist()


class Plan:
    """The blocks of a code, numbered as the checker numbers them."""

    def __init__(self, code: Code) -> None:
        require_matrix(code)
        self.code = code
        self.parts = split(code.gram.matrix.tolist(), code.gram.sums.tolist(), code.k)
        self.equal: dict[Block, int] = {}
        self.subjects: dict[Block, Subject] = {}
        is_graph = code.nonzeros <= 2 * code.n and Graph.of(code.columns) is not None
        for index, (block, groups) in enumerate(self.parts):
            if block.is_equal:
                self.equal.setdefault(block, index)
            elif block not in self.subjects:
                graph = None
                if is_graph and block.size > _PLAIN_COLUMNS:
                    graph = Graph.of(code.columns.take([workers[0] for workers in groups]))
                self.subjects[block] = Subject(block, code.k, index, graph)
        self._copies = Counter(block for block, _ in self.parts)
        self._workers = sum(sum(block.costs) for block, _ in self.parts)

    def budgets(self, block: Block, s: int) -> list[int]:
        """The numbers of stragglers that may fall to a block, short of all its workers.

        Where every cost is a multiple of r, only the last of each r numbers needs a lemma.
        """
        total, unit = sum(block.costs), math.gcd(*block.costs)
        fewest = max(0, s - (self._workers - total))
        return [(share + 1) * unit - 1 for share in range(fewest // unit, min(s, total - 1) // unit + 1)]

    def require_short_decoders(self, s: int) -> None:
        bits = 0
        for block, copies in self._copies.items():
            if block in self.subjects and (budgets := self.budgets(block, s)):
                survivors = block.size - block.most_lost(budgets[0])
                if survivors > MAX_SURVIVORS:
                    raise InputError(
                        f"no proof can be written for s = {s}: it needs an exact decoder for {survivors:,} "
                        f"survivors, and the limit is {MAX_SURVIVORS:,}"
                    )
                bits += copies * survivors * self.subjects[block].bits * max(1, survivors // 250)
        if bits > MAX_DECODER_BITS:
            raise InputError(
                f"no proof can be written for s = {s}: the matrix's entries have too many digits"
            )


def too_large(detail: str) -> InputError:
    advice = "With a time limit or a gap, the proof certifies an interval instead."
    return InputError(f"{detail} the limit of {lines.MAX_PROOF_BYTES:,} bytes. {advice}")


def require_provable(code: Code, sizes: Sequence[int], *, is_exact: bool = True) -> Plan:
    """Raise `InputError`, naming the cause, if no proof can be written for these numbers of stragglers.

    Unless the proof must be exact, a tree never stands in the way: the proof then certifies an interval.
    """
    plan = Plan(code)
    for s in sizes:
        plan.require_short_decoders(s)
    room: float = FORECAST_SLACK * (lines.MAX_PROOF_BYTES - matrix_bytes(code))
    for block, subject in plan.subjects.items() if is_exact else ():
        needed_by = {budget: s for s in reversed(sizes) for budget in plan.budgets(block, s)}
        for done, budget in enumerate(sorted(needed_by, key=subject.sets, reverse=True)):
            size = _forecast_bytes(subject, budget, room)
            if size > room:
                raise too_large(f"no proof can be written for s = {needed_by[budget]}: its tree would pass")
            if 100 * size * (len(needed_by) - done) < room:  # the others have fewer sets to cover
                break
            room -= size
    return plan


def require_matrix(code: Code) -> None:
    if code.n > lines.MAX_WORKERS:
        raise InputError(
            f"no proof can be written for {code.n:,} workers: the checker holds the whole Gram matrix, "
            f"and its limit is {lines.MAX_WORKERS:,}"
        )
    if matrix_bytes(code) > lines.MAX_PROOF_BYTES:
        raise InputError(
            f"no proof can be written: the matrix passes the limit of {lines.MAX_PROOF_BYTES:,} bytes"
        )
    if 8 * field_bytes(code.k, largest_entry(code)) * code.n**2 > MAX_GRAM_BITS:
        raise InputError("no proof can be written: the matrix's entries have too many digits for its size")


def _forecast_bytes(subject: Subject, budget: int, room: float) -> float:
    """The size of a lemma's tree. One that is too slow to forecast gets the benefit of the doubt."""
    if subject.sets(budget) * subject.size * _BYTES_PER_SET < room or subject.is_quick(budget):
        return 0.0
    target = subject.guess(budget, time.monotonic() + 0.5)
    if target == subject.exact(range(subject.size))[0]:  # exact recovery has rules of its own
        return 0.0
    if (bound := subject.expansion(budget, Clock())) and bound[1] >= target:
        return 0.0
    tree = subject.tree(budget, Clock())
    tree.aim(target)
    return forecast(tree, room, Clock(_FORECAST_SECONDS))
