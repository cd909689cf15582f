"""The search's bounds, one node at a time, for a caller that holds the tree: the proof writer."""

from typing import NamedTuple

import numpy as np

from worstcase.solver.search import workspace
from worstcase.solver.search.kernels import layout, tree
from worstcase.solver.search.kernels.semidefinite import MOST_RELAXED
from worstcase.solver.search.kernels.survivor import FEW_SURVIVORS, FIRST_SHRINKAGE, LINEAR_SHARE
from worstcase.solver.search.scaled import Scaled
from worstcase.solver.search.symmetry import Symmetry

FEWEST_FOR_KERNELS = 25  # workers: a tree on fewer is written long before a kernel is compiled
_ROUNDING_ROOM = 1e-3  # of the threshold, which the semidefinite bound leaves to the caller


class Memory(NamedTuple):
    """What the nodes below inherit."""

    vectors: np.ndarray  # [vector, worker]
    prices: np.ndarray
    shrinkage: float
    pace: float


class Scores(NamedTuple):
    """Advice for the score bound. Its arrays have an entry for each free worker."""

    weights: np.ndarray
    shifts: np.ndarray  # shifts[j] - shifts[i] is added to the term of the pair (i, j)
    by_survivors: bool  # whether the bound chooses survivors, or stragglers


class Relaxed(NamedTuple):
    """Advice for the semidefinite bound."""

    weights: np.ndarray
    multipliers: np.ndarray | None  # of yᵢ - yᵢ², if they reach the threshold
    branch: int  # the place of a worker among the free ones


class Adviser:
    """Nothing that it says need be trusted: any numbers give a valid bound."""

    def __init__(self, problem: Scaled) -> None:
        self._n = problem.n
        self._space = workspace.allocate(problem, 1, None, Symmetry.none(problem.n), True)
        self._space.workers[0] = self._space.slots[0] = np.arange(problem.n)
        vectors = np.zeros((layout.VECTORS, problem.n))
        self._blank = Memory(vectors, np.zeros(layout.DIMENSIONS), FIRST_SHRINKAGE, 0.0)

    def advise(
        self, free: np.ndarray, bordered: np.ndarray, quota: int, threshold: float, memory: Memory | None
    ) -> tuple[Scores | Relaxed, Memory | None]:
        """``bordered`` is the Schur complement on the free workers and the target, for unit columns.

        ``quota`` of them must straggle, but not all. ``memory`` is that of any node above.
        """
        space, size, rules = self._space, len(free), self._space.rules[0]
        by_survivors = size - quota < FEW_SURVIVORS * quota
        if self._n < FEWEST_FOR_KERNELS:
            return _plain_scores(bordered, quota, by_survivors), None
        relaxes = workspace.FEWEST_RELAXED <= size <= MOST_RELAXED
        relaxes &= min(quota, size - quota) ** 2 >= workspace.RELAXED_CHOICES * size
        drops = bordered[size, :size] ** 2 / bordered.diagonal()[:size]
        threshold *= 1 - _ROUNDING_ROOM
        if relaxes and bordered[size, size] - drops.max() <= threshold + 1e-12:  # it must straggle
            return Relaxed(drops, None, int(drops.argmax())), memory
        # With a budget of 1 the kernel bounds the node once. With no threshold the scores fix nothing.
        rules["threshold"], rules["fewest_relaxed"] = (threshold, 0) if relaxes else (-np.inf, size + 1)
        node = self._load(free, bordered, quota, memory or self._blank)
        is_closed = tree.search(space, 1, True) == tree.FINISHED
        vectors = np.zeros((layout.VECTORS, self._n))
        vectors[:, free] = space.vectors[0, :, :size]
        memory = Memory(vectors, space.prices[0].copy(), float(node["shrinkage"]), float(node["pace"]))
        weights, scratch = vectors[layout.DECODER, free], space.scratch[:, :size].copy()
        if relaxes:
            return Relaxed(
                weights, scratch[layout.MULTIPLIER] if is_closed else None, int(node["branch"])
            ), memory
        return Scores(weights, scratch[layout.SHIFT], by_survivors), memory

    def _load(self, free: np.ndarray, bordered: np.ndarray, quota: int, memory: Memory) -> np.void:
        space, size = self._space, len(free)
        space.matrices[0, layout.SCHUR, :size, :size] = bordered[:size, :size]
        space.vectors[0], space.prices[0], space.rules["level"] = 0.0, memory.prices, 0
        space.vectors[0, :, :size] = memory.vectors[:, free]
        space.vectors[0, layout.CORRELATION, :size] = bordered[size, :size]
        node = space.nodes[0]
        node["free"], node["quota"], node["residual"] = size, quota, bordered[size, size]
        node["bound"], node["asked"], node["denominator"] = np.inf, -np.inf, 1.0
        node["shrinkage"], node["pace"] = memory.shrinkage, memory.pace
        return node


def _plain_scores(bordered: np.ndarray, quota: int, by_survivors: bool) -> Scores:
    """What the kernel's sweeps approach before they learn: the best weights for random survivors, shrunk."""
    schur, correlation = bordered[:-1, :-1], bordered[-1, :-1]
    size, own = len(schur), schur.diagonal()
    loss = quota / size
    weights = np.linalg.solve((1 - loss) * schur + np.diag(own * loss * (1 + FIRST_SHRINKAGE)), correlation)
    slopes = correlation if by_survivors else schur @ weights - correlation
    linear = weights * (own * weights - 2 * slopes)
    partners = (size - quota if by_survivors else quota) - 1
    return Scores(weights, LINEAR_SHARE / max(partners, 1) * linear, by_survivors)
