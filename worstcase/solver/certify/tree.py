"""What every kind of proof tree offers, and a forecast of its size."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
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
    preamble = b""  # the lines between the lemma's first and the root

    def __init__(self, columns: Columns, budget: int) -> None:
        self.columns, self.budget = columns, budget
        self.lost = columns.block.most_lost(budget)
        self.aim(Fraction(0))

    def aim(self, target: Fraction) -> None:
        self.target, self.float_target = target, math.nextafter(float(target), math.inf)

    @abstractmethod
    def root(self) -> Any: ...

    @abstractmethod
    def expand(self, node: Any) -> tuple[bytes, Sequence[Any]]:
        """The line of a node, and its children."""

    def stratum(self, node: Any) -> int:
        """Nodes of one depth and stratum have subtrees of similar size."""
        return 0

    def settle(self, safe: Sequence[int], is_worst: bool) -> bytes | None:
        """An exact leaf, if the safe columns reach the target or are the node's worst set."""
        gain, leaf = self.columns.exact(safe)
        if gain < self.target and is_worst:
            self.aim(gain)
        return leaf if gain >= self.target else None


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
            text, children = tree.expand(node)
            size += weight * len(text)
            for child in children:
                key = tree.stratum(child), rng.randrange(_SAMPLES_PER_STRATUM)
                total, sample = below.get(key, (0.0, child))
                below[key] = total + weight, child if rng.random() * (total + weight) < weight else sample
        level = list(below.values())
    return size
