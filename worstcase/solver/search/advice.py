"""The search's decoder bound, one node at a time, for a caller that holds the tree: the proof writer."""

from typing import Any, NamedTuple

import numpy as np

from worstcase.solver.search import workspace
from worstcase.solver.search.kernels import layout, tree
from worstcase.solver.search.kernels.survivor import FEW_SURVIVORS, FIRST_SHRINKAGE
from worstcase.solver.search.scaled import Scaled
from worstcase.solver.search.symmetry import Symmetry


class Advice(NamedTuple):
    """How the search would bound a node. The arrays have an entry for each free worker."""

    weights: np.ndarray
    shifts: np.ndarray  # shifts[j] - shifts[i] is added to the term of the pair (i, j)
    by_survivors: bool  # whether the bound chooses survivors, or stragglers
    memory: Any  # what the nodes below inherit


class Adviser:
    """Nothing that it says need be trusted: any weights and shifts give a valid bound."""

    def __init__(self, problem: Scaled) -> None:
        self._n = problem.n
        self._space = workspace.allocate(problem, 1, None, Symmetry.none(problem.n), True)
        self._space.rules["threshold"] = -np.inf  # so that the kernel bounds the node and decides nothing
        self._space.workers[0] = self._space.slots[0] = np.arange(problem.n)

    def advise(self, free: np.ndarray, bordered: np.ndarray, quota: int, memory: Any = None) -> Advice:
        """``bordered`` is the Schur complement on the free workers and the target, for unit columns.

        ``quota`` of them must straggle, but not all. ``memory`` is that of any node above, or of this one.
        """
        space, size = self._space, len(free)
        vectors, shrinkage = memory or (np.zeros((layout.VECTORS, self._n)), FIRST_SHRINKAGE)
        space.matrices[0, layout.SCHUR, :size, :size] = bordered[:size, :size]
        space.vectors[0] = 0.0
        space.vectors[0, :, :size] = vectors[:, free]
        space.vectors[0, layout.CORRELATION, :size] = bordered[size, :size]
        node = space.nodes[0]
        node["free"], node["quota"], node["residual"] = size, quota, bordered[size, size]
        node["bound"], node["denominator"], node["shrinkage"] = np.inf, 1.0, shrinkage
        space.rules["level"] = 0
        tree.search(space, 1, True)
        vectors = np.zeros_like(vectors)
        vectors[:, free] = space.vectors[0, :, :size]
        return Advice(
            space.vectors[0, layout.DECODER, :size].copy(),
            space.scratch[layout.SHIFT, :size].copy(),
            size - quota < FEW_SURVIVORS * quota,
            (vectors, float(node["shrinkage"])),
        )
