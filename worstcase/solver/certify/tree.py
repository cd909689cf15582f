"""What every kind of proof tree offers, and a forecast of its size."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from worstcase.solver.certify.columns import Columns
from worstcase.support.clock import OutOfTime

_SAMPLES_PER_STRATUM = 6
_SECONDS_PER_STRATUM = 5e-4  # where nodes are dearer, there are fewer samples
_SHORT_SUBTREE_BYTES = 10


class Forecast(NamedTuple):
    size: float  # in bytes
    write_seconds: float
    check_seconds: float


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

    def advance(self, node: Any) -> tuple[bytes, Sequence[Any]]:
        """The first few lines of a subtree, and the nodes that they leave open, in order."""
        return self.expand(node)

    @abstractmethod
    def stratum(self, node: Any) -> int:
        """Nodes of one depth and stratum have subtrees of similar size."""

    @abstractmethod
    def seconds(self, node: Any) -> tuple[float, float]:
        """Roughly what a node costs the writer and the checker. Only used to choose between trees."""

    def settle(self, safe: Sequence[int], is_worst: bool) -> bytes | None:
        """An exact leaf, if the safe columns reach the target or are the node's worst set."""
        gain, leaf = self.columns.exact(safe)
        if gain < self.target and is_worst:
            self.aim(gain)
        return leaf if gain >= self.target else None


def forecast(tree: Tree, most: Forecast, give_up: Callable[[], bool]) -> Forecast | None:
    """Chen's stratified sampling: on each level a few nodes stand for all, each with a weight.

    Returns None once the tree is seen to cost more than ``most``, or when ``give_up()``.
    """
    rng = random.Random(0)
    level = [(1.0, tree.root())]
    size = write_seconds = check_seconds = 0.0
    while level:
        below: dict[tuple[int, int], tuple[float, Any]] = {}
        for weight, node in level:
            if give_up():
                return None
            try:
                text, children = tree.expand(node)
            except OutOfTime:  # while a kernel was compiled
                return None
            writing, checking = tree.seconds(node)
            size += weight * len(text)
            write_seconds += weight * writing
            check_seconds += weight * checking
            samples = min(_SAMPLES_PER_STRATUM, math.ceil(_SECONDS_PER_STRATUM / writing))
            for child in children:
                key = tree.stratum(child), rng.randrange(samples)
                total, sample = below.get(key, (0.0, child))
                below[key] = total + weight, child if rng.random() * (total + weight) < weight else sample
        level = list(below.values())
        to_come = _SHORT_SUBTREE_BYTES * sum(weight for weight, _ in level)
        if (
            size + to_come > most.size
            or write_seconds > most.write_seconds
            or check_seconds > most.check_seconds
        ):
            return None
    return Forecast(size, write_seconds, check_seconds)
