"""Recognising a product of two BIBD codes, and its resistor network in rational arithmetic.

docs/theory/products.md derives the network. Nothing here imports Numba.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import flint
import numpy as np
from numpy.typing import NDArray

from worstcase.errors import InputError

if TYPE_CHECKING:
    from worstcase.codes import Gram

__all__ = ["Factor", "Product", "find_product", "product_of"]

Cells = NDArray[np.bool_]
"""An n1 x n2 table that is true where the worker survives."""

Factor = tuple[int, int | Fraction, int | Fraction, int | Fraction]
"""The parameters (n, k, l, lam) of a BIBD code or a Soft BIBD."""

MAX_WORKERS = 4096
"""The largest product that `product_of` builds: a search keeps tables of about 6 n² bytes."""

_SMALLEST_CONDUCTANCE, _LARGEST_CONDUCTANCE = Fraction(1, 10**60), 10**60


@dataclass(frozen=True)
class Product:
    """The resistor network of a product: worker ``grid[i][j]`` is a unit edge from row i to column j.

    Each row is tied to ground with conductance ``ground`` (1/γ₂) and each column to the source with
    conductance ``source`` (1/γ₁). Survivors whose network has conductance C leave the normalised error
    ``1 - gain * C / (1 + coupling * C)``.
    """

    grid: tuple[tuple[int, ...], ...]
    ground: Fraction
    source: Fraction
    gain: Fraction
    coupling: Fraction

    @property
    def n1(self) -> int:
        """The number of rows."""
        return len(self.grid)

    @property
    def n2(self) -> int:
        """The number of columns."""
        return len(self.grid[0])

    @property
    def n(self) -> int:
        """The number of workers."""
        return self.n1 * self.n2

    @cached_property
    def _workers(self) -> NDArray[np.intp]:
        return np.array(self.grid)

    def transposed(self) -> Product:
        """The same code with its factors in the other order."""
        grid = tuple(zip(*self.grid, strict=True))
        return Product(grid, self.source, self.ground, self.gain, self.coupling)

    def error(self, conductance: Fraction) -> Fraction:
        """The normalised error of survivors with this conductance. It falls as the conductance grows."""
        return 1 - self.gain * conductance / (1 + self.coupling * conductance)

    def conductance_at(self, error: Fraction) -> Fraction:
        """The inverse of `error`."""
        return (1 - error) / (self.gain - self.coupling * (1 - error))

    def cells(self, stragglers: Iterable[int]) -> Cells:
        """The survivors that ``stragglers`` leave, laid out on the grid."""
        survives = np.ones(self.n, dtype=bool)
        survives[list(stragglers)] = False
        return survives[self._workers]

    def band(self, starts: NDArray, ends: NDArray) -> Cells:
        """The cells from each row's start up to its end."""
        columns = np.arange(self.n2)
        return (starts[:, None] <= columns) & (columns < ends[:, None])

    def stragglers(self, cells: Cells) -> tuple[int, ...]:
        """The inverse of `cells`, sorted."""
        return tuple(np.sort(self._workers[~cells]).tolist())

    def conductance(self, cells: Cells) -> Fraction:
        """The conductance between source and ground through ``cells``."""
        potentials, classes = self._solve(cells)
        return self.ground * _fraction(sum((potentials[row] for row in classes[: self.n1]), flint.fmpq(0)))

    def potentials(self, cells: Cells) -> list[Fraction]:
        """The potentials of the rows, and then of the columns."""
        potentials, classes = self._solve(cells)
        return [_fraction(potentials[each]) for each in classes]

    def _solve(self, cells: Cells) -> tuple[list[flint.fmpq], list[int]]:
        """The potential of each class of equal rows or columns, and the class of each line."""
        rows, row_classes = _distinct_rows(cells)
        columns, column_classes = _distinct_rows(rows.T)
        heights, widths = np.bincount(row_classes).tolist(), np.bincount(column_classes).tolist()
        edges = (columns.T * np.outer(heights, widths)).astype(np.int64)
        ground, source = (flint.fmpq(*tie.as_integer_ratio()) for tie in (self.ground, self.source))
        ties = [ground * height for height in heights] + [source * width for width in widths]

        split, order = len(heights), len(ties)
        adjacency = np.zeros((order, order), dtype=np.int64)
        adjacency[:split, split:], adjacency[split:, :split] = edges, edges.T
        kirchhoff = flint.fmpq_mat((np.diag(adjacency.sum(axis=1)) - adjacency).tolist())
        for node, tie in enumerate(ties):
            kirchhoff[node, node] += tie
        potentials = kirchhoff.solve(flint.fmpq_mat(order, 1, [0] * split + ties[split:]))
        return potentials.entries(), row_classes + [split + each for each in column_classes]


def find_product(gram: Gram) -> Product | None:
    """The network of a matrix whose Gram matrix is that of a product of two BIBD codes, else None.

    The grid is guessed from a few rows, and then every entry is compared with what the grid predicts.
    Which factor gives the rows depends on the order of the workers.
    """
    matrix, sums = gram.matrix, gram.sums
    if gram.n < 4 or sums[0] == 0 or (sums != sums[0]).any() or (matrix.diagonal() != matrix[0, 0]).any():
        return None
    grid = _guess_grid(matrix)
    if grid is None or not _fits(matrix, grid):
        return None
    load, in_row, in_column, apart = (int(matrix[0, worker]) for worker in grid[:2, :2].flat)
    own = load - in_row - in_column + apart
    if own <= 0:
        return None
    product = Product(
        grid=tuple(map(tuple, grid.tolist())),
        ground=Fraction(own, in_row - apart),
        source=Fraction(own, in_column - apart),
        gain=Fraction(int(sums[0]) ** 2, gram.k * own),
        coupling=Fraction(apart, own),
    )
    return product if _fits_floats(product) else None


def product_of(first: Factor, second: Factor) -> Product:
    """The network of two factors given as (n, k, l, lam), with worker (i, j) at index i·n₂ + j.

    The parameters may be fractions: those of two Soft BIBDs give their product's expected Gram matrix.
    """
    (n1, k1, l1, lam1), (n2, k2, l2, lam2) = _checked(first), _checked(second)
    if n1 * n2 > MAX_WORKERS:
        raise InputError(f"the product has {n1 * n2} workers, and the limit is {MAX_WORKERS}")
    own = (l1 - lam1) * (l2 - lam2)
    product = Product(
        grid=tuple(tuple(range(i * n2, (i + 1) * n2)) for i in range(n1)),
        ground=(l2 - lam2) / lam2,
        source=(l1 - lam1) / lam1,
        gain=(l1 * l2) ** 2 / (k1 * k2 * own),
        coupling=lam1 * lam2 / own,
    )
    if not _fits_floats(product):
        raise InputError("the band search needs (l - lam)/lam between 1e-60 and 1e60 in both factors")
    return product


def _checked(factor: Factor) -> tuple[int, Fraction, Fraction, Fraction]:
    try:
        n, k, l, lam = map(Fraction, factor)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"a factor is four numbers (n, k, l, lam), not {factor!r}") from None
    name = f"({n}, {k}, {l}, {lam})"
    if n.denominator != 1 or n < 1:
        raise InputError(f"the factor {name} needs a whole number of workers, at least 1")
    if not 0 < lam < l:
        raise InputError(f"the band search needs 0 < lam < l, which fails for the factor {name}")
    if n * l * l > k * (l + (n - 1) * lam):
        raise InputError(f"no code has the parameters {name}: its error would be negative")
    return int(n), k, l, lam


def _fits_floats(product: Product) -> bool:
    """Whether the search can square and invert the ties without overflow."""
    ties = product.ground, product.source
    return all(_SMALLEST_CONDUCTANCE <= tie <= _LARGEST_CONDUCTANCE for tie in ties)


def _guess_grid(matrix: NDArray) -> NDArray[np.intp] | None:
    """The only grid, up to order, that could fit. Two workers overlap least when they share no line."""
    apart = matrix[0].min()
    near = matrix[0] > apart
    if near.sum() < 3 or not near[0]:
        return None
    in_row = near & (matrix[np.flatnonzero(near)[1]] > apart)
    in_column = near & ~in_row
    in_column[0] = True
    if min(in_row.sum(), in_column.sum()) < 2 or in_row.sum() * in_column.sum() != len(matrix):
        return None
    grid = np.full((in_column.sum(), in_row.sum()), -1)
    # A worker overlaps most with itself, and next with the head of its own line.
    rows, columns = matrix[in_column].argmax(axis=0), matrix[in_row].argmax(axis=0)
    grid[rows, columns] = np.arange(len(matrix))
    return grid if grid.min() == 0 == grid[0, 0] else None


def _fits(matrix: NDArray, grid: NDArray[np.intp]) -> bool:
    """Whether each overlap depends only on whether the two workers share a row, and a column."""
    n1, n2 = grid.shape
    corner = matrix[0, grid[:2, :2]]
    if not corner[1, 1] < min(corner[0, 1], corner[1, 0]):
        return False
    other_column = 1 - np.eye(n2, dtype=np.intp)
    for i in range(n1):
        other_row = (np.arange(n1) != i).astype(np.intp)
        expected = corner[other_row[None, :, None], other_column[:, None, :]]
        if not np.array_equal(matrix[grid[i]][:, grid], expected):
            return False
    return True


def _distinct_rows(table: Cells) -> tuple[Cells, list[int]]:
    """The distinct rows, and which of them each row is."""
    numbers: dict[bytes, int] = {}
    classes = [numbers.setdefault(row.tobytes(), len(numbers)) for row in table]
    return np.frombuffer(b"".join(numbers), dtype=bool).reshape(len(numbers), -1), classes


def _fraction(value: flint.fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
