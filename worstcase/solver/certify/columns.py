"""One block of a matrix in the forms that the writer needs: exact, and scaled into the range of floats."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul

import numpy as np

from worstcase.codes import Gram
from worstcase.proofs.blocks import Block
from worstcase.proofs.document import spelled
from worstcase.proofs.residuals import Residuals, exponent
from worstcase.solver.exact.values import complement, decoder
from worstcase.solver.search.scaled import Scaled, scale
from worstcase.solver.search.symmetry import generators_keeping

_LARGEST_WEIGHTS = (1e4, 1e13)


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

    @cached_property
    def scaled(self) -> Scaled:
        return scale(self.gram)

    @cached_property
    def residuals(self) -> np.ndarray:
        """The very integers of the checker's `Residuals` at the root, but with the target first."""
        columns = list(range(self.size))
        rows, _ = Residuals(self.block, columns).rows(columns)
        return np.roll(np.frombuffer(b"".join(rows), "<i8").reshape(len(rows), -1), 1, (0, 1))

    @cached_property
    def lengths(self) -> np.ndarray:
        """Of the columns and the target, as `Residuals.form` scales them."""
        squares = [*(row[i] for i, row in enumerate(self.block.gram)), self.k]
        return np.sqrt([float(square * Fraction(4) ** (exponent(square) - 16)) for square in squares])

    def symmetries(self, marks: np.ndarray) -> list[list[int]]:
        """Generators of the automorphisms that keep the marks, as a proof lists them."""
        return [image.tolist() for image in generators_keeping(self.gram, marks)]

    def estimate(self, survivors: list[int]) -> tuple[float, np.ndarray]:
        """The gain of some columns and their decoder, in floats. A ridge makes the gain a little low."""
        matrix, sums = self.matrix.take(survivors, 0).take(survivors, 1), self.sums[survivors]
        matrix.flat[:: len(sums) + 1] *= 1 + 1e-14 * len(sums)
        try:
            weights = np.linalg.solve(matrix, sums)
        except np.linalg.LinAlgError:  # a column has underflowed
            weights = np.zeros(len(sums))
        return float(weights @ sums), weights

    def short_decoder(self, survivors: list[int], weights: np.ndarray, target: Fraction) -> bytes | None:
        """A leaf of small integers in proportion to the weights, if any reach the target."""
        peak = np.abs(weights).max(initial=0.0)
        for largest in _LARGEST_WEIGHTS if 0 < peak < math.inf else ():
            rounded = np.rint(weights / peak * largest).astype(np.int64).tolist()
            top, bottom = self.block.decoder_gain(survivors, rounded)
            if top * target.denominator >= target.numerator * bottom:
                return line("decoder", rounded)
        return None

    def exact(self, survivors: Sequence[int]) -> tuple[Fraction, bytes]:
        """The gain of some columns, in increasing order, and the line that holds their optimal decoder."""
        return exact_decoder(self.gram, survivors)


def exact_decoder(gram: Gram, survivors: Sequence[int]) -> tuple[Fraction, bytes]:
    """`Columns.exact`, for a Gram matrix of scale 1."""
    if not survivors:
        return Fraction(0), line("decoder", [])
    optimal, unit = decoder(gram, complement(gram.n, survivors)), 1
    for weight in optimal:
        if unit % weight.denominator:
            unit = math.lcm(unit, weight.denominator)
    weights = [optimal[j].numerator * (unit // optimal[j].denominator) for j in survivors]
    gain = Fraction(sum(map(mul, weights, gram.sums[list(survivors)].tolist())), unit)
    common = math.gcd(*weights) or 1
    return gain, line("decoder", [spelled(weight // common) for weight in weights])


def line(keyword: str, values: Iterable[object]) -> bytes:
    """One line of a proof. A number that may be very long must come already spelled."""
    return " ".join([keyword, *map(str, values)]).encode() + b"\n"
