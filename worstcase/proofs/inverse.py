"""The straggler-side bound: how much gain a few more stragglers can take, where M is invertible.

With H = M⁻¹ and w = Hb, losing the columns T takes w_Tᵀ(H_TT)⁻¹w_T from the gain g = bᵀHb.
"""

from collections.abc import Sequence
from functools import cached_property
from operator import mul

from worstcase.proofs.blocks import Block, Ratio
from worstcase.proofs.document import require

MAX_INVERSE_SIZE = 256
MAX_DETERMINANT_BITS = 4_096

_BORDER = -1  # the index of the row and column that hold w and g
_ROUNDING_BITS = 64


def determinant_bits(block: Block) -> int:
    """A bound on the length of det M, by Hadamard's inequality."""
    return sum(row[i].bit_length() for i, row in enumerate(block.gram))


def is_small(block: Block) -> bool:
    return block.size <= MAX_INVERSE_SIZE and determinant_bits(block) <= MAX_DETERMINANT_BITS


class Inverse:
    """[[H, w], [wᵀ, g]] times det M: a matrix of integers, worked out when a leaf first needs it."""

    def __init__(self, block: Block) -> None:
        self._block = block

    def determinant(self) -> int:
        return self._solved[0]

    def row(self, i: int) -> dict[int, int]:
        return self._solved[1][i]

    def diagonal(self, i: int) -> int:
        return self.row(i)[i]

    def gain_after(self, free: Sequence[int], t: int, weights: Sequence[int]) -> Ratio:
        """A lower bound on the gain once any t of the ``free`` columns are lost too.

        For positive weights u, 2|xᵢxⱼ| ≤ xᵢ²uⱼ/uᵢ + xⱼ²uᵢ/uⱼ. So on t columns xᵀHx ≥ Σ eᵢxᵢ², where eᵢ is
        Hᵢᵢ less the t − 1 largest |Hᵢⱼ|uⱼ/uᵢ. If every eᵢ > 0, they take at most Σ wᵢ²/eᵢ.
        """
        require(all(weight > 0 for weight in weights), "the weights of a loss leaf must be positive")
        border, losses = self.row(_BORDER), []
        for place, (i, weight) in enumerate(zip(free, weights, strict=True)):
            margin = self.diagonal(i) * weight
            if t > 1:
                others = list(map(mul, map(abs, map(self.row(i).__getitem__, free)), weights))
                del others[place]
                margin -= sum(sorted(others)[1 - t :])
            require(margin > 0, "the weights of the loss leaf do not make the diagonal dominant")
            losses.append(-((-(border[i] ** 2) * weight << _ROUNDING_BITS) // margin))  # rounded up
        loss = sum(sorted(losses, reverse=True)[:t])
        return (border[_BORDER] << _ROUNDING_BITS) - loss, self.determinant() << _ROUNDING_BITS

    @cached_property
    def _solved(self) -> tuple[int, dict[int, dict[int, int]]]:
        """Gauss–Jordan elimination on [M | I], without fractions: every division is exact (Bareiss)."""
        block, size = self._block, self._block.size
        require(is_small(block), "the block is too large for a loss leaf")
        rows = [[*row, *(int(i == j) for j in range(size))] for i, row in enumerate(block.gram)]
        determinant = 1
        for i in range(size):
            pivot, *lead = rows[i]
            require(pivot, "a loss leaf needs independent columns")
            for j, (first, *rest) in enumerate(rows):
                pairs = zip(rest, lead, strict=True)
                rows[j] = lead if j == i else [(pivot * x - first * y) // determinant for x, y in pairs]
            determinant = pivot
        w = [sum(map(mul, row, block.sums)) for row in rows]
        rows.insert(0, w)
        bordered = ([sum(map(mul, row, block.sums)), *row] for row in rows)
        return determinant, {i: dict(enumerate(row, _BORDER)) for i, row in enumerate(bordered, _BORDER)}


class Without(Inverse):
    """The same, on the ``free`` columns, once one more column is lost: a Schur complement."""

    def __init__(self, parent: Inverse, lost: int, free: Sequence[int]) -> None:
        self._parent, self._lost, self._free = parent, lost, (_BORDER, *free)
        self._rows: dict[int, dict[int, int]] = {}

    @cached_property
    def _step(self) -> tuple[dict[int, int], int, int]:
        lead = self._parent.row(self._lost)
        return lead, lead[self._lost], self._parent.determinant()

    def determinant(self) -> int:
        return self._step[1]

    def row(self, i: int) -> dict[int, int]:
        if i not in self._rows:
            lead, pivot, divisor = self._step
            old, first, known = self._parent.row(i), lead[i], self._rows
            known[i] = {
                j: known[j][i] if j in known else (pivot * old[j] - first * lead[j]) // divisor
                for j in self._free
            }
        return self._rows[i]

    def diagonal(self, i: int) -> int:
        lead, pivot, divisor = self._step
        return (pivot * self._parent.row(i)[i] - lead[i] ** 2) // divisor
