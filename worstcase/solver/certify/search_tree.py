"""The tree of the general search, which fits every matrix.

A node is the checker's own, with the same Schur complement. The search's kernel chooses the numbers of each
bound, and the branch. Nothing rests on its arithmetic: where rounding spoils a leaf, the tree branches on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from worstcase.proofs.trees import Sets, all_sets
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.certify.leaves import Form, Schur
from worstcase.solver.certify.losses import Inverse
from worstcase.solver.certify.tree import Tree
from worstcase.solver.search.advice import Adviser, Memory, Relaxed, Scores

_NEAR = 1e-5  # more than the checker's rounding adds to the error of well-conditioned columns
_TIE = 1e-9  # a gain this close to the target, relatively, goes to exact arithmetic
_FIXED_SHARE = 0.2  # of the free columns: fixing fewer does not repay the checking of one more line
_FEW_LOSSES = 3  # with no more to come, a loss leaf is tried first


class _Node(NamedTuple):
    sets: Sets
    schur: Schur
    inverse: Inverse | None
    memory: Memory | None = None
    tried: int = -1  # so many safe columns were found not to suffice

    def keeping(self, columns: list[int]) -> "_Node":
        sets = self.sets.keeping(columns)
        return self._replace(sets=sets, schur=self.schur.at(sets))

    def losing(self, columns: list[int]) -> "_Node":
        sets, inverse = self.sets.losing(columns), self.inverse and self.inverse.losing(columns)
        return self._replace(sets=sets, schur=self.schur.at(sets), inverse=inverse)


Expansion = tuple[bytes, Sequence[_Node]]


class SearchTree(Tree):
    def __init__(
        self, columns: Columns, budget: int, schur: Schur, adviser: Adviser, inverse: Inverse | None
    ) -> None:
        super().__init__(columns, budget)
        self._schur, self._adviser, self._inverse = schur, adviser, inverse

    def root(self) -> _Node:
        sets = all_sets(self.columns.block, self.budget)
        return _Node(sets, self._schur.at(sets), self._inverse)

    def expand(self, node: _Node) -> Expansion:
        sets, lost = node.sets, node.sets.lost
        if lost == len(sets.free):
            return self._decoder(sorted(sets.safe), is_worst=True) or b"", ()
        if node.inverse and lost <= _FEW_LOSSES:
            weights, column = node.inverse.leaf_weights(sets.free, lost, self.float_target)
            if weights:
                return line("loss", weights), ()
            if lost == 1:  # that bound is exact
                return _branch(node, column)
        form, error = Form(self.columns, node.schur, lost), 1 - self.float_target / self.columns.k
        if len(sets.safe) > node.tried and form.unit[-1, -1] <= error + _NEAR:
            if leaf := self._decoder(sorted(sets.safe), is_worst=False):
                return leaf, ()
            node = node._replace(tried=len(sets.safe))
        advice, memory = self._adviser.advise(form.places[:-1], form.unit, lost, error, node.memory)
        node = node._replace(memory=memory)
        return (
            self._score(node, form, advice) if isinstance(advice, Scores) else self._relax(node, form, advice)
        )

    def stratum(self, node: _Node) -> int:
        return node.sets.budget

    def _score(self, node: _Node, form: Form, advice: Scores) -> Expansion:
        """Close the node by its scores; or fix the columns with low ones; or branch on the highest."""
        weights, shifts, by_survivors = advice
        numbers, order, count = form.scores(weights, shifts, by_survivors, self.target)
        if count == form.size:
            return line("scores", numbers), ()
        if count < _FIXED_SHARE * form.size:
            return _branch(node, order[-1])
        fixed = order[:count]
        if by_survivors:  # those that the budget pays for
            del fixed[np.count_nonzero(self.columns.costs[fixed].cumsum() <= node.sets.budget) :]
        return line("scores", numbers + fixed), [node.losing(fixed) if by_survivors else node.keeping(fixed)]

    def _relax(self, node: _Node, form: Form, advice: Relaxed) -> Expansion:
        if advice.multipliers is not None and (leaf := form.concave(advice.weights, advice.multipliers)):
            text, gain = leaf
            if gain >= self.target:
                return text, ()
        return _branch(node, node.sets.free[advice.branch])

    def _decoder(self, safe: list[int], is_worst: bool) -> bytes | None:
        """A leaf on the safe columns alone. It is exact only in a tie, or where floats cannot tell."""
        gain, weights = self.columns.estimate(safe)
        if gain > self.float_target and (leaf := self.columns.short_decoder(safe, weights, self.target)):
            return leaf
        return self.settle(safe, is_worst) if is_worst or gain > self.float_target * (1 - _TIE) else None


def _branch(node: _Node, column: int) -> Expansion:
    return line("branch", [column]), [node.keeping([column]), node.losing([column])]
