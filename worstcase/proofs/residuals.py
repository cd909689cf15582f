"""What the safe columns leave unexplained, as a quadratic form in fixed point that is never too low.

Give the other columns the weights z, and the all-ones vector, the *target*, a weight of its own. The
safe columns respond as well as they can. The squared length of what is left is zᵀSz, where S is the Schur
complement of the safe columns in [[M, b], [bᵀ, k]]. Exact entries would grow with every column. So we hold
integers Q and a number ``ridge`` with Q + ridge·I ⪰ S, each column being scaled by a power of two.
"""

from collections.abc import Sequence
from math import isqrt
from operator import mul
from struct import Struct

from worstcase.proofs.blocks import Block, Ratio
from worstcase.proofs.document import require
from worstcase.proofs.fields import Fields

DROPPED_BITS = 20  # of each term, which keeps the numbers that are sorted short
_BITS = 62  # of the diagonal at most. As Q + ridge·I ⪰ 0, every entry then fits 64 bits with its sign


def exponent(square: int) -> int:
    """A column of this squared length is multiplied by 2 to this power."""
    return (_BITS - square.bit_length()) // 2


class Residuals:
    """The form on the ``free`` columns and the target, worked out when a leaf first needs it."""

    def __init__(
        self, block: Block, free: Sequence[int], parent: "Residuals | None" = None, kept: Sequence[int] = ()
    ) -> None:
        self._block, self._free, self._parent, self._kept = block, free, parent, kept
        self._fields: Fields = parent._fields if parent else Fields(block.size + 1)
        self._rows: dict[int, int] = {}  # of Q
        self._ridge = 0

    def keeping(self, kept: Sequence[int], free: Sequence[int]) -> "Residuals":
        """The form on ``free``, once the ``kept`` columns are safe too."""
        return Residuals(self._block, free, self, kept) if kept else self

    def rows(self, columns: Sequence[int]) -> tuple[list[bytes], int]:
        """The rows of some columns and of the target, and a ridge for the upper 32 bits of their fields."""
        waiting = [self]
        while not waiting[-1]._rows and waiting[-1]._parent:
            waiting.append(waiting[-1]._parent)
        for form in reversed(waiting):
            if not form._rows:
                form._work_out()
        rows = [self._fields.entries(self._rows[i]) for i in (*columns, self._block.size)]
        return rows, (self._ridge >> 32) + 1 + len(rows)  # each entry that is cut short errs by under 1

    def form(self, columns: Sequence[int]) -> list[list[int]]:
        """A matrix that is at least S/2³² on these columns, in increasing order, and the target."""
        rows, ridge = self.rows(columns)
        matrix = list(map(list, map(self._layout(columns, "4xi").unpack, rows)))
        for i, row in enumerate(matrix):
            row[i] += ridge
        return matrix

    def terms(self, columns: Sequence[int], z: list[int]) -> list[list[int]]:
        """zᵢ·form[i][j]·zⱼ, rounded down. Over any survivors and the target, they sum to a residual."""
        return [
            [entry * x * y >> DROPPED_BITS for entry, y in zip(row, z, strict=True)]
            for row, x in zip(self.form(columns), z, strict=True)
        ]

    def gain(self, total: int, survivors: int, z: list[int]) -> Ratio:
        """A lower bound on the gain of so many of the columns, whose `terms` sum to at most ``total``."""
        require(z[-1], "the target's weight must not be 0")
        k, total = self._block.k, total + (survivors + 1) ** 2  # each term was rounded by under 1
        unit = z[-1] ** 2 << 2 * exponent(k)
        return k * unit - (total << 32 + DROPPED_BITS), unit

    def _work_out(self) -> None:
        parent, target = self._parent, self._block.size
        if parent is None:
            self._round_matrix()
            return
        self._rows, self._ridge, self._parent = parent._rows, parent._ridge, None
        columns = sorted([*self._free, *self._kept])
        for kept in self._kept:
            # A Cholesky step subtracts λλᵀ, where λ is the pivot's row over the root of the pivot; a larger
            # root subtracts less. With l = ⌊λ⌋, (λᵀz)² ≥ (lᵀz)² − 2‖l‖·√len(l)·‖z‖², which the ridge pays.
            columns.remove(kept)
            data, layout = self._fields.entries(self._rows[kept]), self._layout(columns, "q")
            root = isqrt(int.from_bytes(data[8 * kept :][:8], "little", signed=True) + self._ridge) + 1
            lead = [entry // root for entry in layout.unpack(data)]
            packed, rows = self._fields.number(layout.pack(*lead)), self._rows
            self._rows = {i: rows[i] - x * packed for i, x in zip((*columns, target), lead, strict=True)}
            self._ridge += 2 * isqrt(len(lead) * sum(map(mul, lead, lead))) + 2

    def _round_matrix(self) -> None:
        """Each entry errs by under 1, so a ridge of the length of a row covers them all."""
        block = self._block
        bordered = [(*row, b) for row, b in zip(block.gram, block.sums, strict=True)] + [
            (*block.sums, block.k)
        ]
        powers, layout = [exponent(row[i]) for i, row in enumerate(bordered)], Struct(f"<{len(bordered)}q")
        for i, row in enumerate(bordered):
            scaled = (x << _BITS >> _BITS - powers[i] - e for x, e in zip(row, powers, strict=True))
            self._rows[i] = self._fields.number(layout.pack(*scaled))
        self._ridge = len(bordered)

    def _layout(self, columns: Sequence[int], field: str) -> Struct:
        """Reads or writes the fields of these columns and of the target, and skips the others."""
        codes = ["8x"] * self._block.size
        for j in columns:
            codes[j] = field
        return Struct(f"<{''.join(codes)}{field}")
