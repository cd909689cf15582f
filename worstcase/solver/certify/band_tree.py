"""The band search's own tree, written down: each node is one node of that search, with its log on."""

import math
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from worstcase.proofs.bands import lowered, raised
from worstcase.proofs.document import spelled
from worstcase.proofs.tubes import SHARES
from worstcase.solver.bands import BandEngine, Product
from worstcase.solver.bands.kernels.search import search
from worstcase.solver.bands.kernels.space import Space, new_space
from worstcase.solver.bands.kernels.tubes import HIGH, LOW, START
from worstcase.solver.certify.columns import Columns, line
from worstcase.solver.certify.tree import Tree

_LEAST_SCALE = 2**32  # of the potentials, so that the checker rounds away less than the search's margin


class BandTree(Tree):
    """A node is a tube of the search. The checker holds the same tube, narrowed to the shape of a band."""

    rule = "bands"

    def __init__(self, columns: Columns, budget: int, product: Product) -> None:
        self._engine = BandEngine(product)
        self._product = self._engine.product
        super().__init__(columns, budget)
        self._m = columns.size - self.lost
        self.preamble = line("grid", [self._product.n2, *np.ravel(self._product.grid)])

    def aim(self, target: Fraction) -> None:
        super().aim(target)
        self._limit = self._engine.limit(1 - target / self.columns.k)

    def root(self) -> NDArray:
        tube = np.zeros((2, 2, self._product.n1), np.int64)
        tube[:, HIGH] = self._product.n2
        return tube

    def grow(self, node: NDArray, seconds: float) -> list[bytes | NDArray]:
        deadline, stack, lines = time.monotonic() + seconds, [node], list[bytes]()
        while stack and (not lines or time.monotonic() < deadline):
            text, children = self.expand(stack.pop())
            lines.append(text)
            stack += reversed(children)
        return [*lines, *reversed(stack)]

    def expand(self, node: NDArray) -> tuple[bytes, Sequence[NDArray]]:
        """The lines of a node, and its children."""
        tubes, space = np.stack([node, node]), self._space
        space.trail[:] = -1
        size, _, found = search(tubes, np.zeros(2), 1, self._m, self._limit, 1, space)
        stages = [tube for tube in space.trail if tube[START, LOW, 0] >= 0]
        text = b"".join(self._stages(node, stages, size > 0, found))
        if size == 0:
            return text, ()
        halves = sorted((tube for tube in tubes[:size] if not _is_empty(tube)), key=lambda tube: tube.sum())
        if len(halves) < 2:
            return text if halves else text + b"empty\n", halves
        which = int(np.argmax(halves[0][:, HIGH] != halves[1][:, HIGH]))
        return text + line("branch", [which, halves[0][:, HIGH].flat[which]]), halves

    @cached_property
    def _space(self) -> Space:
        return new_space(self._product, logged=True)

    def _stages(self, node: NDArray, stages: list[NDArray], goes_on: bool, found: bool) -> Iterator[bytes]:
        """A leaf for what each stage dropped. Unless the node ``goes_on``, the last one dropped all."""
        for stage, (before, after) in enumerate(zip([node, *stages], stages, strict=False)):
            is_last = stage == len(stages) - 1 and not goes_on
            if stage % 2 == 0:
                if not _is_empty(before) and _limits(before) != _limits(after):
                    yield line("corner", [spelled(Fraction(self._limit)), *after[START, HIGH]])
                if is_last:
                    yield b"empty\n"
            elif is_last and found:
                yield self._settle_band(after)
            elif is_last or not np.array_equal(before, after):
                limits = [] if is_last else after.transpose(1, 0, 2).ravel().tolist()
                if stage == 1:
                    flow = min(self._limit / self._m, 1.0)
                    yield _tube_leaf(0, [0.0] * self._product.n1 + [flow] * self._product.n2, limits)
                else:
                    share = int(self._space.share[0] * SHARES)
                    yield _tube_leaf(share, self._space.potentials.tolist(), limits)

    def _settle_band(self, tube: NDArray) -> bytes:
        """With its exact potentials, the bound on one band is its conductance. That may lower the target."""
        cells = self._product.band(*tube[:, LOW])
        error = self._product.error(self._product.conductance(cells))
        self.lower_target(self.columns.k * (1 - error))
        return _tube_leaf(0, self._product.potentials(cells), [])


def _tube_leaf(share: int, potentials: Sequence[float | Fraction], limits: list[int]) -> bytes:
    ratios = [potential.as_integer_ratio() for potential in potentials]
    scale = math.lcm(_LEAST_SCALE, *(bottom for _, bottom in ratios))
    numbers = [scale, *(top * (scale // bottom) for top, bottom in ratios)]
    return line("tube", [share, *map(spelled, numbers), *limits])


def _limits(tube: NDArray) -> tuple[list[int], list[int]]:
    """As the checker has them."""
    return raised(tube[:, LOW].ravel().tolist()), lowered(tube[:, HIGH].ravel().tolist())


def _is_empty(tube: NDArray) -> bool:
    return any(low > high for low, high in zip(*_limits(tube), strict=True))
