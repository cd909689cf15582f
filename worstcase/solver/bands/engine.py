"""The band search behind the `Engine` protocol: kernels prune, and every value is settled here, exactly."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from worstcase.solver.bands.estimates import theorem5_floor, uniform_floors, worst_block
from worstcase.solver.bands.structure import Factor, Product, find_product, product_of
from worstcase.solver.engine import Incumbent, Outcome, Subproblem

if TYPE_CHECKING:
    from worstcase.codes import Gram

_NODES_PER_CALL = 250
_WORK_PER_CALL = 10**7
"""A node takes up to about n² steps. These two keep a kernel call to about a hundredth of a second."""

_THICKEST_ARM = 4


def recognise(gram: Gram, *, paper_bounds: bool = True) -> BandEngine | None:
    """The band search for a matrix with the Gram matrix of a product of two BIBD codes, else None."""
    product = find_product(gram)
    return None if product is None else BandEngine(product, paper_bounds=paper_bounds)


def from_factors(first: Factor, second: Factor, *, paper_bounds: bool = True) -> BandEngine:
    """The band search for two factors given as (n, k, l, lam), which may be fractions."""
    return BandEngine(product_of(first, second), paper_bounds=paper_bounds)


class BandEngine:
    """Branch and bound over the staircase bands of a product.

    A subproblem's path is a tube: the lowest starts, highest starts, lowest ends and highest ends of the
    rows of ``product``, which is turned to have no more rows than columns. With ``paper_bounds=False``
    the formula of Theorem 5 is never evaluated.
    """

    method = "bands"
    monotone = True

    def __init__(self, product: Product, *, paper_bounds: bool = True) -> None:
        self.product = product if product.n1 <= product.n2 else product.transposed()
        self.paper_bounds = paper_bounds

    def __repr__(self) -> str:
        return f"<BandEngine for {self.product.n1} x {self.product.n2} workers>"

    def largest_error(self, s: int) -> Fraction:
        """No error passes 1, which the decoder of zeros attains."""
        return Fraction(1)

    def warm_up(self) -> None:
        """Compile or load the kernels."""
        self.run(0, [], self.first_incumbent(0, (), 0.0), 0.0)

    def first_incumbent(self, s: int, hints: Sequence[tuple[int, ...]], deadline: float) -> Incumbent:
        """The worst block. It has a closed form, so it needs neither hints nor time."""
        conductance, cells = worst_block(self.product, self.product.n - s)
        return Incumbent(self.product.error(conductance), self.product.stragglers(cells))

    def improve(self, s: int, incumbent: Incumbent, deadline: float) -> Incumbent:
        """Search where worst sets usually are: Ferrers shapes, then two thin blocks that share no line."""
        n1, n2 = self.product.n1, self.product.n2
        ferrers = (0,) * 3 * n1 + (n2,) * n1
        pairs = [
            ((0,) * (n1 - rows) + (columns,) * rows) * 2 + (0,) * n1 + (columns,) * (n1 - rows) + (n2,) * rows
            for rows in range(1, min(n1, _THICKEST_ARM + 1))
            for columns in range(1, min(n2, _THICKEST_ARM + 1))
        ]
        stack = [Subproblem(path, 1.0) for path in reversed([ferrers, *pairs])]
        return self.run(s, stack, incumbent, deadline).incumbent

    def ceiling(self, s: int, deadline: float) -> Fraction:
        """The worst error of the decoder that weights all survivors alike."""
        m = self.product.n - s
        floor = self._uniform_floors[m]
        if self.paper_bounds:
            # This wins only where huge denominators made `uniform_floors` round.
            floor = max(floor, theorem5_floor(self.product, m))
        return self.product.error(floor)

    def ceiling_is_final(self, s: int) -> bool:
        """The ceiling is a formula."""
        return True

    def roots(self, s: int) -> list[Subproblem]:
        """The tube of all bands."""
        limits = (0,) * self.product.n1 + (self.product.n2,) * self.product.n1
        return [Subproblem(limits * 2, _float_above(self.ceiling(s, 0.0)))]

    def accepts(self, s: int, path: tuple[int, ...]) -> bool:
        """Whether ``path`` is a tube on this grid."""
        return len(path) == 4 * self.product.n1 and 0 <= min(path) <= max(path) <= self.product.n2

    def workspace_bytes(self, s: int) -> int:
        """The tables by lattice point and area, and the stack."""
        n1, n2 = self.product.n1, self.product.n2
        return 6 * (n1 + 1) * (n2 + 1) * (n1 * n2 + 20) + 64 * n1 * (n1 * n2 + 1)

    def run(
        self,
        s: int,
        stack: list[Subproblem],
        incumbent: Incumbent,
        deadline: float,
        threshold: Fraction = Fraction(0),
    ) -> Outcome:
        """Search ``stack`` for errors above the incumbent and ``threshold``, until the deadline."""
        from worstcase.solver.bands.kernels.search import search
        from worstcase.solver.bands.kernels.space import new_space

        product, bar = self.product, max(incumbent.error, threshold)
        if stack and self.ceiling(s, deadline) <= bar:  # which a bound rounded to a float cannot show
            return Outcome(incumbent, [], 0)
        space = new_space(product)
        budget = max(1, min(_NODES_PER_CALL, _WORK_PER_CALL // product.n**2))
        stack = [subproblem for subproblem in stack if subproblem.bound > bar]
        tubes, floors = self._pack(stack)
        size, nodes, limit = len(stack), 0, self.limit(bar)
        while True:
            size, visited, found = search(tubes, floors, size, product.n - s, limit, budget, space)
            nodes += visited
            if found:
                incumbent = self._worse_of(incumbent, tubes[size])
                bar = max(bar, incumbent.error)
                limit = self.limit(bar)
            if size == 0 or time.monotonic() >= deadline:
                return Outcome(incumbent, self._unpack(tubes[:size], floors[:size], bar), nodes)

    def limit(self, error: Fraction) -> float:
        """A conductance above which no set reaches ``error``."""
        return _float_above(self._conductance_at(error))

    @cached_property
    def _uniform_floors(self) -> list[Fraction]:
        return uniform_floors(self.product)

    @cached_property
    def _least_error(self) -> Fraction:
        return self.first_incumbent(0, (), 0.0).error

    def _conductance_at(self, error: Fraction | float) -> Fraction:
        """Errors outside the range that sets attain may have no conductance, so they are moved into it."""
        return self.product.conductance_at(Fraction(min(max(error, self._least_error), 1)))

    def _worse_of(self, incumbent: Incumbent, band: NDArray) -> Incumbent:
        cells = self.product.band(*band[:, 0])
        error = self.product.error(self.product.conductance(cells))
        return Incumbent(error, self.product.stragglers(cells)) if error > incumbent.error else incumbent

    def _pack(self, stack: list[Subproblem]) -> tuple[NDArray, NDArray]:
        """The kernel's stack. Each split decides one of 2n cells, which limits its growth."""
        product = self.product
        tubes = np.empty((len(stack) + 2 * product.n + 1, 2, 2, product.n1), dtype=np.int64)
        floors = np.empty(len(tubes))
        for place, (path, bound) in enumerate(stack):
            tubes[place].flat = path
            floors[place] = -_float_above(-self._conductance_at(bound))
        return tubes, floors

    def _unpack(self, tubes: NDArray, floors: NDArray, bar: Fraction) -> list[Subproblem]:
        bounds = (self.product.error(Fraction(floor)) for floor in floors.tolist())
        return [
            Subproblem(tuple(tube.ravel().tolist()), _float_above(bound))
            for tube, bound in zip(tubes, bounds, strict=True)
            if bound > bar
        ]


def _float_above(value: Fraction) -> float:
    """The least float that is at least ``value``."""
    nearest = float(value)
    return nearest if nearest >= value else math.nextafter(nearest, math.inf)
