"""The tree of the general search, which fits every matrix.

A node is the checker's own, and so is its Schur complement. The search's kernel chooses the weights and
shifts of each bound. They are rounded, and the bound is worked out in the integers that the checker will
find. So no margin is needed: where rounding spoils a leaf, the tree branches once more.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from worstcase.proofs.residuals import exponent
from worstcase.proofs.scores import DROPPED_BITS
from worstcase.proofs.trees import Sets, all_sets
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.certify.losses import Inverse
from worstcase.solver.certify.tree import Tree
from worstcase.solver.search.advice import Adviser

_LARGEST_WEIGHT = 2**12  # with entries below 2³¹, no term and no sum of terms leaves 64 bits
_LARGEST_SHIFT = 2.0**38
_NEAR = 1e-5  # more than the checker's rounding adds to the error of well-conditioned columns
_TIE = 1e-9  # a gain this close to the target, relatively, goes to exact arithmetic
_FIXED_SHARE = 0.2  # of the free columns: fixing fewer does not repay the checking of one more line
_FEW_LOSSES = 3  # with no more to come, a loss leaf is tried first


class _Node(NamedTuple):
    sets: Sets
    inverse: Inverse | None
    memory: Any = None  # the adviser's
    tried: int = -1  # so many safe columns were found not to suffice

    def keeping(self, columns: list[int]) -> "_Node":
        return self._replace(sets=self.sets.keeping(columns))

    def losing(self, columns: list[int]) -> "_Node":
        return self._replace(
            sets=self.sets.losing(columns), inverse=self.inverse and self.inverse.losing(columns)
        )


Expansion = tuple[bytes, Sequence[_Node]]


class SearchTree(Tree):
    def __init__(self, columns: Columns, budget: int, adviser: Adviser, inverse: Inverse | None) -> None:
        super().__init__(columns, budget)
        self._adviser, self._inverse, block = adviser, inverse, columns.block
        squares = [*(row[i] for i, row in enumerate(block.gram)), block.k]
        self._lengths = np.sqrt([float(x * Fraction(4) ** (exponent(x) - 16)) for x in squares])

    def root(self) -> _Node:
        return _Node(all_sets(self.columns.block, self.budget), self._inverse)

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
        places = np.array([*sets.free, self.columns.size])
        form = _form(sets, places)
        if len(sets.safe) > node.tried and form[-1, -1] / self._lengths[-1] ** 2 <= self._error + _NEAR:
            if leaf := self._decoder(sorted(sets.safe), is_worst=False):
                return leaf, ()
            node = node._replace(tried=len(sets.safe))
        return self._score(node, places, form, lost)

    def stratum(self, node: _Node) -> int:
        return node.sets.budget

    def seconds(self, node: _Node) -> tuple[float, float]:
        entries = len(node.sets.free) ** 2
        return 2e-4 + 2e-7 * entries, 5e-5 + 3e-7 * entries

    @property
    def _error(self) -> float:
        return 1 - self.float_target / self.columns.k

    def _score(self, node: _Node, places: np.ndarray, form: np.ndarray, lost: int) -> Expansion:
        """Close the node by its scores; or fix the columns with low ones; or branch on the highest."""
        size, lengths = len(places) - 1, self._lengths[places]
        advice = self._adviser.advise(places[:-1], form / lengths / lengths[:, None], lost, node.memory)
        node, by_survivors = node._replace(memory=advice.memory), advice.by_survivors
        chosen = size - lost if by_survivors else lost
        z, shifts = _rounded(advice.weights, advice.shifts, lengths)
        scores, constant = _scores(form, z, shifts, chosen, by_survivors)
        order = scores.argsort()
        others = constant + int(scores[order[size - chosen + 1 :]].sum()) + (size - lost + 1) ** 2
        count = np.count_nonzero(scores <= self._allowed(int(z[-1])) - others)
        numbers = [int(by_survivors), *z.tolist(), *shifts.tolist()]
        if count > size - chosen:
            return line("scores", numbers), ()
        if count < _FIXED_SHARE * size:
            return _branch(node, int(places[order[-1]]))
        fixed = places[order[:count]].tolist()
        if by_survivors:  # those that the budget pays for
            del fixed[np.count_nonzero(self.columns.costs[fixed].cumsum() <= node.sets.budget) :]
        return line("scores", numbers + fixed), [node.losing(fixed) if by_survivors else node.keeping(fixed)]

    def _decoder(self, safe: list[int], is_worst: bool) -> bytes | None:
        """A leaf on the safe columns alone. It is exact only in a tie, or where floats cannot tell."""
        gain, weights = self.columns.estimate(safe)
        if gain > self.float_target and (leaf := self.columns.short_decoder(safe, weights, self.target)):
            return leaf
        return self.settle(safe, is_worst) if is_worst or gain > self.float_target * (1 - _TIE) else None

    def _allowed(self, weight: int) -> int:
        """The largest total of a bound that still shows the target, if that is the target's weight."""
        k, target = self.columns.k, self.target
        room = (k * target.denominator - target.numerator) * weight**2 << 2 * exponent(k)
        return room // target.denominator >> 32 + DROPPED_BITS


def _branch(node: _Node, column: int) -> Expansion:
    return line("branch", [column]), [node.keeping([column]), node.losing([column])]


def _form(sets: Sets, places: np.ndarray) -> np.ndarray:
    """`Residuals.form`, as an array."""
    rows, ridge = sets.residuals.fields(sets.free)
    form = np.frombuffer(b"".join(rows), "<i8").reshape(len(rows), -1).take(places, 1) >> 32
    form.flat[:: len(form) + 1] += ridge
    return form


def _rounded(weights: np.ndarray, shifts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Advice for unit columns in the checker's units. The target's weight comes last."""
    z = np.append(weights, -1.0) / lengths
    if not math.isfinite(z.sum() + shifts.sum()):
        z[:-1], shifts = 0.0, np.zeros(len(shifts))
    z = np.rint(z * (_LARGEST_WEIGHT / np.abs(z).max()))
    z[-1] = min(z[-1], -1.0)
    shifts = shifts * ((z[-1] * lengths[-1]) ** 2 / 2**DROPPED_BITS)
    return z.astype(np.int64), shifts.clip(-_LARGEST_SHIFT, _LARGEST_SHIFT).astype(np.int64)


def _scores(
    form: np.ndarray, z: np.ndarray, shifts: np.ndarray, chosen: int, by_survivors: bool
) -> tuple[np.ndarray, int]:
    """The scores and the constant of `scored_gain`."""
    terms = form * z * z[:, None] >> DROPPED_BITS
    if by_survivors:
        constant, own = terms[-1, -1], terms.diagonal() + 2 * terms[-1]
    else:
        sums = terms.sum(axis=1)
        constant, own = sums.sum(), terms.diagonal() - 2 * sums
    pairs = terms[:-1, :-1] + shifts
    pairs.flat[:: len(pairs) + 1] = np.iinfo(np.int64).min
    pairs.sort()
    return own[:-1] + pairs[:, len(pairs) - chosen + 1 :].sum(axis=1) - (chosen - 1) * shifts, int(constant)
