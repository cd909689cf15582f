"""Rival readings in which the cells are not weights: blocks, the places of entries, or strings of digits."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations

import numpy as np

from worstcase.codes.numbers import quoted
from worstcase.codes.readers.options import Options
from worstcase.codes.readers.tables import belief
from worstcase.codes.readers.tables.blocks import unpadded
from worstcase.codes.readers.tables.grid import Grid
from worstcase.codes.readers.tables.spellings import as_compact_blocks, as_digits
from worstcase.codes.readers.tables.table import Reading, Rival, Weight
from worstcase.codes.readers.tables.words import counts_up, in_order, is_word, whole_value

_WEIGHTS = "--format matrix"
_BLOCKS = "--format blocks if each row lists the pieces of one worker"
_BLOCK_COLUMNS = "--format block-columns if each column lists the pieces of one worker"
_TRIPLETS = "--format triplets if each {} gives a piece, a worker and perhaps a weight"
_EDGES = "--graph adjacency or --graph incidence if each row is an edge"
_BLOCK_COUNT = re.compile(r"\b(\d{1,9}) blocks\b")
_MAX_COMPACT = 20_000  # blocks; 62 symbols serve only for small designs


def forms(reading: Reading, options: Options) -> Iterator[Rival]:
    if reading.form in (None, "matrix"):
        yield from _digits(reading, options)
    if reading.form in (None, "blocks") and options.points is None:
        yield from _compact(reading)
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
            yield Rival(Weight.LIKELY if keyed else Weight.OPEN, sign, _BLOCKS, _WEIGHTS, blocks)
    elif len(grid) > 1 and any((whole_value(word) or 0) > 1 for word in islice(grid.vocabulary(), 100)):
        bits, flag = max(_disguised_blocks(grid))
        if grid.width:
            yield Rival(belief.weight_of(bits), sign, flag, _WEIGHTS)
        elif bits:
            yield Rival(Weight.OPEN, grid.raggedness(), flag, "")


def _disguised_blocks(grid: Grid) -> Iterator[tuple[float, str]]:
    """The bits and the flag for blocks that are floats, padded, in columns, or beside other numbers."""
    first = [str(whole_value(cell)) for cell in grid.column(0)]
    tries = [(grid, 0.0, _BLOCKS)]
    if counts_up(first) or first == [str(length - 1) for length in grid.lengths.tolist()]:
        tries.append((grid.without_columns([0]), min(len(grid), 6), _BLOCKS))
    if not grid.width or str(len(grid) - 1) in grid.row(0):
        tries.append((grid.below(1), 5, _BLOCKS))
    if grid.width and grid.wholes is not None:
        tries.append((grid.transposed(), -2, _BLOCK_COLUMNS))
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
        weights = _WEIGHTS if len(names) == 1 else ""
        if min(map(len, names)) < len(grid):
            yield Rival(Weight.OPEN, sign, _TRIPLETS.format(side), weights)
        if len(names) == 2 and names[0] & names[1]:
            yield Rival(Weight.OPEN, sign, _EDGES, weights)
        return
    for edges, flag in ((False, _TRIPLETS.format(side)), (True, _EDGES))[: 2 if side == "row" else 1]:
        bits = max(_as_triplets(grid, edges), _as_triplets(grid.below(1), edges) - 2)  # below a size line
        if edges and grid.width == 3 and belief.may_be_blocks(grid.wholes, grid.lengths):
            bits -= 8  # sorted triples look like weighted edges, and are far more often blocks
        yield Rival(belief.weight_of(bits), sign, flag, _WEIGHTS if grid.width else "")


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


def _digits(reading: Reading, options: Options) -> Iterator[Rival]:
    """Rows written like 0110100, whole or in groups, with nothing between their entries."""
    grid = reading.grid
    if len(grid.used) < 2 and len(grid) < 2:
        return
    last = grid.row(len(grid) - 1)[-1:]
    if not last or not last[0].isdecimal() or max(map(len, grid.vocabulary())) < 2:
        return
    if not all(map(str.isdecimal, grid.vocabulary())):
        return
    rival, words = as_digits(reading, options)
    rows, longest = rival.grid, max(map(len, words))
    bits = all(not word.strip("01") for word in words)
    zero_led = any(word[0] == "0" and len(word) > 1 for word in words)
    padded = all(not word[:-1].strip("0") for word in words)  # as 001 000 001
    single = grid.lengths.max() == 1 or bool(rival.skipped[len(reading.skipped) :]) or len(grid) == 1
    even = len(set(map(len, words))) == 1
    aligned = single or len({tuple(map(len, grid.row(-i))) for i in range(1, min(len(grid), 9))}) == 1
    if bits and aligned and rows.width and len(rows) > 1 and longest > 1 and (single or not padded):
        weight = Weight.OPEN if len(set(words)) > 3 and longest > 2 else Weight.NONE
        if zero_led or (single and even and longest > 2):
            sure = longest > 2 and rival.headed == reading.headed and len(grid) > 1
            weight = Weight.SHOWN if sure or _gives_size(grid.row(0), rows) else Weight.LIKELY
    elif bits and zero_led and longest > 2 and not padded:
        weight = Weight.SHOWN  # to be refused as ragged
    else:
        odd = (
            not padded
            and longest > 2
            and (zero_led or sum(not word.strip("01") for word in words if len(word) > 4) > 2)
        )
        weight = Weight.NONE if not odd else Weight.OPEN if single else Weight.POSSIBLE
    if options.format is None or weight == Weight.SHOWN:
        sign = f"{quoted(max(words, key=len))} may be a row of entries, one to a digit, and not one number"
        yield Rival(weight, sign, "--format digits if each digit is an entry", _WEIGHTS, rival)


def _gives_size(first: list[str], rows: Grid) -> bool:
    return sorted(first[:2]) == sorted([str(len(rows)), str(rows.width)])


def _compact(reading: Reading) -> Iterator[Rival]:
    """Blocks written like 014 125 or ABE BCF, with nothing between their points."""
    grid = reading.grid
    if not 1 < len(grid.cells) <= _MAX_COMPACT:
        return
    if not all(word.isalnum() and 1 < len(word) == len(set(word)) for word in grid.vocabulary()):
        return
    words = list(grid.vocabulary())
    symbols = set("".join(words))
    ordered = all(len(word) > 2 and list(word) == sorted(word) for word in words)
    if len(symbols) < 3 or (len({word[0] for word in words}) == 1 and not ordered):
        return  # bits, zero-padded numbers, or names such as p1
    rival = as_compact_blocks(reading)
    blocks, lined = rival.grid, len(grid) == 1 or grid.width == 1
    digits = all(map(str.isdecimal, symbols))
    rank = {symbol: i for i, symbol in enumerate(in_order(symbols))}
    points = blocks.wholes if digits else np.array([rank[word] for word in blocks.words])[blocks.cells]
    bits = belief.as_blocks(points, blocks.lengths)
    weight = belief.weight_of(
        bits and bits + lined * (8 if len(blocks.cells) > 2 * len(blocks) else 5)
    )  # a code of one piece or one worker is rare
    if digits and any(word[0] == "0" for word in words) and (lined or min(map(len, words)) > 2):
        weight = Weight.SHOWN
    elif not digits:  # words that are laid out in rows, and recur, are the names of points
        apart = (lined or len(words) == len(grid.cells)) and 2 * len(blocks.cells) > 3 * len(symbols)
        weight = (Weight.LIKELY if weight else Weight.OPEN) if bits and apart else Weight.NONE
    elif reading.form == "blocks":
        as_they_are = digits and belief.may_be_blocks(grid.wholes, grid.lengths)
        weight = Weight.LIKELY if (weight or (lined and digits)) and not as_they_are else Weight.NONE
    elif weight == Weight.OPEN and lined and blocks.width:
        weight = Weight.LIKELY
    keep = _WEIGHTS if digits else ""
    if reading.form == "blocks":
        keep = f"--points {max(map(int, words)) if digits else len(words)} if each is one point"
    sign = f"{quoted(words[0])} may be a block, with a point to each character"
    yield Rival(weight, sign, "--format compact if so", keep, rival)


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
    keep = f"--points {max(block) + 1} if it is the only block" if reading.form else _WEIGHTS
    ascending = block == sorted(block) and len(grid) == 1
    yield Rival(Weight.OPEN if v and not reading.form else Weight(bool(v) or ascending), sign, take, keep)


def _is_difference_set(block: list[int], v: int) -> bool:
    counts = Counter((a - b) % v for a, b in permutations(block, 2))
    return 0 not in counts and len(counts) == v - 1 and len(set(counts.values())) == 1
