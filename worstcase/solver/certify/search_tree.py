"""The tree of the general search, which fits every matrix. The kernel writes all but ties and orbits."""

import time
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from worstcase.proofs.lines import MAX_WORDS
from worstcase.proofs.orbits import orbit
from worstcase.proofs.residuals import exponent
from worstcase.proofs.rules import RULES
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.certify.tree import Tree
from worstcase.solver.runs.pools import SEARCH_BYTES
from worstcase.solver.search import workspace
from worstcase.solver.search.engine import ENTRIES_BETWEEN_CLOCK_CHECKS
from worstcase.solver.search.kernels import layout, text, tree
from worstcase.solver.search.kernels.proving import prove
from worstcase.solver.search.kernels.survivor import FIRST_SHRINKAGE
from worstcase.solver.search.scaled import Inverse
from worstcase.solver.search.symmetry import Symmetry
from worstcase.support.numbers import float_below

_TIE = 1e-9  # a gain this close to the target, relatively, goes to exact arithmetic
_TEXT_BYTES = 2**18
_LARGEST_INVERSE_OF_VERSION_2 = 150


class _Node(NamedTuple):
    """The decisions that lead to it, and where its trial decoder starts."""

    path: np.ndarray
    vectors: np.ndarray  # [vector, column], from the decoder on
    prices: np.ndarray
    shrinkage: float = FIRST_SHRINKAGE
    pace: float = 0.0
    symmetries: Sequence[list[int]] = ()  # generators of permutations that keep the decisions


class _Preorder:
    """Puts each lost branch, which the kernel takes first, after its safe sibling."""

    def __init__(self) -> None:
        self._backwards: list[bytes | _Node] = []
        self._open: list[list[bytes | _Node]] = [[]]  # for each level, its lines but those of lost branches

    def add(self, part: bytes | _Node) -> None:
        self._open[-1].append(part)

    def close(self) -> None:
        self._backwards += reversed(self._open.pop())

    def read(self, written: bytes) -> None:
        *marked, rest = written.split(bytes([text.MARK]))
        for lines in marked:
            self.add(lines[:-1])
            self._open.append([]) if lines[-1] == text.OPEN else self.close()
        if rest:
            self.add(rest)

    def parts(self) -> list[bytes | _Node]:
        return self._backwards[::-1]


class SearchTree(Tree):
    def __init__(
        self, columns: Columns, budget: int, inverse: Inverse | None, symmetries: Sequence[list[int]] = ()
    ) -> None:
        super().__init__(columns, budget)
        self._inverse, self._symmetries = inverse, symmetries
        if inverse and columns.size > _LARGEST_INVERSE_OF_VERSION_2:
            self.version = 3
        self._idle: list[tuple[layout.Workspace, layout.Ledger]] = []

    @property
    def most_threads(self) -> int:
        size = self.columns.size
        return SEARCH_BYTES // (2 * workspace.levels(size, self.lost) * workspace.level_bytes(size))

    def root(self) -> _Node:
        vectors = np.zeros((layout.VECTORS - layout.DECODER, self.columns.size))
        return _Node(np.zeros(0, np.int64), vectors, np.zeros(layout.DIMENSIONS), symmetries=self._symmetries)

    def stratum(self, node: _Node) -> int:
        return int(self.columns.costs[node.path[node.path >= 0]].sum())

    def grow(self, node: _Node, seconds: float) -> list[Any]:
        if not node.symmetries:
            return self._search(node, seconds)
        parts = self._search(node, 0.0)
        return self._branch_on_orbit(node.symmetries, *parts) if isinstance(parts[-1], _Node) else parts

    def _branch_on_orbit(
        self, symmetries: Sequence[list[int]], branch: bytes, safe: _Node, lost: _Node
    ) -> list[bytes | _Node]:
        """Widen the kernel's branch: where its column is safe, so is that column's whole orbit."""
        columns, column = self.columns, ~int(safe.path[-1])
        members = orbit(column, symmetries)
        if len(members) == 1:
            return [branch, safe._replace(symmetries=symmetries), lost._replace(symmetries=symmetries)]
        images = [image for image in symmetries if any(image[j] != j for j in members)]
        if len(images) > (most := (MAX_WORDS - 1) // columns.size):  # too long a line, so a smaller group
            return self._branch_on_orbit(images[:most], branch, safe, lost)
        self.version = RULES["orbit"].since
        path = np.append(safe.path[:-1], ~np.array(members))
        marks = 3 * columns.costs
        marks[lost.path[lost.path >= 0]] += 1
        marks[~lost.path[lost.path < 0]] += 2
        return [
            line("orbit", chain([column], *images)),
            safe._replace(path=path, symmetries=symmetries),
            lost._replace(symmetries=columns.symmetries(marks)),
        ]

    def _search(self, node: _Node, seconds: float) -> list[Any]:
        try:
            space, ledger = self._idle.pop()
        except IndexError:
            space, ledger = self._allocate()
        self._load(space, ledger, node)
        deadline, order, terms = time.monotonic() + seconds, _Preorder(), ledger.terms[0]
        entries, verdict = ENTRIES_BETWEEN_CLOCK_CHECKS if seconds else 1, tree.PAUSED
        while verdict not in (tree.FINISHED, tree.TOO_DEEP):
            terms["error"], terms["written"] = float_below(1 - self.target / self.columns.k), 0
            verdict = prove(space, ledger, entries)
            order.read(ledger.text[: terms["written"]].tobytes())
            if verdict in (tree.LEAF, tree.NEAR_TIE):
                self._settle(space, verdict == tree.LEAF, order)
            if time.monotonic() >= deadline:
                if verdict == tree.PAUSED:
                    break
                entries = 1  # a node that has just been settled must not be left open
        for unfinished in [] if verdict == tree.FINISHED else _unload(space):
            order.add(unfinished)
            order.close()
        self._idle.append((space, ledger))
        return order.parts()

    def _allocate(self) -> tuple[layout.Workspace, layout.Ledger]:
        columns, size = self.columns, self.columns.size
        space = workspace.allocate(columns.scaled, self.lost, self._inverse, Symmetry.none(size), True)
        terms, levels = np.zeros(1, layout.TERMS), len(space.nodes)
        terms["whole"] = float_below(columns.k * Fraction(4) ** (exponent(columns.k) - 31))
        terms["inverse_error"] = self._inverse.measured_error if self._inverse else 0.0
        return space, layout.Ledger(
            terms=terms,
            accounts=np.zeros(levels, layout.ACCOUNT),
            forms=np.zeros((levels, size + 1, size + 1), np.int64),
            lead=np.zeros(size + 1, np.int64),
            costs=columns.costs,
            cheapest=np.argsort(columns.costs),
            text=np.zeros(_TEXT_BYTES, np.uint8),
        )

    def _load(self, space: layout.Workspace, ledger: layout.Ledger, node: _Node) -> None:
        """Put the root at level 0. The kernel follows the node's path from there."""
        size, root, rules = self.columns.size, space.nodes[0], space.rules[0]
        space.workers[0] = space.slots[0] = np.arange(size)
        space.path[: len(node.path)], ledger.terms["replay"] = node.path, len(node.path)
        space.vectors[0, layout.DECODER :, :size], space.prices[0] = node.vectors, node.prices
        root["free"], root["depth"], root["bound"] = size, 0, 1.0
        root["shrinkage"], root["pace"] = node.shrinkage, node.pace
        ledger.forms[0], ledger.accounts[0] = self.columns.residuals, (size + 1, self.budget, False)
        rules["level"], ledger.terms["is_symmetric"] = 0, bool(node.symmetries)
        if self._inverse:
            rules["use_inverse"], rules["inverse_credit"] = True, workspace.INVERSE_TRIAL
            space.matrices[0, layout.INVERSE, :size, :size] = self._inverse.bordered[:size, :size]
            space.vectors[0, layout.WEIGHT, :size] = self._inverse.bordered[size, :size]
            root["floor"] = self._inverse.floor

    def _settle(self, space: layout.Workspace, is_worst: bool, order: _Preorder) -> None:
        """Try a leaf on the safe columns alone. It is exact only in a tie, or where floats cannot tell."""
        level = space.rules["level"][0]
        safe, target = np.flatnonzero(space.slots[level] == layout.KEPT).tolist(), self.target
        (gain, weights), leaf = self.columns.estimate(safe), None
        if gain > float(target):
            leaf = self.columns.short_decoder(safe, weights, target)
        if not leaf and (is_worst or gain > float(target) * (1 - _TIE)):
            exact, exact_leaf = self.columns.exact(safe)
            if is_worst or exact >= target:
                self.lower_target(exact)
                leaf = exact_leaf
        if leaf:
            order.add(leaf)
            space.nodes["bound"][level] = workspace.CLOSED


def _unload(space: layout.Workspace) -> list[_Node]:
    """What a paused kernel has yet to do, deepest first."""
    nodes = []
    for level, (path, _) in enumerate(workspace.unload(space)):
        state, vectors = space.nodes[level], np.zeros((layout.VECTORS - layout.DECODER, len(space.path)))
        free = state["free"]
        vectors[:, space.workers[level, :free]] = space.vectors[level, layout.DECODER :, :free]
        prices = space.prices[level].copy()
        nodes.append(_Node(np.array(path, np.int64), vectors, prices, state["shrinkage"], state["pace"]))
    return nodes[::-1]
