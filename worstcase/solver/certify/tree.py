"""What every kind of proof tree offers, and a forecast of its size."""

import random
import threading
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

from worstcase.solver.certify.columns import Columns
from worstcase.support.clock import Clock

_SAMPLES_PER_STRATUM = 2


class Tree(ABC):
    """Shows that a block keeps a gain of ``target`` against ``budget`` stragglers.

    A tree that meets a set with a smaller gain lowers its target to that. The leaves written so far stay
    valid, so a wrong target costs time but never truth.
    """

    rule = "tree"
    version = 2  # of the format, that its lines need
    preamble = b""  # the lines between the lemma's first and the root

    def __init__(self, columns: Columns, budget: int) -> None:
        self.columns, self.budget = columns, budget
        self.lost = columns.block.most_lost(budget)
        self._lock = threading.Lock()
        self.aim(Fraction(0))

    @property
    def most_threads(self) -> int:
        """That may call `grow` at once."""
        return 1

    def aim(self, target: Fraction) -> None:
        self.target = target

    def lower_target(self, gain: Fraction) -> None:
        with self._lock:
            if gain < self.target:
                self.aim(gain)

    @abstractmethod
    def root(self) -> Any: ...

    @abstractmethod
    def grow(self, node: Any, seconds: float) -> list[Any]:
        """A node's subtree in preorder: lines, as bytes, and the nodes for which there was no time.

        With no time it takes a single step.
        """

    def stratum(self, node: Any) -> int:
        """Nodes of one depth and stratum have subtrees of similar size."""
        return 0


def forecast(tree: Tree, most: float, clock: Clock) -> float:
    """The tree's size in bytes, by Chen's stratified sampling: on each level a few nodes stand for all.

    It stops once the size is seen to pass ``most``, or when the clock does, with the size so far.
    """
    rng, level, size = random.Random(0), [(1.0, tree.root())], 0.0
    while level:
        below: dict[tuple[int, int], tuple[float, Any]] = {}
        for weight, node in level:
            if clock.stopped() or size > most:
                return size
            for child in tree.grow(node, 0.0):
                if isinstance(child, bytes):
                    size += weight * len(child)
                    continue
                key = tree.stratum(child), rng.randrange(_SAMPLES_PER_STRATUM)
                total, sample = below.get(key, (0.0, child))
                below[key] = total + weight, child if rng.random() * (total + weight) < weight else sample
        level = list(below.values())
    return size
