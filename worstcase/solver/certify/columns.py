"""One block of a matrix in the forms that the writer needs: exact, and scaled into the range of floats."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from worstcase.codes import Gram
from worstcase.proofs.blocks import Block
from worstcase.proofs.document import spelled
from worstcase.solver.exact.values import complement, decoder


class Columns:
    """``matrix`` and ``sums`` are M/4^exponent and b/2^exponent, which have the same gains as M and b."""

    def __init__(self, block: Block, k: int) -> None:
        self.block, self.k, self.size = block, k, block.size
        self.costs = np.array(block.costs, np.int64)
        self.bits = max(row[i] for i, row in enumerate(block.gram)).bit_length()
        self.exponent = self.bits // 2

    @cached_property
    def gram(self) -> Gram:
        kind = np.int64 if self.bits <= 62 else object
        return Gram(np.array(self.block.gram, kind), np.array(self.block.sums, kind), self.k, 1)

    @cached_property
    def matrix(self) -> np.ndarray:
        return (self.gram.matrix / 4**self.exponent).astype(np.float64)

    @cached_property
    def sums(self) -> np.ndarray:
        return (self.gram.sums / 2**self.exponent).astype(np.float64)

    def exact(self, survivors: Sequence[int]) -> tuple[Fraction, bytes]:
        """The gain of some columns, in increasing order, and the line that holds their optimal decoder."""
        if not survivors:
            return Fraction(0), line("decoder", [])
        optimal = decoder(self.gram, complement(self.size, survivors))
        scale = math.lcm(*(weight.denominator for weight in optimal))
        weights = [optimal[j].numerator * (scale // optimal[j].denominator) for j in survivors]
        gain = Fraction(
            sum(weight * self.block.sums[j] for weight, j in zip(weights, survivors, strict=True)), scale
        )
        common = math.gcd(*weights) or 1
        return gain, line("decoder", [spelled(weight // common) for weight in weights])


def line(keyword: str, values: Iterable[object]) -> bytes:
    """One line of a proof. A number that may be very long must come already spelled."""
    return " ".join([keyword, *map(str, values)]).encode() + b"\n"
