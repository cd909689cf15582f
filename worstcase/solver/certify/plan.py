"""Which lemmas a proof needs, which trees can give them, and whether they are within reach."""

import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes import Code, Gram
from worstcase.errors import InputError
from worstcase.proofs import lines
from worstcase.proofs.blocks import Block, split
from worstcase.proofs.matrix import MAX_GRAM_BITS, field_bytes
from worstcase.solver.bands.structure import Product, find_product
from worstcase.solver.certify.band_tree import BandTree
from worstcase.solver.certify.columns import Columns
from worstcase.solver.certify.loss_tree import Inverse, LossTree, invert
from worstcase.solver.certify.output import largest_entry, matrix_bytes
from worstcase.solver.certify.survivor_tree import SurvivorTree
from worstcase.solver.certify.tree import Forecast, Tree, forecast
from worstcase.solver.exact.values import complement
from worstcase.solver.search import local
from worstcase.solver.search.scaled import scale

MAX_SURVIVORS = 1_000  # of a block that has no closed form
MAX_DECODER_BITS = 250_000  # survivors times the length of an entry of M, over all such blocks
FORECAST_SLACK = 2  # a tree is hopeless if it is forecast at this many times the room

_FEW_SETS = 2_000  # so few need no forecast, and no choice of tree
_FORECAST_SECONDS = 5.0  # for one tree, before the search


class Subject(Columns):
    """A block that has no closed form, with what its lemmas share. ``index`` is its number in the proof."""

    def __init__(self, block: Block, k: int, index: int) -> None:
        super().__init__(block, k)
        self.index = index

    @cached_property
    def _product(self) -> Product | None:
        return find_product(self.gram)

    @cached_property
    def _inverse(self) -> Inverse | None:
        return invert(self)

    def has_few_sets(self, budget: int) -> bool:
        return self.size <= 100 and math.comb(self.size, self.block.most_lost(budget)) <= _FEW_SETS

    def trees(self, budget: int) -> list[Tree]:
        """Those that apply, the likely best first."""
        trees: list[Tree] = [SurvivorTree(self, budget)]
        if self.has_few_sets(budget):
            return trees
        if self._product:
            trees.insert(0, BandTree(self, budget, self._product))
        if 2 * self.block.most_lost(budget) < self.size and not self._product and self._inverse:
            trees.insert(0, LossTree(self, budget, self._inverse))
        return trees

    def guess(self, budget: int, deadline: float) -> Fraction:
        """The gain of a bad set. It need not be the worst: a tree corrects its target."""
        if self.has_few_sets(budget):
            return self.exact(range(self.size))[0]
        sets = [self._local_search(budget, deadline)]
        if self._product:
            sets += self._rectangles(self._product, self.size - self.block.most_lost(budget))
        return self.exact(max(sets, key=self._rough_loss))[0]

    def _local_search(self, budget: int, deadline: float) -> list[int]:
        copies = self.costs // math.gcd(*self.block.costs)
        owners, s = np.repeat(np.arange(self.size), copies), budget // math.gcd(*self.block.costs)
        if s == 0 or s >= len(owners):
            return [] if s else list(range(self.size))
        problem = scale(Gram(self.gram.matrix[np.ix_(owners, owners)], self.gram.sums[owners], self.k, 1))
        starts = local.first_starts(problem, s, deadline)
        _, stragglers = local.best_from(problem, s, starts, np.random.default_rng(0), deadline)
        return np.unique(owners[complement(len(owners), stragglers)]).tolist()

    def _rectangles(self, product: Product, m: int) -> list[list[int]]:
        """The first m cells of the first few columns of the grid, or of its rows."""
        if len(set(self.block.costs)) > 1:
            return []
        grids = np.array(product.grid), np.array(product.grid).T
        strips = [grid[:, :width].ravel() for grid in grids for width in range(1, grid.shape[1] + 1)]
        return [sorted(strip[:m].tolist()) for strip in strips if len(strip) >= m]

    def _rough_loss(self, survivors: list[int]) -> float:
        matrix, sums = self.matrix[np.ix_(survivors, survivors)], self.sums[survivors]
        return -float(sums @ np.linalg.solve(matrix + 1e-9 * np.eye(len(sums)), sums))


class Plan:
    """The blocks of a code, numbered as the checker numbers them."""

    def __init__(self, code: Code) -> None:
        _require_matrix(code)
        self.parts = split(code.gram.matrix.tolist(), code.gram.sums.tolist(), code.k)
        self.equal: dict[Block, int] = {}
        self.subjects: dict[Block, Subject] = {}
        for index, (block, _) in enumerate(self.parts):
            if block.is_equal:
                self.equal.setdefault(block, index)
            elif block not in self.subjects:
                self.subjects[block] = Subject(block, code.k, index)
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
        for block, _ in self.parts:
            if block in self.subjects and (budgets := self.budgets(block, s)):
                survivors = block.size - block.most_lost(budgets[0])
                if survivors > MAX_SURVIVORS:
                    raise InputError(
                        f"no proof can be written for s = {s}: it needs an exact decoder for {survivors:,} "
                        f"survivors, and the limit is {MAX_SURVIVORS:,}"
                    )
                bits += survivors * self.subjects[block].bits * max(1, survivors // 250)
        if bits > MAX_DECODER_BITS:
            raise InputError(
                f"no proof can be written for s = {s}: the matrix's entries have too many digits"
            )


def best_tree(
    trees: Sequence[Tree], target: Fraction, size: float, seconds: float, give_up: Callable[[], bool]
) -> tuple[Tree, Forecast] | None:
    """The tree that is quickest to write and check, of those forecast to fit the size and the seconds."""
    best, most = None, Forecast(size, seconds, math.inf)
    for tree in trees:
        tree.aim(target)
        found = forecast(tree, most, give_up)
        if found and (total := found.write_seconds + found.check_seconds) < most.check_seconds:
            best, most = (tree, found), Forecast(size, min(seconds, total), total)
    return best


def too_large(detail: str) -> InputError:
    advice = "With a time limit, the proof certifies an interval instead."
    return InputError(f"{detail} the limit of {lines.MAX_PROOF_BYTES:,} bytes. {advice}")


def require_provable(code: Code, sizes: Sequence[int], *, time_limit: float | None) -> None:
    """Raise `InputError`, naming the cause, if no proof can be written for these numbers of stragglers.

    With a time limit a tree never stands in the way: the proof then certifies an interval.
    """
    plan = Plan(code)
    for s in sizes:
        plan.require_short_decoders(s)
    room: float = FORECAST_SLACK * (lines.MAX_PROOF_BYTES - matrix_bytes(code))
    for block, subject in plan.subjects.items():
        needed_by = {budget: s for s in reversed(sizes) for budget in plan.budgets(block, s)}
        _warm_up(subject, list(needed_by))
        if time_limit is not None:
            continue
        for budget in sorted(needed_by, key=lambda budget: abs(2 * budget - sum(block.costs))):
            room -= _forecast_bytes(subject, budget, room)
            if room < 0:
                raise too_large(f"no proof can be written for s = {needed_by[budget]}: its tree would pass")


def _require_matrix(code: Code) -> None:
    if matrix_bytes(code) > lines.MAX_PROOF_BYTES:
        raise InputError(
            f"no proof can be written: the matrix passes the limit of {lines.MAX_PROOF_BYTES:,} bytes"
        )
    if 8 * field_bytes(code.k, largest_entry(code)) * code.n**2 > MAX_GRAM_BITS:
        raise InputError("no proof can be written: the matrix's entries have too many digits for its size")


def _forecast_bytes(subject: Subject, budget: int, room: float) -> float:
    """The size of a lemma's tree. One that is too slow to forecast gets the benefit of the doubt."""
    sets = math.comb(subject.size, subject.block.most_lost(budget))
    if sets * subject.size < room / 1000:
        return 0.0
    target = subject.guess(budget, time.monotonic() + 0.5)
    trees, deadline = subject.trees(budget), time.monotonic() + _FORECAST_SECONDS
    for tree in trees:
        tree.aim(target)
        if found := forecast(tree, Forecast(room, math.inf, math.inf), lambda: time.monotonic() > deadline):
            return found.size
    return 0.0 if time.monotonic() > deadline else math.inf


def _warm_up(subject: Subject, budgets: list[int]) -> None:
    """Compile now, since compiling cannot be stopped when the time is up."""
    if budgets:
        budget = min(budgets, key=subject.has_few_sets)
        for tree in subject.trees(budget):
            tree.aim(Fraction(subject.k))
            tree.expand(tree.root())
