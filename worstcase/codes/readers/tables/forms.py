"""Rival readings in which the cells are not weights: blocks, the places of entries, or strings of digits."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations

import numpy as np

from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables import belief
from worstcase.codes.readers.tables.blocks import unpadded
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.strings import compact_blocks, digit_strings
from worstcase.codes.readers.tables.table import AS_WEIGHTS, Reading, Rival, Weight
from worstcase.codes.readers.tables.words import counts_up, is_word, whole_value

_BLOCKS = "--format blocks if each row lists the pieces of one worker"
_BLOCK_COLUMNS = "--format block-columns if each column lists the pieces of one worker"
_TRIPLETS = "--format triplets if each {} gives a piece, a worker and perhaps a weight"
_EDGES = "--graph adjacency or --graph incidence if each row is an edge"
# Bits that are added for the coincidence of an index or a size line, and for layouts that few files have.
_INDEX, _SIZE_LINE, _RARE, _TRIPLES = 6, 5, -2, -8
_BLOCK_COUNT = re.compile(r"\b(\d{1,9}) blocks\b")


def forms(reading: Reading, options: Options) -> Iterator[Rival]:
    if reading.form in (None, "matrix"):
        yield from digit_strings(reading, options)
    if reading.form in (None, "blocks") and options.points is None:
        yield from compact_blocks(reading)
    if reading.form in (None, "blocks"):
        yield from _base_block(reading, options)
    if reading.form is None:
        yield from _blocks(reading)
        if not reading.source.keyed:
            yield from _triplets(reading)


def _blocks(reading: Reading) -> Iterator[Rival]:
    grid, blocks = reading.grid, replace(reading, form="blocks")
    sign = "this table of whole numbers may be a block list or a weighted matrix"
    if all(map(is_word, grid.vocabulary())):
        letters = all(len(word) == 1 for word in grid.vocabulary())
        if belief.repeating_block(grid.cells, grid.lengths) is None and len(grid.used) < len(grid.cells):
            weight = Weight.SHOWN if letters or reading.source.keyed else Weight.OPEN
            yield Rival(weight, "the table holds names and no numbers", _BLOCKS, "", blocks)
    elif all(map(str.isdecimal, grid.vocabulary())) and belief.may_be_blocks(grid.wholes, grid.lengths):
        keyed = reading.source.keyed
        sure = keyed and (not grid.width or belief.weight_of(belief.as_blocks(grid.wholes, grid.lengths)))
        if sure or str(len(grid)) in _BLOCK_COUNT.findall(reading.title):
            yield Rival(Weight.SHOWN, "", "", "", blocks)
        elif not grid.width:
            yield Rival(Weight.OPEN, grid.raggedness(), _BLOCKS, "")
        else:
            yield Rival(Weight.LIKELY if keyed else Weight.OPEN, sign, _BLOCKS, AS_WEIGHTS, blocks)
    elif len(grid) > 1 and any((whole_value(word) or 0) > 1 for word in islice(grid.vocabulary(), 100)):
        bits, flag = max(_disguised_blocks(grid))
        if grid.width:
            yield Rival(belief.weight_of(bits), sign, flag, AS_WEIGHTS)
        elif bits:
            yield Rival(Weight.OPEN, grid.raggedness(), flag, "")


def _disguised_blocks(grid: Grid) -> Iterator[tuple[float, str]]:
    """The bits and the flag for blocks that are floats, padded, in columns, or beside other numbers."""
    first = [str(whole_value(cell)) for cell in grid.column(0)]
    tries = [(grid, 0.0, _BLOCKS)]
    if counts_up(first) or first == [str(length - 1) for length in grid.lengths.tolist()]:
        tries.append((grid.without_columns([0]), min(len(grid), _INDEX), _BLOCKS))
    if not grid.width or str(len(grid) - 1) in grid.row(0):
        tries.append((grid.below(1), _SIZE_LINE, _BLOCKS))
    if grid.width and grid.wholes is not None:
        tries.append((grid.transposed(), _RARE, _BLOCK_COLUMNS))
    for table, bonus, flag in tries:
        for zeros in (False, True):
            bare = unpadded(table, zeros=zeros)
            short = np.count_nonzero(bare.lengths < table.lengths)
            if short or not zeros:
                bits = belief.as_blocks(bare.wholes, bare.lengths)
                yield bits and bits + bonus + short, flag.replace(" if", " --base 1 if") if zeros else flag


def _triplets(reading: Reading) -> Iterator[Rival]:
    grid, side = reading.grid, "row"
    if grid.width > 3 and len(grid) in (2, 3):
        grid, side = grid.transposed(), "column"
    if len(grid) < 4:
        return
    sign = "this table may list the places of the entries, and not be a matrix of weights"
    sides = [grid.column(0), grid.column(1)] if grid.width in (2, 3) else []
    if names := [set(cells) for cells in sides if all(map(is_word, cells))]:
        weights = AS_WEIGHTS if len(names) == 1 else ""
        if min(map(len, names)) < len(grid):
            yield Rival(Weight.OPEN, sign, _TRIPLETS.format(side), weights)
        if len(names) == 2 and names[0] & names[1]:
            yield Rival(Weight.OPEN, sign, _EDGES, weights)
        return
    for edges, flag in ((False, _TRIPLETS.format(side)), (True, _EDGES))[: 2 if side == "row" else 1]:
        bits = max(_as_triplets(grid, edges), _as_triplets(grid.below(1), edges) + _RARE)  # below a size line
        if edges and grid.width == 3 and belief.may_be_blocks(grid.wholes, grid.lengths):
            bits += _TRIPLES  # sorted triples look like weighted edges, and are far more often blocks
        yield Rival(belief.weight_of(bits), sign, flag, AS_WEIGHTS if grid.width else "")


def _as_triplets(grid: Grid, edges: bool) -> float:
    if grid.width not in (2, 3) or (places := grid.only_columns([0, 1]).wholes) is None:
        return 0
    first, second = places[0::2], places[1::2]
    bits = belief.as_triplets(first, second, edges=edges)
    if not bits and not edges:  # ids that recur serve as well as indices
        first, second = (np.unique(side, return_inverse=True)[1] for side in (first, second))
        if places.max() > 9 and 3 * max(first.max(), second.max()) < 2 * len(grid):
            bits = belief.as_triplets(first, second)
    if bits and grid.width == 3:  # a third column that is constant, or unlike the other two
        third = grid.only_columns([2])
        bits += (len(grid) - 1) * math.log2(max(first.max(), second.max())) * (len(third.used) == 1)
        bits += len(grid) * (third.wholes is None)
    return bits


def _base_block(reading: Reading, options: Options) -> Iterator[Rival]:
    """One list of distinct numbers is more likely a difference set than a code of one piece or worker."""
    grid = reading.grid
    if (len(grid) > 1 and grid.width != 1) or not 2 < len(grid.cells) == len(grid.used) < 200:
        return
    if grid.wholes is None or grid.wholes.min() < 0 or options.points is not None:
        return
    block = grid.wholes.tolist()
    pairs = len(block) * (len(block) - 1)
    moduli = [pairs // times + 1 for times in range(1, len(block)) if pairs % times == 0]
    v = next(
        (v for v in moduli if v >= max(max(block), len(block) + 2) and _is_difference_set(block, v)), None
    )
    sign = f"these {len(block)} numbers {f'are a difference set mod {v}' if v else 'may be a base block'}"
    take = f"'difference_set({v or 'V'}, {block})' in place of the file for the code of its translates"
    keep = f"--points {max(block) + 1} if it is the only block" if reading.form else AS_WEIGHTS
    ascending = block == sorted(block) and len(grid) == 1
    yield Rival(Weight.OPEN if v and not reading.form else Weight(bool(v) or ascending), sign, take, keep)


def _is_difference_set(block: list[int], v: int) -> bool:
    counts = Counter((a - b) % v for a, b in permutations(block, 2))
    return 0 not in counts and len(counts) == v - 1 and len(set(counts.values())) == 1
