"""The band theorem: on a grid of workers, as in a product of two BIBDs, some worst set is a band.

Row i of a band survives on the cells starts[i] ≤ j < ends[i], and neither end falls as i grows. A tree
follows one worst set, with its rows and columns in the order of their potentials. In that order no row
starts past the end of the row above, and an empty row starts at 0. A leaf's bound need hold for no other set.
"""

import math
from fractions import Fraction
from itertools import accumulate
from operator import gt
from typing import NamedTuple

from worstcase.proofs.blocks import Block, Ratio
from worstcase.proofs.document import Refused, brief, number, require
from worstcase.proofs.lines import counted, integers
from worstcase.proofs.tubes import Network, Tube, can_cut, least_outside

MAX_SCALE = 2**1100  # of the potentials of more than one band: every double is a multiple of 2⁻¹⁰⁷⁴


class Bands(NamedTuple):
    """The bands of m cells whose starts, followed by their ends, lie between ``low`` and ``high``."""

    block: Block
    grid: list[list[int]]
    network: Network
    m: int
    low: list[int]
    high: list[int]

    def children(self, words: list[str]) -> tuple["Bands", "Bands"]:
        """One start or end is at most a value, or is above it."""
        which, value = integers(words, 2)
        require(
            0 <= which < len(self.low) and self.low[which] <= value < self.high[which],
            "the branch does not split these bands",
        )
        low, high = self.low.copy(), self.high.copy()
        high[which], low[which] = value, value + 1
        return self._replace(high=lowered(high)), self._replace(low=raised(low))

    def leaf(self, keyword: str, words: list[str]) -> Ratio | None:
        if keyword in ("tube", "corner"):
            if any(map(gt, self.low, self.high)):
                return None
            conductance = self._tube(words) if keyword == "tube" else self._corner(words)
            return None if conductance is None else self._gain(conductance)
        height = len(self.grid)
        spans = zip(self.grid, self.high[:height], self.low[height:], strict=True)
        safe = sorted(column for row, start, end in spans for column in row[start:end])
        if keyword == "decoder":
            return self.block.decoder_gain(safe, integers(words, len(safe)))
        if keyword != "empty" or words:
            raise Refused(f"{brief(keyword)} is neither a branch nor a leaf")
        most = sum(self.high[height:]) - sum(self.low[:height])
        require(any(map(gt, self.low, self.high)) or not len(safe) <= self.m <= most, "the leaf is not empty")
        return None

    def rest(self, keyword: str, words: list[str]) -> list["Bands"]:
        """The bands within the limits that end a leaf's line, if it has any."""
        if not (limits := self._limits(keyword, words)):
            return []
        low, high = [*map(max, limits[0], self.low)], [*map(min, limits[1], self.high)]
        return [self._replace(low=raised(low), high=lowered(high))]

    def _limits(self, keyword: str, words: list[str]) -> tuple[list[int], list[int]] | None:
        height, width = self.network[:2]
        if keyword == "corner":
            given = integers(words[1:], height)
            limits = self.low, given + self.high[height:]
        elif keyword == "tube" and words[2 + height + width :]:
            given = integers(words[2 + height + width :], 4 * height)
            limits = given[: 2 * height], given[2 * height :]
        else:
            return None
        require(all(0 <= limit <= width for limit in given), "a limit is off the grid")
        return limits

    def _tube(self, words: list[str]) -> Fraction | None:
        height, width = self.network[:2]
        share, scale, *potentials = integers(words[: 2 + height + width], 2 + height + width)
        require(scale <= MAX_SCALE or self.low == self.high, "the potentials have too many digits")
        kept = _places(*self._limits("tube", words) or ([1] * 2 * height, [0] * 2 * height))
        return least_outside(
            self.network, _places(self.low, self.high), kept, self.m, share, scale, potentials
        )

    def _corner(self, words: list[str]) -> Fraction:
        """Of a band that is dropped, look at the last row that starts past its new limit."""
        height, width = self.network[:2]
        conductance = number(counted(words, 1 + height)[0], "the conductance")
        limits = [*self.rest("corner", words)[0].high[:height], width]
        _, ends = _places(self.low, self.high)
        for row in range(height):
            for cut in range(limits[row] + 1, min(self.high[row], limits[row + 1]) + 1):
                is_open = can_cut(self.network, ends, row, cut, conductance)
                require(not is_open, f"the corner rule lets row {row} start at {cut}")
        return conductance

    def _gain(self, conductance: Fraction) -> Ratio:
        """b²C/(α + δC), which grows with C from that of no cell to that of all."""
        alpha, beta, gamma, delta = _coefficients(self.block, self.grid)
        height, width = self.network[:2]
        whole = Fraction(alpha * height * width, alpha + beta * width + gamma * height)
        top, bottom = min(max(conductance, Fraction(0)), whole).as_integer_ratio()
        square = self.block.sums[0] ** 2
        return (square * top, alpha * bottom + delta * top) if square else (0, 1)


def all_bands(block: Block, budget: int, words: list[str]) -> Bands:
    """The root of a tree. The words give the width of the grid, then its columns row by row."""
    width, *cells = integers(words, block.size + 1)
    require(sorted(cells) == list(range(block.size)), "the grid must hold each column once")
    require(1 < width < block.size and block.size % width == 0, "the grid needs at least 2 x 2 full rows")
    grid = [cells[at : at + width] for at in range(0, block.size, width)]
    _require_grid(block, grid)
    alpha, beta, gamma, _ = _coefficients(block, grid)
    conductances = beta * gamma, alpha * gamma, alpha * beta
    network = Network(len(grid), width, *(each // math.gcd(*conductances) for each in conductances))
    m = block.size - block.most_lost(budget)
    return Bands(block, grid, network, m, [0] * (2 * len(grid)), lowered([width] * (2 * len(grid))))


def _coefficients(block: Block, grid: list[list[int]]) -> tuple[int, int, int, int]:
    """α, β, γ and δ, as the first corner of the grid has them."""
    load, in_row, in_column, delta = (block.gram[grid[0][0]][grid[i][j]] for i in (0, 1) for j in (0, 1))
    return load - in_row - in_column + delta, in_row - delta, in_column - delta, delta


def _require_grid(block: Block, grid: list[list[int]]) -> None:
    """The premise: b is constant, and M = α·I + β·(same row) + γ·(same column) + δ with α, β, γ > 0."""
    alpha, beta, gamma, delta = _coefficients(block, grid)
    places = [(column, i, j) for i, row in enumerate(grid) for j, column in enumerate(row)]
    flaw = "the band theorem does not apply: "
    require(
        all(
            block.gram[p][q] == alpha * (p == q) + beta * (i == x) + gamma * (j == y) + delta
            for p, i, j in places
            for q, x, y in places
        ),
        flaw + "the Gram matrix is not that of a product on this grid",
    )
    require(min(alpha, beta, gamma) > 0, flaw + "a coefficient of the product is not positive")
    require(len(set(block.sums)) == 1, flaw + "the columns have different sums")


def _places(low: list[int], high: list[int]) -> Tube:
    places = [range(least, most + 1) for least, most in zip(low, high, strict=True)]
    return places[: len(low) // 2], places[len(low) // 2 :]


def raised(low: list[int]) -> list[int]:
    """The lower limits that follow from the shape of a band."""
    height = len(low) // 2
    starts = list(accumulate(low[:height], max))
    below = [*starts[1:], 0]
    ends = map(max, low[height:], below, [start + 1 if start else 0 for start in starts])
    return [*starts, *accumulate(ends, max)]


def lowered(high: list[int]) -> list[int]:
    """The upper limits that follow from the shape of a band."""
    height = len(high) // 2
    ends = _falling_back(high[height:])
    above = [0, *ends[:-1]]
    starts = map(min, high[:height], above, [max(end - 1, 0) for end in ends])
    return _falling_back(list(starts)) + ends


def _falling_back(limits: list[int]) -> list[int]:
    return list(accumulate(reversed(limits), min))[::-1]
